#include "row_shape.hpp"

#include "column_names.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// A decimal comma does not count.
bool has_separator(std::string_view row, std::string_view separators) {
  for (std::size_t at = 0; (at = row.find_first_of(separators, at)) != npos; ++at) {
    if (row[at] != ',' || at == 0 || at + 1 == row.size() || !is_digit(row[at - 1]) ||
        !is_digit(row[at + 1])) {
      return true;
    }
  }
  return false;
}

// Blanks split only a row that has no other separator; tabs count as blanks in a table of those.
Cells split_row(std::string_view row, const Shape &shape, const Shape &above, bool is_given) {
  Cells cells = RowScanner(shape.separator).split(row);
  const bool goes_on =
      cells.size() == above.cells.size() && (above.has_number || above.names_columns());
  const bool is_foreign = shape.is_guessed && has_separator(row, goes_on ? ";|," : "\t;|,");
  return is_foreign || (cells.size() == 1 && shape.separator != 0 && !is_given) ? Cells() : cells;
}

// The index of each column, by its number or else by `find`. None unless all are there.
std::vector<std::size_t> find_columns(const TableOptions &options, auto find) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < options.columns.size(); ++i) {
    const std::optional<std::size_t> number = options.number_of(i);
    const std::optional<std::size_t> index = number ? number : find(options.columns[i]);
    if (!index) {
      return {};
    }
    columns.push_back(*index);
  }
  return columns;
}

// Also 1 234, so that it is refused rather than split.
bool is_numeric(std::string_view cell, const TableOptions &options) {
  const bool is_grouped = cell.size() > 4 && cell.rfind(' ') == cell.size() - 4 &&
                          cell.find_first_not_of("0123456789 ") == npos;
  return is_grouped || (options.takes_truth && parse_truth(cell)) ||
         is_number(cell, options.notation);
}

Shape with_columns(Shape shape, const std::vector<std::size_t> &columns,
                   const TableOptions &options) {
  if (columns.empty() || std::ranges::min(columns) >= shape.cells.size()) {
    return shape;
  }
  shape.columns = columns;
  for (const std::size_t column : columns) {
    const Labelled cell(column < shape.cells.size() ? shape.cells[column] : "");
    shape.labels.push_back(cell.label);
    if (!cell.value.empty()) {
      shape.values.push_back(cell.value);
    }
  }
  const bool is_sample = shape.header.line != 0 && shape.looks.front() == Look::figure;
  shape.has_number = std::ranges::any_of(shape.values, [&](std::string_view value) {
    return is_numeric(value, options) ||
           (options.keep_going && (is_sample || is_missing_value(value) || is_placeholder(value)));
  });
  return shape;
}

// By the header, or else by the row's own labels.
Shape with_columns_found(const Shape &shape, std::string_view row, const TableOptions &options) {
  std::vector<std::size_t> columns = shape.header.columns;
  // R gives the labels of its rows no name.
  if (shape.cells.size() == shape.header.cells + 1 && trim(row).starts_with('"') &&
      !shape.cells.back().empty()) {
    std::ranges::for_each(columns, [](std::size_t &column) { ++column; });
  }
  Shape by_header = with_columns(shape, columns, options);
  if (by_header.has_number) {
    return by_header;
  }
  columns = find_columns(options, [&](auto &name) { return find_label(shape.cells, name); });
  const Shape by_itself = with_columns(shape, columns, options);
  return by_itself.has_number || by_header.columns.empty() ? by_itself : by_header;
}

// A header has the names or, for columns that go by number, text in them and no figure.
std::optional<Header> as_header(const Shape &shape, std::string_view row, std::uint64_t line,
                                const TableOptions &options, const std::string &source) {
  const bool is_comment = !comment_mark(row, shape.separator).empty();
  Cells cells = shape.cells;
  if (shape.separator == blanks && is_comment && cells.front().size() == 1) {
    cells.erase(cells.begin());
  }
  Header header{line, cells.size(), without_empty_end(cells), {}};
  bool is_by_name = false;
  const std::vector<std::size_t> columns = find_columns(options, [&](const std::string &name) {
    is_by_name = true;
    // A word may well stand twice in a title.
    const auto is_name = [&](std::string_view cell) { return same_ascii_letters(cell, name); };
    return shape.is_guessed && std::ranges::count_if(cells, is_name) > 1
               ? std::nullopt
               : find_name(cells, name, place(source, line));
  });
  if (is_by_name) {
    header.columns = columns;
    return columns.empty() ? std::nullopt : std::optional(header);
  }
  if (is_comment || line < options.first_line || shape.values.empty() || shape.has_figure()) {
    return std::nullopt;
  }
  header.line = shape.header.cells == cells.size() ? shape.header.line : line; // units follow it
  return header;
}

} // namespace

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

bool Shape::has_figure() const { return std::ranges::count(looks, Look::figure) != 0; }

bool Shape::is_labelled() const { return !std::ranges::all_of(labels, &std::string_view::empty); }

bool SampleRow::names_columns() const {
  return std::ranges::any_of(
      shapes, [](const Shape &shape) { return !shape.is_guessed && shape.names_columns(); });
}

std::string separators_for(const TableOptions &options, std::string_view first_line) {
  using namespace std::string_view_literals;
  if (options.separator) {
    return {*options.separator};
  }
  first_line = content_of(first_line);
  return std::string(first_line.starts_with("sep=") ? first_line.substr(4, 1) : "")
      .append("\t;|, \0"sv);
}

SampleRow describe_row(std::string_view text, std::uint64_t line, const SampleRow *above,
                       std::string_view separators, const TableOptions &options,
                       const std::string &source) {
  SampleRow row{std::make_unique<const std::string>(text), line, {}};
  const Shape none;
  for (const char separator : separators) {
    const Shape &before = above != nullptr ? above->shapes[row.shapes.size()] : none;
    Shape shape;
    shape.separator = separator;
    shape.is_guessed = separator == blanks && !options.separator;
    shape.header = before.as_header.value_or(before.header);
    shape.cells = split_row(*row.text, shape, before, options.separator.has_value());
    for (const std::string_view cell : shape.cells) {
      shape.looks.push_back(options.takes_truth && parse_truth(cell) ? Look::figure
                                                                     : look_of(cell));
    }
    if (!shape.cells.empty()) {
      shape = with_columns_found(shape, text, options);
      const bool may_be_data =
          line == options.first_line ||
          (line > options.first_line &&
           (comment_mark(text, separator).empty() ||
            (is_joined_to_mark(text) && shape.cells.size() == shape.header.cells)));
      shape.has_number = shape.has_number && may_be_data;
      if (!shape.has_number) {
        shape.as_header = as_header(shape, text, line, options, source);
      }
      if (!may_be_data) {
        shape.columns.clear();
      }
    }
    row.shapes.push_back(std::move(shape));
  }
  return row;
}

std::size_t without_empty_end(const Cells &cells) {
  std::size_t count = cells.size();
  while (count > 1 && cells[count - 1].empty()) {
    --count;
  }
  return count;
}

} // namespace simdgray::cli
