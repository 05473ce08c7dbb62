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
  [[nodiscard]] bool has_channels() const { return has_channels_; }

private:
  struct Column {
    std::vector<std::uint64_t> storage;
    std::size_t size;  // of a value
    std::size_t cells; // in a line
    char *(*print)(char *to, const void *column, std::size_t number);
  };

  void add_columns();
  // A line is a scan or, without channels, a row.
  void print(std::size_t lines);
  void interleave(std::size_t lines);
  void log(std::size_t first, std::size_t rows, const LineOf &line_of);

  const Streams &streams_;
  reader reader_;
  bool has_channels_;
  // Tells which record or scan each line was, if a flagged one is to be named by that.
  std::optional<reader> numberer_;
  std::vector<std::uint64_t> numbers_;
  FaultLog log_;
  std::size_t line_bytes_ = 0;
  std::size_t line_cells_ = 0;
  std::size_t capacity_ = 0;
  std::vector<Column> columns_;
  std::vector<void *> outputs_;
  std::vector<std::uint8_t> each_;
  TextBuffer out_;
  std::uint64_t lines_ = 0;
};

} // namespace simdgray::cli
