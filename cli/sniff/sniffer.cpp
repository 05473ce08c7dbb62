#include "sniffer.hpp"

#include "headings.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {

Sniffer::Sniffer(TableOptions options, const std::string &source, Doubts &doubts)
    : options_(std::move(options)), source_(source), doubts_(doubts),
      separators_(separators_for(options_, "")),
      scanner_(options_.separator ? separators_ : "\t;,"), dialect_{.notation = options_.notation} {
  for (std::size_t i = 0; i < options_.columns.size(); ++i) {
    std::ignore = options_.number_of(i); // a bad one is named before any input is waited for
  }
}

std::optional<std::uint64_t> Sniffer::add(std::string_view row, std::uint64_t line) {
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

std::optional<std::uint64_t> Sniffer::add_to_sample(std::string_view text, std::uint64_t line) {
  SampleRow row = describe_row(text, line, rows_.empty() ? nullptr : &rows_.back(), separators_,
                               options_, source_);
  const bool is_labelled = labels_.add(row);
  for (Shape &shape : row.shapes) {
    if (is_labelled && shape.is_guessed) {
      shape.as_header.reset(); // `pos = 6` names no column
    }
    has_seen_names_ = has_seen_names_ || shape.names_columns();
  }
  // Comments, and the rows above --first-line, may be any number. The first few are kept, in case
  // they are data that begins with a mark.
  constexpr std::size_t few = 10;
  const auto tells = [](const Shape &shape) { return shape.has_number || shape.names_columns(); };
  if (!matters(text) && !is_labelled && rows_.size() >= few &&
      std::ranges::none_of(row.shapes, tells)) {
    return std::nullopt;
  }
  if (line < options_.first_line) {
    rows_.clear();
  }
  rows_.push_back(std::move(row));
  const std::optional<Fit> fit = certain_fit(rows_, options_);
  if (fit && (!labels_.is_certain() || outweighs_labels(*fit))) {
    return settle(*fit);
  }
  if (labels_.is_certain()) {
    return settle_on_labels();
  }
  if (rows_.size() <= most_rows_above_data) {
    return std::nullopt;
  }
  const std::optional<std::uint64_t> data_line = settle_on_likeliest();
  return data_line ? data_line : settle_without_numbers(beyond_limit);
}

std::optional<std::uint64_t> Sniffer::finish() {
  if (options_.columns.empty()) {
    titles_.refuse_alone();
    return std::nullopt;
  }
  if (const std::optional<std::uint64_t> data_line = settle_on_likeliest()) {
    return data_line;
  }
  settle_without_numbers("");
  refuse_rows_without_numbers();
  return std::nullopt;
}

// A sentence that has the column's name in it may pass for a header between blanks.
bool Sniffer::outweighs_labels(const Fit &fit) const {
  const SampleRow &row = rows_[fit.last];
  const Shape &data = row.shapes[fit.way];
  if (!options_.has_names()) {
    return row.line > labels_.last_line();
  }
  return !data.is_guessed ||
         (data.cells.size() == data.header.cells && data.looks.front() == Look::figure);
}

std::optional<std::uint64_t> Sniffer::settle_on_likeliest() {
  const std::optional<Fit> fit = likeliest_fit(rows_);
  if (labels_.last_line() != 0 && !(fit && outweighs_labels(*fit))) {
    return settle_on_labels();
  }
  return fit ? std::optional(settle(*fit)) : std::nullopt;
}

// Every line of a log is looked at on its own, so none is a heading.
std::uint64_t Sniffer::settle_on_labels() {
  dialect_ = labels_.dialect();
  return std::max<std::uint64_t>(options_.first_line, 1);
}

std::uint64_t Sniffer::settle(const Fit &fit) {
  dialect_ = dialect_of(rows_, fit, options_);
  check_headings(rows_, fit, dialect_, options_, source_, doubts_);
  return rows_[fit.first].line;
}

// The columns may be empty for a long while.
std::uint64_t Sniffer::settle_without_numbers(const std::string &addition) {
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

void Sniffer::refuse_rows_without_numbers() const {
  if (first_empty_line_ != 0) {
    throw Failure(place(source_, first_empty_line_) +
                  "no row has a number in the column; do the rows have the header's cells, and its "
                  "separator? --separator names another");
  }
}

} // namespace simdgray::cli
