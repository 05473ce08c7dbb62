#include "row_shape.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/column_names.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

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

Shape with_columns(Shape shape, const std::vector<std::size_t> &columns,
                   const TableOptions &options) {
  if (columns.empty() || std::ranges::min(columns) >= shape.cells.size()) {
    return shape;
  }
  shape.columns = columns;
  for (const std::size_t column : columns) {
    if (column < shape.cells.size() && !shape.cells[column].empty()) {
      shape.values.push_back(shape.cells[column]);
    }
  }
  const bool is_sample = shape.header.line != 0 && shape.looks.front() == Look::figure;
  shape.has_number = std::ranges::any_of(shape.values, [&](std::string_view value) {
    return options.is_numeric(value) ||
           (options.keep_going && (is_sample || is_missing_value(value) || is_placeholder(value)));
  });
  return shape;
}

// By the header, or else by their numbers.
Shape with_columns_found(const Shape &shape, std::string_view row, const TableOptions &options) {
  std::vector<std::size_t> columns = shape.header.columns;
  // R gives the labels of its rows no name.
  if (shape.cells.size() == shape.header.cells + 1 && trim(row).starts_with('"') &&
      !shape.cells.back().empty()) {
    std::ranges::for_each(columns, [](std::size_t &column) { ++column; });
  }
  if (columns.empty()) {
    columns = find_columns(options, [](auto &) { return std::optional<std::size_t>(); });
  }
  return with_columns(shape, columns, options);
}

// A unit in brackets belongs to the word before it. Where headings stand well apart, so does any
// word that follows a single space.
Cells join_headings(const Cells &words) {
  const auto gap = [](std::string_view a, std::string_view b) {
    return std::string_view(a.data() + a.size(), b.data());
  };
  const auto stand_apart = [&](auto a, auto b) { return gap(a, b) != " "; };
  const bool has_wide_gaps = std::ranges::adjacent_find(words, stand_apart) != words.end();
  Cells headings;
  for (const std::string_view word : words) {
    if (!headings.empty() &&
        (is_bracketed(word) || (has_wide_gaps && !stand_apart(headings.back(), word)))) {
      headings.back() = {headings.back().data(), word.data() + word.size()};
    } else {
      headings.push_back(word);
    }
  }
  return headings;
}

// A header has the names or, for columns that go by number, text in them and no figure.
std::optional<Header> as_header(const Shape &shape, std::string_view row, std::uint64_t line,
                                const TableOptions &options, const std::string &source) {
  const bool is_comment = !comment_mark(row, shape.separator).empty();
  Cells cells = shape.cells;
  if (shape.separator == blanks && is_comment && cells.front().size() == 1) {
    cells.erase(cells.begin());
  }
  const auto header_of = [&](const Cells &names) {
    const Names index(names);
    const auto find = [&](const std::string &name) {
      // A word may well stand twice in a title.
      const auto is_name = [&](std::string_view cell) { return same_ascii_letters(cell, name); };
      return shape.is_guessed && std::ranges::count_if(names, is_name) > 1
                 ? std::nullopt
                 : index.find(name, place(source, line), options.heading_advice());
    };
    return Header{line, names.size(), without_empty_end(names), find_columns(options, find), {}};
  };
  Header header = header_of(cells);
  if (options.has_names()) {
    const Header joined = shape.separator == blanks ? header_of(join_headings(cells)) : Header();
    if (header.columns.empty()) {
      return joined.columns.empty() ? std::nullopt : std::optional(joined);
    }
    header.joined = joined.columns.empty() ? nullptr : std::make_shared<Header>(joined);
    return header;
  }
  header.columns.clear();
  if (is_comment || line < options.first_line || shape.values.empty() || shape.has_figure()) {
    return std::nullopt;
  }
  header.line = shape.header.cells == cells.size() ? shape.header.line : line; // units follow it
  return header;
}

} // namespace

bool Shape::has_figure() const { return std::ranges::count(looks, Look::figure) != 0; }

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
    if (const auto joined = shape.header.joined; joined && joined->cells == shape.cells.size()) {
      shape.header = *joined;
    }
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

} // namespace simdgray::cli
