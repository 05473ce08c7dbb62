#include "data_finder.hpp"

#include "headings.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

constexpr std::size_t most_rows_above_data = 1000;
constexpr const char *beyond_limit =
    "; no data begins within the limit of 1000 rows, so give --first-line if it begins later";

// A date and "3 turns" are titles. What may be a damaged number, such as 12x or 1 234, is none.
bool may_be_title(std::string_view text) {
  const bool has_letter =
      std::ranges::any_of(text, [](unsigned char c) { return c >= 'A' && c != 0xC2 && c != 0xA0; });
  return !is_missing_value(text) &&
         (text.empty() || text.find_first_of(":/") != npos ||
          (has_letter && (text.find(' ') != npos || look_of(text) == Look::word)));
}

} // namespace

DataFinder::DataFinder(TableOptions options, const std::string &source)
    : options_(std::move(options)), source_(source), separators_(separators_for(options_, "")),
      scanner_(options_.separator ? separators_ : "\t;,"), dialect_{.notation = options_.notation} {
  for (std::size_t i = 0; i < options_.columns.size(); ++i) {
    std::ignore = options_.number_of(i); // a bad one is named before any input is waited for
  }
}

std::optional<std::uint64_t> DataFinder::add(std::string_view row, std::uint64_t line) {
  if (line == 1 && content_of(row).starts_with("sep=")) {
    separators_ = separators_for(options_, row);
    scanner_ = RowScanner(separators_.front());
    return std::nullopt;
  }
  if (is_blank(row)) {
    return std::nullopt;
  }
  if (options_.columns.empty()) {
    return begins_list(row, line) ? std::optional(line) : std::nullopt;
  }
  return add_to_sample(row, line);
}

// Titles are left out, with a warning.
bool DataFinder::begins_list(std::string_view row, std::uint64_t line) {
  const auto is_number = [&](std::string_view text) {
    return parse_number(number_in(text), options_.notation).problem != Problem::not_a_number;
  };
  const std::string_view mark = comment_mark(row);
  if (line == options_.first_line && is_number(list_cell(trim(row).substr(mark.size())))) {
    dialect_.data_mark = mark;
    return true;
  }
  if (line < options_.first_line || !mark.empty()) {
    return false;
  }
  const Cells cells = scanner_.split(row);
  const std::string_view first = cells.front();
  const bool has_cells = std::ssize(cells) - std::ranges::count(cells, "") > 1;
  const std::string advice = "for a table, give --column";
  const bool like_title = may_be_title(first) && !(options_.keep_going && is_placeholder(first));
  if (like_title && !is_number(first)) {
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

std::optional<std::uint64_t> DataFinder::add_to_sample(std::string_view text, std::uint64_t line) {
  SampleRow row = describe_row(text, line, rows_.empty() ? nullptr : &rows_.back(), separators_,
                               options_, source_);
  // Comments, and the rows above --first-line, may be any number. The first few are kept, in case
  // they are data with labels.
  constexpr std::size_t few = 10;
  const auto tells = [](const Shape &shape) { return shape.has_number || shape.names_columns(); };
  if (!matters(text) && rows_.size() >= few && std::ranges::none_of(row.shapes, tells)) {
    return std::nullopt;
  }
  if (line < options_.first_line) {
    rows_.clear();
  }
  rows_.push_back(std::move(row));
  if (const std::optional<Fit> fit = certain_fit(rows_, options_)) {
    return settle(*fit);
  }
  if (rows_.size() <= most_rows_above_data) {
    return std::nullopt;
  }
  const std::optional<Fit> fit = likeliest_fit(rows_);
  return fit ? settle(*fit) : settle_without_numbers(beyond_limit);
}

std::optional<std::uint64_t> DataFinder::finish() {
  if (options_.columns.empty()) {
    if (titles_ != 0) {
      throw Failure(first_title_problem_);
    }
    return std::nullopt;
  }
  if (const std::optional<Fit> fit = likeliest_fit(rows_)) {
    return settle(*fit);
  }
  settle_without_numbers("");
  refuse_rows_without_numbers();
  return std::nullopt;
}

std::uint64_t DataFinder::settle(const Fit &fit) {
  dialect_ = dialect_of(rows_, fit, options_);
  check_headings(rows_, fit, dialect_, options_, source_);
  for (const SampleRow &row : Sample(rows_).first(fit.first)) {
    const Shape &shape = row.shapes[fit.way];
    if (units_line_ == 0 && !shape.header.columns.empty() && row.line > dialect_.header_line &&
        row.line >= options_.first_line && !shape.columns.empty() &&
        !std::ranges::all_of(shape.values, is_bracketed)) {
      units_line_ = row.line;
    }
  }
  return rows_[fit.first].line;
}

// The columns may be empty for a long while.
std::uint64_t DataFinder::settle_without_numbers(const std::string &addition) {
  const std::size_t way = way_without_numbers(rows_, options_, source_, addition);
  const Shape &last = rows_.back().shapes[way];
  const Header header = last.as_header.value_or(last.header);
  dialect_.separator = last.separator;
  dialect_.header_line = header.line;
  dialect_.cells = header.line != 0 ? header.cells : last.cells.size();
  dialect_.filled_cells = header.line != 0 ? header.filled_cells : without_empty_end(last.cells);
  dialect_.notation.implied_mark = implied_decimal_mark(last.separator);
  dialect_.columns = header.columns;
  for (const SampleRow &row : rows_) {
    dialect_.columns = dialect_.columns.empty() ? row.shapes[way].columns : dialect_.columns;
  }
  const auto is_sample = [&](const SampleRow &row) {
    return row.line > header.line && row.line >= options_.first_line && matters(*row.text) &&
           std::ranges::any_of(row.shapes, &Shape::has_figure);
  };
  const auto first = std::ranges::find_if(rows_, is_sample);
  first_empty_line_ = first != rows_.end() ? first->line : 0;
  return rows_.back().line + 1;
}

void DataFinder::refuse_rows_without_numbers() const {
  if (first_empty_line_ != 0) {
    throw Failure(place(source_, first_empty_line_) +
                  "no row has a number in the column; do the rows have the header's cells, and its "
                  "separator? --separator names another");
  }
}

} // namespace simdgray::cli
