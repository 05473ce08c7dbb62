#include "data_finder.hpp"

#include "headings.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {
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
  if (!options_.columns.empty()) {
    return add_to_sample(row, line);
  }
  if (!titles_.end_at(row, line, scanner_)) {
    return std::nullopt;
  }
  dialect_.data_mark = comment_mark(row);
  return line;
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
    titles_.refuse_alone();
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
