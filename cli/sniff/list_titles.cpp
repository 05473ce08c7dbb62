#include "list_titles.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// A date and "3 turns" are titles. What may be a damaged number, such as 12x or 1 234, is none.
bool may_be_title(std::string_view text) {
  const bool has_letter =
      std::ranges::any_of(text, [](unsigned char c) { return c >= 'A' && c != 0xC2 && c != 0xA0; });
  return !is_missing_value(text) &&
         (text.empty() || text.find_first_of(":/") != npos ||
          (has_letter && (text.find(' ') != npos || look_of(text) == Look::word)));
}

} // namespace

bool ListTitles::end_at(std::string_view row, std::uint64_t line, const RowScanner &scanner) {
  const std::string_view mark = comment_mark(row);
  if (line == options_.first_line &&
      is_number(list_cell(trim(row).substr(mark.size())), options_.notation)) {
    return true;
  }
  if (line < options_.first_line || !mark.empty()) {
    return false;
  }
  const Cells cells = scanner.split(row);
  const std::string_view first = cells.front();
  const bool has_cells = std::ssize(cells) - std::ranges::count(cells, "") > 1;
  const std::string advice = "for a table, give --column";
  const bool like_title = may_be_title(first) && !(options_.keep_going && is_placeholder(first));
  if (like_title && !is_number(first, options_.notation)) {
    last_title_has_cells_ = has_cells;
    if (titles_++ == 0) {
      first_title_problem_ = place(source_, line) + excerpt(trim(row)) + " " +
                             explain(Problem::not_a_number, trim(row), options_.notation) +
                             (has_cells ? "; " + advice : "");
    }
    if (titles_ > most_rows_above_data) {
      throw Failure(first_title_problem_ + beyond_limit);
    }
    return false;
  }
  if (has_cells && last_title_has_cells_) {
    throw Failure(place(source_, line) + "the row has several cells; " + advice);
  }
  if (titles_ != 0) {
    report(place(source_, line) + "warning: the numbers begin here; the text above is left out");
  } else if (like_title && !has_digit(first) && options_.first_line == 0) {
    report(place(source_, line) + "warning: " + excerpt(first) +
           " is read as a number; if it is a title, give --first-line " + std::to_string(line + 1));
  }
  return true;
}

void ListTitles::refuse_alone() const {
  if (titles_ != 0) {
    throw Failure(first_title_problem_);
  }
}

} // namespace simdgray::cli
