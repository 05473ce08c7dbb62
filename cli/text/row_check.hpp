// Holds each row of data against the table's dialect, by one rule whatever the separator.
#pragma once

#include "dialect.hpp"
#include "doubts.hpp"
#include "looks.hpp"

namespace simdgray::cli {

// A row that is unlike the others may be no data, or have its numbers in other columns.
class RowCheck {
public:
  // `may_be_settings` unless an option has said where the data begins.
  RowCheck(const Dialect &dialect, const std::string &source, Doubts &doubts, bool may_be_settings)
      : dialect_(dialect), source_(source), doubts_(doubts), only_words_(may_be_settings) {}

  // Then a row with the header's cells, on one line, needs a check only if its key is no figure.
  [[nodiscard]] bool is_settled() const { return has_first_row_ && !only_words_; }
  // The first cell that is not converted, and is a figure in the first row: a time or a count.
  [[nodiscard]] std::optional<std::size_t> key() const { return key_; }

  void check(const Row &row, std::uint64_t line);

private:
  void find_key(const Row &row);
  void check_key(const Row &row, std::uint64_t line);
  void check_cells(const Row &row, std::uint64_t line);
  void check_quotes(const Row &row, std::uint64_t line);
  void check_for_settings(const Row &row, std::uint64_t line);

  const Dialect &dialect_;
  const std::string &source_;
  Doubts &doubts_;
  bool has_first_row_ = false;
  std::optional<std::size_t> key_;
  bool only_words_; // every row so far has begun with one
  std::size_t word_rows_ = 0;
  Warning stray_quote_;
};

} // namespace simdgray::cli
