// The warnings about rows: too few cells, too many, a stray quote, and settings taken for data.
#include "row_check.hpp"

#include "io/failure.hpp"

#include <algorithm>

namespace simdgray::cli {

void RowCheck::look_closer(const Row &row, std::uint64_t line) {
  if (row.cells != dialect_.cells) {
    check_cells(row, line);
  }
  if (row.inner_breaks != 0 && !stray_quote_.given()) {
    check_quotes(row, line);
  }
  if (only_labels_) {
    check_label(row, line);
  }
}

// Empty cells at the end of either row do not count.
void RowCheck::check_cells(const Row &row, std::uint64_t line) {
  const bool shorter = row.cells < dialect_.cells;
  Warning &warning = shorter ? short_row_ : long_row_;
  if (warning.given() || (shorter && row.cells >= dialect_.filled_cells &&
                          row.cells > std::ranges::max(dialect_.columns))) {
    return;
  }
  const Cells cells = RowScanner(dialect_.separator).split(row.text);
  if (!shorter && std::all_of(cells.begin() + static_cast<std::ptrdiff_t>(
                                                  std::min(cells.size(), dialect_.cells)),
                              cells.end(), [](auto cell) { return cell.empty(); })) {
    return;
  }
  warning.give(place(source_, line),
               "the row has " + std::to_string(row.cells) + (row.cells == 1 ? " cell" : " cells") +
                   " where those above have " + std::to_string(dialect_.cells) +
                   (shorter ? "; a column that it lacks is not converted"
                            : "; is a separator part of a cell, or has a column no name?"));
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
void RowCheck::check_label(const Row &row, std::uint64_t line) {
  constexpr std::size_t most_settings = 1000;
  const std::string_view first = trim(row.first_cells.front());
  const char start = first.empty() ? ' ' : first.front();
  const bool is_label = is_letter(start) && !is_number(first, dialect_.notation);
  if (labels_ != 0 && is_digit(start)) {
    const std::string number = std::to_string(line);
    if (units_line_ != 0) {
      throw Failure(place(source_, units_line_) +
                    "settings seem to stand under the header; if the data begins on line " +
                    number + ", give --first-line " + number);
    }
    report(place(source_, line) +
           "warning: the rows above begin with text, and were converted too; if they are settings, "
           "give --first-line " +
           number);
  }
  only_labels_ = is_label && ++labels_ < most_settings && std::ranges::min(dialect_.columns) != 0;
}

} // namespace simdgray::cli
