// Reads bytes by a schema, and writes the rows as CSV or .npy, and their faults to the log.
#pragma once

#include "fault_log.hpp"
#include "options.hpp"
#include "streams.hpp"
#include "text/number_printing.hpp"

#include <functional>

namespace simdgray::cli {

// For the options' kind of input.
reader reader_for(const Options &options, const std::string &schema);

class PacketTable {
public:
  PacketTable(const Options &options, const Streams &streams);

  // For text, `line_of` gives the line of a record, by its number in the stream.
  using LineOf = std::function<std::uint64_t(std::uint64_t record)>;
  void read(std::string_view bytes, const LineOf &line_of = {});
  // True if that cut something short.
  bool end_frame();
  void flush();
  Outcome finish();

  [[nodiscard]] const reader &stream() const { return reader_; }

private:
  void print(std::size_t rows);
  void interleave(std::size_t rows);
  void log(std::size_t first, std::size_t rows, const LineOf &line_of);

  const Streams &streams_;
  reader reader_;
  // Tells which record each row was, if a flagged one is to be named by that.
  std::optional<reader> numberer_;
  std::vector<std::uint64_t> record_numbers_;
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
