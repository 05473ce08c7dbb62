// Writes a text anew with converted numbers in the place of its cells, a batch of them at a time.
#pragma once

#include "column_converter.hpp"
#include "fault_log.hpp"
#include "streams.hpp"
#include "text/dialect.hpp"
#include "text/row_reader.hpp"

namespace simdgray::cli {

class Rewriter {
public:
  static constexpr std::size_t new_column = SIZE_MAX;

  struct Column {
    std::size_t index; // of its cell in a row, or new_column
    ColumnConverter converter;
  };

  // A cell whose number is waiting in a batch. For the new column, the end of its row.
  struct Edit {
    std::string_view cell;
    std::uint64_t line;
    Column *column;
    ColumnConverter::Entry entry;
    std::uint32_t separators; // to write before it
  };

  // The dialect may change until `begin`. Throws BadUsage.
  Rewriter(const Options &options, const Streams &streams, RowReader &reader,
           const Dialect &dialect);

  // For the columns from left to right.
  void begin(std::span<const std::size_t> indices);
  std::span<Column> columns() { return columns_; }

  void add(const Edit &edit) { edits_[edit_count_++] = edit; }
  // Puts the edits of this row in the order of their cells. False if two have the same.
  bool sort_row();
  // A row that is not ended is not passed on.
  void end_row() {
    whole_rows_end_ = edit_count_;
    if (edit_count_ >= columns_.front().converter.batch_size()) {
      convert_batch();
    }
  }
  void convert_batch();

  // In a table, what lies between the cells stays as it is.
  void copy_to(const char *end) {
    out_.append({copied_to_, end});
    copied_to_ = end;
  }
  void skip_to(const char *end) { copied_to_ = end; }
  TextBuffer &text() { return out_; }
  void write();

  [[nodiscard]] char new_separator() const {
    return dialect_.separator != 0 ? dialect_.separator : ',';
  }
  [[nodiscard]] bool has_values() const { return has_values_; }
  // Whether an exception came from within a batch, rather than from a row.
  [[nodiscard]] bool has_failed() const { return in_batch_; }
  auto sum_up_faults() { return log_.sum_up(streams_.source.name(), range_fault_means(options_)); }

private:
  const Edit *apply_plain(const Edit *edit, const Edit *end);
  void log(const Edit &edit, unsigned faults);
  void describe_npy(const ColumnConverter &column) const;

  const Options &options_;
  const Streams &streams_;
  RowReader &reader_; // a table keeps its encoding
  const Dialect &dialect_;
  bool is_table_;
  FaultLog log_;
  std::vector<Column> columns_;
  std::vector<Edit> edits_;
  std::size_t edit_count_ = 0;
  std::size_t whole_rows_end_ = 0;
  bool has_values_ = false;
  bool in_batch_ = false;
  const char *copied_to_ = nullptr;
  TextBuffer out_;
  std::string raw_; // with --to raw, it is written in place of the text
};

} // namespace simdgray::cli
