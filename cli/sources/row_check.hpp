// Holds each row of a table against its shape. One that is unlike the others may be no data, or
// have its numbers in other columns.
#pragma once

#include "row_source.hpp"

namespace simdgray::cli {

class RowCheck {
public:
  RowCheck(const Shape &shape, const TableOptions &options, const RowUse &use, FaultLog &log)
      : shape_(shape), use_(use), log_(log), may_be_settings_(options.first_line == 0) {}

  // How many of the first rows are so like the first of all that they need no closer look.
  [[nodiscard]] std::size_t count_ordinary(const Rows &rows, std::span<const Row> some) const;

  // False for a comment or a blank row. Throws BadInput.
  bool is_data(const Rows &rows, Row &row) {
    return count_ordinary(rows, {&row, 1}) == 1 || check_closely(rows, row);
  }

private:
  bool check_closely(const Rows &rows, Row &row);
  [[nodiscard]] bool is_passed_over(const Rows &rows, const Row &row);
  [[nodiscard]] bool may_be_cells(std::string_view comment) const;
  [[nodiscard]] bool has_total(const Rows &rows, const Row &row) const;
  void learn_from(const Rows &rows, const Row &first);
  void check_cells(const Rows &rows, Row &row);
  void check_for_total(const Rows &rows, const Row &row);
  void check_quotes(const Rows &rows, const Row &row);
  void check_for_settings(const Rows &rows, const Row &row);

  const Shape &shape_;
  const RowUse &use_;
  FaultLog &log_;
  bool has_first_row_ = false;
  bool is_settled_ = false; // an ordinary row now needs no closer look
  // The first cell that is not converted, if that is a figure in the first row: a time or a count.
  std::optional<std::size_t> key_;
  bool totals_are_data_ = false; // as the first row has such a word too
  bool may_be_settings_;         // every row so far has begun with a word
  std::size_t word_rows_ = 0;
  std::uint64_t missing_line_ = 0; // the first row whose values are all missing
};

} // namespace simdgray::cli
