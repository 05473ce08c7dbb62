#include "dialect.hpp"

#include "io/failure.hpp"
#include "looks.hpp"

#include <algorithm>

namespace simdgray::cli {

std::optional<std::size_t> TableOptions::number_of(std::size_t column) const {
  if (columns[column].find_first_not_of("0123456789") != npos) {
    return std::nullopt;
  }
  const Parsed parsed = parse_number(columns[column], {});
  if (parsed.problem != Problem::none || parsed.number.magnitude - 1 >= UINT32_MAX) {
    throw BadUsage("--column and --bit-columns need names, or numbers from 1");
  }
  return static_cast<std::size_t>(parsed.number.magnitude - 1);
}

bool TableOptions::has_names() const {
  return std::ranges::any_of(
      columns, [](auto &column) { return column.find_first_not_of("0123456789") != npos; });
}

// Also 1 234, so that it is refused rather than split.
bool TableOptions::is_numeric(std::string_view cell) const {
  const bool is_grouped = cell.size() > 4 && cell.rfind(' ') == cell.size() - 4 &&
                          cell.find_first_not_of("0123456789 ") == npos;
  return is_grouped || (takes_truth && parse_truth(cell)) || is_number(cell, notation);
}

bool Dialect::is_comment(std::string_view row) const {
  if (const std::string_view mark = comment_mark(row, separator);
      mark.empty() || mark == data_mark) {
    return false;
  }
  if (!is_joined_to_mark(row) || !labels.empty()) {
    return !is_joined_to_mark(row);
  }
  const Cells all = RowScanner(separator).split(row);
  return std::ranges::none_of(columns, [&](std::size_t column) {
    return column < all.size() && is_number(all[column], notation);
  });
}

// A cell is one word. A sentence is none, nor is a line drawn with punctuation.
bool Dialect::may_be_cells(std::string_view comment) const {
  const Cells all = RowScanner(separator).split(comment.substr(0, remark_in(comment)));
  if (!is_joined_to_mark(comment) || (separator == blanks && all.size() > cells)) {
    return false;
  }
  const auto is_of_word = [](char c) { return is_letter(c) || is_digit(c) || (c & 0x80) != 0; };
  const bool is_word = all.front().starts_with('#') && all.front().find_first_of(" \t") == npos &&
                       std::ranges::any_of(all.front(), is_of_word);
  return is_word || (all.size() == cells && cells > 1);
}

} // namespace simdgray::cli
