// Tells what a cell or a row looks like, without regard to the rest of its table.
#include "looks.hpp"

#include "notation.hpp"
#include "scanner.hpp"

#include <algorithm>

namespace simdgray::cli {

bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

bool has_letter(std::string_view text) {
  return std::ranges::any_of(text, [](char c) { return is_letter(c) || (c & 0x80) != 0; });
}

Look look_of(std::string_view cell) {
  if (cell.empty()) {
    return Look::empty;
  }
  // A spreadsheet keeps leading zeros by an apostrophe.
  if (const std::size_t start = cell.find_first_not_of("+-.'");
      start <= 2 && is_digit(cell[start])) {
    return Look::figure;
  }
  // Names such as ADC and DAC are commoner than numbers of three letters.
  const bool hexadecimal = parse_number(cell, {.radix = Radix::hex}).problem == Problem::none &&
                           (has_digit(cell) || cell.size() != 3);
  return hexadecimal || is_missing_value(cell) ? Look::code : Look::word;
}

bool is_missing_value(std::string_view cell) {
  constexpr std::string_view words[] = {"nan", "n/a", "na", "null", "none", "inf", "error"};
  return cell.starts_with('#') ||
         std::ranges::any_of(words, [&](auto word) { return same_ascii_letters(cell, word); });
}

bool is_placeholder(std::string_view cell) {
  return cell.size() > 1 && cell.find_first_not_of("xXzZuU?-*_") == npos;
}

bool may_hold_value(std::string_view cell) {
  return std::ranges::any_of(split(cell, blanks), [](std::string_view word) {
    word.remove_prefix(std::min(word.find_first_not_of("~<>=+-"), word.size()));
    const std::size_t digits = std::min(word.find_first_not_of("0123456789"), word.size());
    return digits != 0 && !word.substr(digits).starts_with('/');
  });
}

bool names_a_total(std::string_view cell) {
  constexpr std::string_view words[] = {"total", "totals", "subtotal", "grand total",
                                        "sum",   "mean",   "average"};
  cell.remove_suffix(cell.ends_with(':') ? 1 : 0);
  return std::ranges::any_of(words, [&](auto word) { return same_ascii_letters(cell, word); });
}

bool is_bracketed(std::string_view cell) {
  return (cell.starts_with('[') && cell.ends_with(']')) ||
         (cell.starts_with('(') && cell.ends_with(')'));
}

bool has_separator(std::string_view row, std::string_view separators) {
  for (std::size_t at = 0; at < row.size(); ++at) {
    if (const std::size_t end = quote_end(row, at); end != npos) {
      at = end;
    } else if (separators.find(row[at]) != npos &&
               (row[at] != ',' || at == 0 || at + 1 == row.size() || !is_digit(row[at - 1]) ||
                !is_digit(row[at + 1]))) {
      return true;
    }
  }
  return false;
}

// A spreadsheet's errors, such as #N/A, are no comments. Nor is a row of a semicolon table whose
// first cell is empty.
std::string_view comment_mark(std::string_view row, char separator) {
  row = trim(row);
  if (row.starts_with(';') || row.starts_with('%')) {
    const bool is_comment = separator != 0 && separator != row.front() && row.size() > 1 &&
                            (row[1] == ' ' || is_letter(row[1]));
    return row.substr(0, is_comment ? 1 : 0);
  }
  constexpr std::string_view errors[] = {"#N/A",  "#NAME?",  "#NULL!", "#NUM!",
                                         "#REF!", "#VALUE!", "#DIV/0!"};
  // A cell too narrow for its number is exported as a short run of #.
  const bool overflow = row.size() > 1 && row.size() < 20 && row.find_first_not_of('#') == npos;
  if (overflow || std::ranges::any_of(errors, [&](auto error) { return row.starts_with(error); })) {
    return {};
  }
  return row.substr(0, row.starts_with('#') ? 1 : row.starts_with("//") ? 2 : 0);
}

bool is_joined_to_mark(std::string_view row) {
  row = trim(row);
  return row.size() > 1 && row[0] != '/' && row[1] != ' ';
}

bool matters(std::string_view row) { return !is_blank(row) && comment_mark(row).empty(); }

std::string_view list_cell(std::string_view row) {
  const std::string_view cell = content_of(row);
  const bool padded = cell.ends_with('\t') || cell.ends_with(';') || cell.ends_with(',');
  return padded ? content_of(row.substr(0, row.find_last_not_of(" \t;,") + 1)) : cell;
}

char decimal_mark_in(std::string_view cell) {
  cell.remove_prefix(cell.starts_with('-') ? 1 : 0);
  const std::size_t mark = cell.find_first_not_of("0123456789");
  if (mark == 0 || mark == npos || (cell[mark] != '.' && cell[mark] != ',')) {
    return 0;
  }
  const std::size_t end = std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size());
  const bool fraction = end > mark + 1 && (end == cell.size() || (cell[end] | 0x20) == 'e');
  return fraction && (end - mark != 4 || mark > 3 || cell.front() == '0') ? cell[mark] : '\0';
}

} // namespace simdgray::cli
