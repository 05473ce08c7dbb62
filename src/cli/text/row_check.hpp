// Holds each row of data against the table's dialect, by one rule whatever the separator.
#pragma once

#include "dialect.hpp"
#include "io/messages.hpp"

namespace simdgray::cli {

// A row that is unlike the header may have its numbers in other columns, so it gets a warning.
class RowCheck {
public:
  // `may_be_settings` unless an option has said where the data begins. They are an error under a
  // `units_line`.
  RowCheck(const Dialect &dialect, const std::string &source, bool may_be_settings,
           std::uint64_t units_line)
      : dialect_(dialect), source_(source), units_line_(units_line), only_labels_(may_be_settings) {
  }

  // Then a row with the header's cells, on one line, needs no check.
  [[nodiscard]] bool is_settled() const { return !only_labels_; }

  void check(const Row &row, std::uint64_t line) {
    if (row.cells != dialect_.cells || row.inner_breaks != 0 || only_labels_) [[unlikely]] {
      look_closer(row, line);
    }
  }

private:
  void look_closer(const Row &row, std::uint64_t line);
  void check_cells(const Row &row, std::uint64_t line);
  void check_quotes(const Row &row, std::uint64_t line);
  void check_label(const Row &row, std::uint64_t line);

  const Dialect &dialect_;
  const std::string &source_;
  std::uint64_t units_line_;
  bool only_labels_; // every row so far has begun with text
  std::size_t labels_ = 0;
  Warning short_row_;
  Warning long_row_;
  Warning stray_quote_;
};

} // namespace simdgray::cli
