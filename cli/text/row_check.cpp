// The doubts about rows: too few cells, too many, a total, a stray quote, and settings.
#include "row_check.hpp"

#include "io/failure.hpp"

#include <algorithm>
#include <utility>

namespace simdgray::cli {

void RowCheck::check(const Row &row, std::uint64_t line) {
  if (!std::exchange(has_first_row_, true)) {
    find_key(row);
  }
  if (row.cells != dialect_.cells) {
    check_cells(row, line);
  }
  if (key_ && *key_ < row.cells) {
    check_key(row, line);
  }
  if (row.inner_breaks != 0 && !stray_quote_.given()) {
    check_quotes(row, line);
  }
  if (only_words_) {
    check_for_settings(row, line);
  }
}

void RowCheck::find_key(const Row &row) {
  for (std::size_t i = std::min({row.cells, row.first_cells.size(), dialect_.cells}); i-- != 0;) {
    const std::string_view cell = content_of(row.first_cells[i]);
    if (look_of(cell) == Look::figure && cell.find_first_not_of("0123456789 +-.,:/eETZ") == npos &&
        std::ranges::count(dialect_.columns, i) == 0) {
      key_ = i;
    }
  }
}

// A row of totals has a word, or at its start nothing, where the others have their time.
void RowCheck::check_key(const Row &row, std::uint64_t line) {
  const std::string_view cell = content_of(row.first_cells[*key_]);
  const auto is_filled = [&](std::size_t i) {
    return i < row.cells && !content_of(row.first_cells[i]).empty();
  };
  if ((cell.empty() ? key_ == 0 : look_of(cell) == Look::word) &&
      !is_number(cell, dialect_.notation) && std::ranges::any_of(dialect_.columns, is_filled)) {
    doubts_.add(line, [&] {
      return "the row is converted, but has " + (cell.empty() ? "nothing" : excerpt(cell)) +
             " where those above have a number; if it is a total or a note, remove it";
    });
  }
}

// Empty cells at the end of either row do not count.
void RowCheck::check_cells(const Row &row, std::uint64_t line) {
  const bool shorter = row.cells < dialect_.cells;
  if (shorter
          ? row.cells >= dialect_.filled_cells && row.cells > std::ranges::max(dialect_.columns)
          : without_empty_end(RowScanner(dialect_.separator).split(row.text)) <= dialect_.cells) {
    return;
  }
  doubts_.add(line, [&] {
    return "the row has " + std::to_string(row.cells) + (row.cells == 1 ? " cell" : " cells") +
           " where those above have " + std::to_string(dialect_.cells) +
           (shorter ? "; a column that it lacks is not converted"
                    : "; is a separator part of a cell, or has a column no name?");
  });
}

// A quoted cell may hold line breaks. But if its first and last line are whole rows by themselves,
// the quotes are likelier to be stray, and to hide rows.
void RowCheck::check_quotes(const Row &row, std::uint64_t line) {
  const RowScanner without_quotes(dialect_.separator, false);
  const std::string_view first = row.text.substr(0, row.text.find_first_of("\r\n"));
  const std::string_view last = row.text.substr(row.text.find_last_of("\r\n") + 1);
  if (without_quotes.split(first).size() == dialect_.cells &&
      without_quotes.split(last).size() == dialect_.cells) {
    stray_quote_.give(place(source_, line),
                      "a quote opens here and closes on line " +
                          std::to_string(line + row.inner_breaks) +
                          ", so these lines are one row; if it is stray, remove it");
  }
}

// Settings begin with their names, and samples with a time.
void RowCheck::check_for_settings(const Row &row, std::uint64_t line) {
  constexpr std::size_t most_settings = 1000;
  const std::string_view first = trim(row.first_cells.front());
  const char start = first.empty() ? ' ' : first.front();
  const bool is_word = is_letter(start) && !is_number(first, dialect_.notation);
  if (word_rows_ != 0 && is_digit(start)) {
    const std::string number = std::to_string(line);
    if (dialect_.units_line != 0) {
      throw Failure(place(source_, dialect_.units_line) +
                    "settings seem to stand under the header; if the data begins on line " +
                    number + ", give --first-line " + number);
    }
    report(place(source_, line) +
           "warning: the rows above begin with text, and were converted too; if they are settings, "
           "give --first-line " +
           number);
  }
  only_words_ = is_word && ++word_rows_ < most_settings && std::ranges::min(dialect_.columns) != 0;
}

} // namespace simdgray::cli
