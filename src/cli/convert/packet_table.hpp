// Reads bytes by a schema, and writes the rows as CSV or .npy, and their faults to the log.
#pragma once

#include "fault_log.hpp"
#include "options.hpp"
#include "streams.hpp"
#include "text/number_printing.hpp"

#include <functional>

namespace simdgray::cli {

// For the options' schema and kind of input, with `more` statements.
reader reader_for(const Options &options, const std::string &more = "");

class PacketTable {
public:
  PacketTable(const Options &options, const Streams &streams);

  // For text, `line_of` gives the line of a record, by its number in the stream.
  using LineOf = std::function<std::uint64_t(std::uint64_t record)>;
  void read(std::string_view bytes, const LineOf &line_of = {});
  void flush();
  Outcome finish();

  [[nodiscard]] reader &stream() { return reader_; }

private:
  void print(std::size_t rows);
  void interleave(std::size_t rows);
  void log(std::size_t first, std::size_t rows, const LineOf &line_of);

  const Streams &streams_;
  reader reader_;
  std::size_t shown_; // columns
  FaultLog log_;
  std::size_t row_bytes_ = 0;
  std::size_t capacity_;
  std::vector<std::vector<std::uint64_t>> storage_;
  std::vector<void *> columns_;
  std::vector<std::uint8_t> each_;
  std::vector<char *(*)(char *to, const void *column, std::size_t row)> printers_;
  TextBuffer out_;
  std::uint64_t rows_ = 0;
};

} // namespace simdgray::cli
