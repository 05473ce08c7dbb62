// Converts a list of numbers, or a column of a table, row by row.
#include "cells.hpp"
#include "commands.hpp"
#include "failure.hpp"
#include "header.hpp"
#include "unicode.hpp"

#include <utility>

namespace simdgray::cli {
namespace {

// Writes in the encoding of the input.
class EncodingSink final : public Sink {
public:
  EncodingSink(Transcoder &transcoder, Sink &sink) : transcoder_(transcoder), sink_(sink) {}

  // In pieces, to bound the memory. They end between two characters.
  void write(std::string_view text) override {
    do {
      std::size_t length = std::min(text.size(), chunk_bytes);
      while (length < text.size() && (text[length] & 0xC0) == 0x80) {
        ++length;
      }
      sink_.write(transcoder_.encode(text.substr(0, length)));
      text.remove_prefix(length);
    } while (!text.empty());
  }

private:
  Transcoder &transcoder_;
  Sink &sink_;
};

class TextReader {
public:
  TextReader(const Options &options, Source &source, Sink &sink)
      : options_(options), source_(source), table_sink_(transcoder_, sink),
        header_(options, source.name()),
        cells_(options, source.name(), options.column ? table_sink_ : sink) {}

  bool run() {
    std::vector<char> buffer(chunk_bytes);
    for (bool at_end = false; !at_end;) {
      const std::size_t count = source_.read(buffer);
      at_end = count == 0;
      transcoder_.decode({buffer.data(), count}, text_);
      const bool whole = !at_end || transcoder_.finish(text_);
      if (transcoder_.is_utf32()) {
        fail("this is UTF-32; save it as UTF-8 or UTF-16");
      }
      read_rows(at_end && whole);
      if (!whole) {
        fail("the text ends inside a UTF-16 character");
      }
    }
    if (scanned_ != text_.size()) {
      fail("a quote is never closed");
    }
    if (!column_) {
      header_.finish();
    }
    return cells_.report_faults();
  }

private:
  void read_rows(bool at_end) {
    cells_.begin(text_.data());
    try {
      while (scanned_ < text_.size() && read_row(at_end)) {
      }
    } catch (const Failure &) {
      pass_on(); // the rows before the bad one
      throw;
    }
    pass_on();
    if (text_.size() > longest_record) {
      fail_too_long();
    }
  }

  // Rows are held back until the column is known to exist.
  void pass_on() {
    if (!options_.column || header_.found()) {
      cells_.flush(text_.data() + scanned_);
      text_.erase(0, scanned_);
      scanned_ = 0;
    }
  }

  bool read_row(bool at_end) {
    const std::string_view rest = std::string_view(text_).substr(scanned_);
    // A row is taken as soon as its CR has come, so the LF may follow in a later read.
    if (after_return_ && rest.front() == '\n') {
      after_return_ = false;
      ++scanned_;
      return true;
    }
    std::optional<Row> row = scan(rest, at_end);
    if (row && !column_) {
      column_ = header_.read(row->text, line_);
      if (column_) {
        scanner_ = RowScanner(column_->separator);
        cells_.set_decimal_mark(column_->separator == ","   ? '.'
                                : column_->separator == ";" ? ','
                                                            : '\0');
        row = scan(rest, at_end);
      }
    }
    if (!row) {
      return false;
    }
    if (column_) {
      convert(*row, *column_);
    }
    scanned_ += row->length;
    line_ += 1 + row->inner_breaks;
    after_return_ = rest[row->length - 1] == '\r';
    return true;
  }

  [[nodiscard]] std::optional<Row> scan(std::string_view text, bool at_end) const {
    const std::optional<Row> row = scanner_.scan(text, at_end, column_ ? column_->index : 0);
    if (row && row->text.size() > longest_record) {
      fail_too_long();
    }
    return row;
  }

  void convert(const Row &row, const Column &column) {
    std::string_view cell = row.cell;
    if (!options_.column && !cell.empty() && table_separators.find(cell.back()) != npos) {
      // A spreadsheet pads each row to the width of its title.
      cell = row.text.substr(0, row.text.find_last_not_of(" \t;,") + 1);
      cell = scanner_.split(cell).front();
    }
    if (!cell.empty()) {
      const bool suspect = row.text.front() < '0';
      if (!suspect || !(is_blank(row.text) || (is_comment(row.text) && !is_labelled(row)))) {
        cells_.add(cell, line_);
        if (row.cells > column.cells && column.separator == "," && !row.text.ends_with(',')) {
          warn_once(warned_of_long_row_,
                    "the row has more cells than those above; is a comma part of a number?");
        }
      }
    } else if (row.cells <= column.index && !is_blank(row.text) && !is_comment(row.text)) {
      warn_once(warned_of_short_row_,
                "the row ends before the column; such rows are left as they are");
    }
  }

  void warn_once(bool &warned, const char *message) const {
    if (!std::exchange(warned, true)) {
      report(place(source_.name(), line_) + "warning: " + message);
    }
  }

  [[nodiscard]] bool is_labelled(const Row &row) const {
    return may_be_labelled(row.text) &&
           parse_number(row.cell, {.format = options_.from}).problem != Problem::not_a_number;
  }

  [[noreturn]] void fail_too_long() const {
    if (scanned_ != 0 && options_.column && !header_.found()) {
      header_.finish();
    }
    fail(std::string("the line is longer than the limit of ") + longest_record_text +
         ", or a quote is never closed");
  }

  [[noreturn]] void fail(const std::string &why) const {
    throw Failure(place(source_.name(), line_) + why);
  }

  const Options &options_;
  Source &source_;
  Transcoder transcoder_;
  EncodingSink table_sink_;
  Header header_;
  CellConverter cells_;
  RowScanner scanner_{table_separators};
  std::optional<Column> column_;

  std::string text_;
  std::size_t scanned_ = 0;
  std::uint64_t line_ = 1;
  bool after_return_ = false;
  bool warned_of_short_row_ = false;
  bool warned_of_long_row_ = false;
};

} // namespace

bool convert_text(const Options &options, Source &source, Sink &sink) {
  return TextReader(options, source, sink).run();
}

} // namespace simdgray::cli
