// Takes a table, a log or a list through a client, row by row. It reads the first rows twice: to
// find their dialect, and then by it.
#pragma once

#include "io/failure.hpp"
#include "log_lines.hpp"
#include "passed_over.hpp"
#include "sniff/sniffer.hpp"
#include "text/row_check.hpp"
#include "text/row_reader.hpp"

namespace simdgray::cli {

// A client has these. All text lasts until the next `pause`.
//
//   take_heading(text, line)               a row above the data
//   begin_data()
//   take_row(text, line, cells, cell_at)   cell_at(i) has its quotes and spaces
//   take_blank(text, line)                 a row with nothing but separators, if those
//   take_log_line(text, line, values)      the values are in the order of the options
//   pause(end)                             before waiting for text, and before a Failure
//   resume(start)                          what was at `end` is now there
class TableReader {
public:
  TableReader(Source &source, TableOptions options);

  // Throws Failure.
  void run(auto &client) {
    while (rows_.fill()) {
      client.resume(rows_.held_text().data());
      try {
        if (scanner_ || find_data(client)) {
          read_data(client);
        }
      } catch (const Failure &) {
        pause(client); // with the rows before the bad one
        throw;
      }
      pause(client);
      refuse_long_search();
    }
    if (log_) {
      log_->refuse_unseen_labels(name_);
    }
  }

  // For the end, if the client has found no value. Throws Failure if it should have.
  void refuse_rows_without_numbers() const { sniffer_.refuse_rows_without_numbers(); }
  // For the end. `comments_are_lost` if an output without them replaces the input.
  void warn_of_passed_over(bool has_values, bool comments_are_lost) const;

  // It may change until the data begins.
  [[nodiscard]] const Dialect &dialect() const { return sniffer_.dialect(); }
  RowReader &rows() { return rows_; }

  Doubts doubts;
  PassedOver passed_over;

private:
  [[nodiscard]] bool is_list() const { return options_.columns.empty(); }

  // ---- Above the data ----

  bool find_data(auto &client) {
    std::optional<std::uint64_t> data_line;
    while (!data_line && rows_.peek(sniffer_.scanner(rows_.line()), row_)) {
      data_line = sniff();
      if (is_list() && data_line) {
        break;
      }
      if (is_list()) {
        client.take_heading(row_.text, rows_.line());
      }
      rows_.consume(row_);
    }
    if (!data_line && !rows_.is_exhausted()) {
      return false;
    }
    data_line = data_line ? data_line : sniffer_.finish();
    const std::uint64_t first = first_data_line(data_line);
    for (rows_.rewind(); rows_.line() < first && rows_.peek(sniffer_.scanner(rows_.line()), row_);
         rows_.consume(row_)) {
      client.take_heading(row_.text, rows_.line());
    }
    if (first == UINT64_MAX) {
      return false;
    }
    client.begin_data();
    prepare_for_data();
    return true;
  }

  std::optional<std::uint64_t> sniff();
  [[nodiscard]] bool may_be_record(std::string_view row) const;
  [[nodiscard]] std::uint64_t first_data_line(std::optional<std::uint64_t> sniffed) const;
  void prepare_for_data();
  void release_headings();
  void refuse_long_search() const;

  void pause(auto &client) {
    release_headings();
    client.pause(bad_row_ != nullptr ? bad_row_ : rows_.held_text().data());
  }

  // ---- The data ----

  void read_data(auto &client) {
    for (;; rows_.consume(row_)) {
      if (dialect().separator != blanks && !log_ && (is_list() || check_->is_settled())) {
        read_plain_rows(client);
      }
      if (!rows_.peek(*scanner_, row_)) {
        return;
      }
      const std::uint64_t line = rows_.line();
      if (log_) {
        const Cells &values = log_->values_in(row_.text, line);
        if (!std::ranges::all_of(values, &std::string_view::empty) ||
            (options_.makes_records && log_->lacks_a_value(row_.text))) {
          client.take_log_line(row_.text, line, values);
        }
      } else if (may_be_passed_over(row_.text.data()) && is_passed_over(row_.text)) {
        passed_over.add_row(row_.text, line, false);
        if (is_blank(row_.text)) {
          client.take_blank(row_.text, line);
        }
      } else {
        if (!is_list()) {
          check_->check(row_, line);
        }
        client.take_row(row_.text, line, row_.cells,
                        [&](std::size_t i) { return row_.first_cells[i]; });
      }
    }
  }

  [[gnu::noinline, gnu::hot, gnu::flatten]] void read_plain_rows(auto &client) {
    const std::span starts(starts_);
    const std::size_t cells = starts.size() - 1;
    const std::optional<std::size_t> key = check_->key();
    const auto text_of = [starts](std::size_t first, std::size_t end) {
      return std::string_view(starts[first], starts[end] - 1);
    };
    const char separator = dialect().separator;
    rows_.consume_plain(separator != 0 ? separator : '"', starts, [&](std::uint64_t line) {
      if ((may_be_passed_over(starts[0]) && is_passed_over(text_of(0, cells))) ||
          (key && !begins_with_figure(starts[*key]))) {
        return false;
      }
      bad_row_ = starts[0];
      client.take_row(text_of(0, cells), line, cells,
                      [&](std::size_t i) { return text_of(i, i + 1); });
      return true;
    });
    bad_row_ = nullptr;
  }

  static bool begins_with_figure(const char *cell) {
    return is_digit(cell[0]) || ((cell[0] == '-' || cell[0] == ' ') && is_digit(cell[1]));
  }
  static bool may_be_passed_over(const char *row) { return *row < '0' || *row == ';'; }
  [[gnu::noinline]] [[nodiscard]] bool is_passed_over(std::string_view row) const;

  TableOptions options_;
  const std::string &name_;
  RowReader rows_;
  Sniffer sniffer_;
  std::optional<RowScanner> scanner_; // once the data has begun
  std::optional<RowCheck> check_;
  std::optional<LogLines> log_; // in place of the check, if the columns have labels
  Row row_;
  std::vector<const char *> starts_;
  const char *bad_row_ = nullptr; // while plain rows are taken, the one that a Failure is about
};

} // namespace simdgray::cli
