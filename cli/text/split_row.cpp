// Splits a row in every way, and finds the columns in it by the header above.
#include "split_row.hpp"

#include "column_names.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "scanner.hpp"

namespace simdgray::cli {
namespace {

// Blanks split only a row that has no other separator; tabs count as blanks in a table of those.
Cells cells_of(std::string_view row, const Split &way, const Split &above, bool is_given) {
  Cells cells = split(row, way.separator);
  const bool goes_on =
      cells.size() == above.cells.size() && (above.has_number || above.names_columns());
  const bool is_foreign = way.is_guessed && has_separator(row, goes_on ? ";|," : "\t;|,");
  return is_foreign || (cells.size() == 1 && way.separator != 0 && !is_given) ? Cells() : cells;
}

// The index of each column, by its number or else by `find`. None unless all are there.
std::vector<std::size_t> find_columns(const TableOptions &options, auto find) {
  std::vector<std::size_t> columns;
  for (const TableOptions::Column &column : options.columns) {
    const std::optional<std::size_t> index = column.index ? column.index : find(column.name);
    if (!index) {
      return {};
    }
    columns.push_back(*index);
  }
  return columns;
}

void take_values(Split &way, std::string_view row, const TableOptions &options) {
  std::vector<std::size_t> columns = way.header.columns;
  // R gives the labels of its rows no name.
  if (way.cells.size() == way.header.cells + 1 && trim(row).starts_with('"') &&
      !way.cells.back().empty()) {
    std::ranges::for_each(columns, [](std::size_t &column) { ++column; });
  }
  if (columns.empty()) {
    columns = find_columns(options, [](auto &) { return std::optional<std::size_t>(); });
  }
  if (columns.empty() || std::ranges::min(columns) >= way.cells.size()) {
    return;
  }
  way.columns = std::move(columns);
  for (const std::size_t column : way.columns) {
    if (column < way.cells.size() && !way.cells[column].empty()) {
      way.values.push_back(way.cells[column]);
    }
  }
  const bool is_sample = way.header.line != 0 && way.looks.front() == Look::figure;
  way.has_number = std::ranges::any_of(way.values, [&](std::string_view value) {
    return options.is_numeric(value) ||
           (options.keep_going && (is_sample || is_missing_value(value) || is_placeholder(value)));
  });
}

// A unit in brackets belongs to the word before it. Where headings stand well apart, so does any
// word that follows a single space.
Cells join_headings(const Cells &words) {
  const auto stand_apart = [](std::string_view a, std::string_view b) {
    return std::string_view(a.data() + a.size(), b.data()) != " ";
  };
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

Header header_of(const Cells &cells, const Split &way, std::uint64_t line,
                 const TableOptions &options) {
  const Headings headings(cells);
  const auto find = [&](const std::string &name) -> std::optional<std::size_t> {
    const std::span<const std::size_t> found = headings.find(name);
    if (!found.empty() && found.front() >= most_headings) {
      throw BadInput(line, "the column {} lies beyond the limit of 65,536 columns", excerpt(name));
    }
    if (found.size() > 1 && !way.is_guessed) { // a word may well stand twice in a title
      throw BadInput(line, "columns {} and {} are both named {}; {}", found[0] + 1, found[1] + 1,
                     excerpt(name), options.heading_advice);
    }
    return found.size() == 1 ? std::optional(found.front()) : std::nullopt;
  };
  return {line, cells.size(), find_columns(options, find)};
}

// A header has the names or, for columns that go by number, text in them and no figure.
std::optional<Header> as_header(const Split &way, const TextLine &row,
                                const TableOptions &options) {
  const bool is_comment = !comment_mark(row.text, way.separator).empty();
  if (!options.has_names()) {
    if (is_comment || row.number < options.first_line || way.values.empty() || way.figures() != 0) {
      return std::nullopt;
    }
    const bool is_of_units = way.header.cells == way.cells.size();
    return Header{is_of_units ? way.header.line : row.number, way.cells.size()};
  }
  Cells cells = way.cells;
  if (way.separator == blanks && is_comment && cells.front().size() == 1) {
    cells.erase(cells.begin());
  }
  Header header = header_of(cells, way, row.number, options);
  Header joined = way.separator == blanks
                      ? header_of(join_headings(cells), way, row.number, options)
                      : Header();
  if (header.columns.empty()) {
    return joined.columns.empty() ? std::nullopt : std::optional(joined);
  }
  header.joined = joined.columns.empty() ? nullptr : std::make_shared<Header>(std::move(joined));
  return header;
}

} // namespace

std::ptrdiff_t Split::figures() const { return std::ranges::count(looks, Look::figure); }

bool Split::names_a_figure(const Split &data) const {
  std::vector<Look> others = data.looks;
  for (const std::size_t column : data.columns) {
    if (column < others.size()) {
      others[column] = Look::empty;
    }
  }
  const auto agree = [](Look own, Look other) {
    return own != Look::word || other != Look::figure;
  };
  const auto [own, other] = std::ranges::mismatch(looks, others, agree);
  return own != looks.end() && other != others.end();
}

bool SplitRow::is_header() const {
  return std::ranges::any_of(
      splits, [](const Split &way) { return !way.is_guessed && way.names_columns(); });
}

SplitRow split_row(const TextLine &row, const SplitRow *above, std::string_view separators,
                   const TableOptions &options) {
  SplitRow made{row.text, row.number, {}};
  const Split none;
  for (const char separator : separators) {
    const Split &before = above != nullptr ? above->splits[made.splits.size()] : none;
    Split &way = made.splits.emplace_back();
    way.separator = separator;
    way.is_guessed = separator == blanks && !options.separator;
    way.header = before.as_header.value_or(before.header);
    way.cells = cells_of(row.text, way, before, options.separator.has_value());
    if (const auto joined = way.header.joined; joined && joined->cells == way.cells.size()) {
      way.header = *joined;
    }
    if (way.cells.empty()) {
      continue;
    }
    for (const std::string_view cell : way.cells) {
      way.looks.push_back(options.takes_truth && parse_truth(cell) ? Look::figure : look_of(cell));
    }
    take_values(way, row.text, options);
    const bool may_be_data =
        row.number == options.first_line ||
        (row.number > options.first_line &&
         (comment_mark(row.text, separator).empty() ||
          (is_joined_to_mark(row.text) && way.cells.size() == way.header.cells)));
    way.has_number = way.has_number && may_be_data;
    if (!way.has_number) {
      way.as_header = as_header(way, row, options);
    }
    if (!may_be_data) {
      way.columns.clear();
    }
  }
  return made;
}

} // namespace simdgray::cli
