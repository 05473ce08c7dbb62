// The doubts about a row: too many cells, another separator, a total, a stray quote, and settings.
#include "row_check.hpp"

#include "io/messages.hpp"
#include "text/looks.hpp"

namespace simdgray::cli {
namespace {

std::string_view content_at(const Rows &rows, const Row &row, std::size_t index) {
  return content_of(rows.at(rows.cell(row, index)));
}

// Past any blanks, quote and sign.
inline char first_letter(const char *cell) {
  while (*cell < '0' && (is_blank(*cell) || *cell == '"' || *cell == '-')) {
    ++cell;
  }
  return *cell;
}

} // namespace

std::size_t RowCheck::count_ordinary(const Rows &rows, std::span<const Row> some) const {
  if (!is_settled_ || rows.hides_breaks) {
    return 0;
  }
  const auto count_while = [&, cells = shape_.cells, text = rows.text.data()](auto is_ordinary) {
    const auto fits = [&](const Row &row) {
      return row.cells == cells && is_ordinary(row, first_letter(text + row.begin));
    };
    return static_cast<std::size_t>(std::ranges::find_if_not(some, fits) - some.begin());
  };
  if (key_ == 0) {
    return count_while([](const Row & /*row*/, char first) { return is_digit(first); });
  }
  return count_while([&](const Row &row, char first) {
    return (is_digit(first) || is_letter(first)) &&
           (key_ ? is_digit(first_letter(rows.text.data() + rows.cell(row, *key_).begin))
                 : is_digit(first) || !has_total(rows, row));
  });
}

bool RowCheck::check_closely(const Rows &rows, Row &row) {
  if (is_passed_over(rows, row)) {
    return false;
  }
  if (missing_line_ != 0) {
    throw BadInput(missing_line_,
                   "the row is empty; to leave out a missing value would shift all later records");
  }
  if (!std::exchange(has_first_row_, true)) {
    learn_from(rows, row);
  }
  if (row.cells != shape_.cells) {
    check_cells(rows, row);
  }
  check_for_total(rows, row);
  if (rows.hides_breaks) {
    check_quotes(rows, row);
  }
  if (may_be_settings_) {
    check_for_settings(rows, row);
  }
  is_settled_ = !may_be_settings_;
  return true;
}

// Where every row counts, an empty one is a row of missing values if another follows. A blank line
// in a table of several columns is none.
bool RowCheck::is_passed_over(const Rows &rows, const Row &row) {
  const std::string_view text = rows.at(row);
  if (!is_blank(text)) {
    return shape_.is_comment(text) && !(use_.needs_every_row && may_be_cells(text));
  }
  if (!use_.needs_every_row) {
    return row.cells == 1;
  }
  if (missing_line_ == 0 && (row.cells > 1 || !trim(text).empty() || shape_.cells == 1)) {
    missing_line_ = rows.first_line + row.line;
    is_settled_ = false;
  }
  return true;
}

// A row may begin with a spreadsheet's error, such as #NV, which is one word. A sentence is none,
// nor is a line that is drawn with punctuation.
bool RowCheck::may_be_cells(std::string_view comment) const {
  const Cells all = split(comment.substr(0, remark_in(comment)), shape_.separator);
  if (!is_joined_to_mark(comment) || (shape_.separator == blanks && all.size() > shape_.cells)) {
    return false;
  }
  const bool is_word = all.front().starts_with('#') && all.front().find_first_of(" \t") == npos &&
                       (has_letter(all.front()) || has_digit(all.front()));
  return is_word || (all.size() == shape_.cells && shape_.cells > 1);
}

void RowCheck::learn_from(const Rows &rows, const Row &first) {
  std::vector<bool> is_converted(shape_.cells + 1);
  for (const std::size_t column : shape_.columns) {
    is_converted[std::min(column, shape_.cells)] = true;
  }
  const auto other =
      static_cast<std::size_t>(std::ranges::find(is_converted, false) - is_converted.begin());
  const std::string_view cell = content_at(rows, first, other);
  if (look_of(cell) == Look::figure && cell.find_first_not_of("0123456789 +-.,:/eETZ") == npos) {
    key_ = other;
  }
  totals_are_data_ = has_total(rows, first);
  may_be_settings_ = may_be_settings_ && !is_converted[0] && !use_.needs_every_row;
}

bool RowCheck::has_total(const Rows &rows, const Row &row) const {
  return !totals_are_data_ && names_a_total(content_at(rows, row, 0));
}

// A row may lack cells at its end, as pandas and polars allow, or have empty ones to spare.
void RowCheck::check_cells(const Rows &rows, Row &row) {
  const std::uint64_t line = rows.first_line + row.line;
  if (row.cells < shape_.cells) {
    if (shape_.has_other_separator(rows.at(row))) {
      log_.doubt(line, other_separator);
    }
    return;
  }
  const std::uint32_t end = rows.cell(row, shape_.cells - 1).end;
  const Cells spare = split(rows.at({end + 1, row.end}), shape_.separator);
  if (std::ranges::all_of(spare, &std::string_view::empty) ||
      !comment_mark(spare.front()).empty()) {
    row.end = end; // which is where a new column goes
    return;
  }
  log_.doubt(line,
             fmt::format("the row has {} cells where those above have {}, so the wrong one may "
                         "be converted; put a cell that has a separator in it into quotes, or "
                         "give every column a heading",
                         row.cells, shape_.cells));
}

// A row of totals says so, or has a word or at its start nothing where the others have their time.
void RowCheck::check_for_total(const Rows &rows, const Row &row) {
  const bool has_key = key_ && *key_ < row.cells;
  const std::string_view cell = content_at(rows, row, has_key ? *key_ : 0);
  const bool lacks_key =
      has_key && (cell.empty() ? key_ == 0 : look_of(cell) == Look::word && has_letter(cell)) &&
      !is_number(cell, shape_.notation);
  const auto is_number_at = [&](std::size_t i) {
    return is_number(content_at(rows, row, i), shape_.notation);
  };
  if ((lacks_key || has_total(rows, row)) && std::ranges::any_of(shape_.columns, is_number_at)) {
    log_.doubt(
        rows.first_line + row.line,
        fmt::format("the row has {} where the first has {}; if it is a total or a note, remove "
                    "it, and if it is data, give --keep-going",
                    cell.empty() ? "nothing" : excerpt(cell), lacks_key ? "a number" : "none"));
  }
}

// A quoted cell may hold line breaks. But if its first and last line are whole rows by themselves,
// the quotes are likelier to be stray, and to hide rows.
void RowCheck::check_quotes(const Rows &rows, const Row &row) {
  const std::string_view text = rows.at(row);
  const std::size_t first_break = text.find_first_of("\r\n");
  const auto is_whole = [&](std::string_view line) {
    return split(line, Syntax::of(shape_.separator, false)).size() == shape_.cells;
  };
  if (first_break != npos && is_whole(text.substr(0, first_break)) &&
      is_whole(text.substr(text.find_last_of("\r\n") + 1))) {
    log_.doubt(
        rows.first_line + row.line,
        "a quote opens here and closes on a later line, so those lines are one row; if it is "
        "stray, remove it, and if not, give --keep-going");
  }
}

// Settings begin with their names, and samples with a time.
void RowCheck::check_for_settings(const Rows &rows, const Row &row) {
  const Look look = look_of(content_at(rows, row, 0));
  if (word_rows_ != 0 && look == Look::figure) {
    const std::uint64_t line = rows.first_line + row.line;
    log_.doubt(shape_.header_line != 0 ? shape_.header_line + 1 : shape_.data_line,
               fmt::format("the rows from here begin with text, and line {} with a number; give "
                           "--first-line {} if they are settings, or else --first-line {}",
                           line, line, shape_.data_line));
  }
  may_be_settings_ = look == Look::word && is_letter(trim(rows.at(row)).front()) &&
                     ++word_rows_ < most_rows_above_data;
}

} // namespace simdgray::cli
