// The doubts and the errors that a table's first rows can raise.
#include "above_data.hpp"

#include "column_names.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "scanner.hpp"

namespace simdgray::cli {
namespace {

// Vivado states the radix of each column under the header. Throws if another was only assumed.
bool check_radix(const Split &row, std::uint64_t line, const TableOptions &options) {
  constexpr std::string_view label = "Radix - ";
  if (row.cells.empty() || !row.cells.front().starts_with(label)) {
    return false;
  }
  for (std::string_view radix : row.values) {
    radix.remove_prefix(radix.starts_with(label) ? label.size() : 0);
    if (options.notation.assumed && radix != "UNSIGNED" && radix != "SIGNED") {
      throw BadInput(line, "the column's radix is {}, but decimal was assumed; {}", excerpt(radix),
                     radix == "HEX"      ? "give --from hex"
                     : radix == "BINARY" ? "give --from bin"
                                         : "export it in another");
    }
  }
  return true;
}

// Goes by the text alone, so that it does not depend on how the shape was chosen.
bool has_value_in_column(const SplitRow &row, const Shape &shape, bool may_be_damaged) {
  if (shape.is_comment(row.text) || (shape.header_line != 0 && !matters(row.text))) {
    return false;
  }
  const Cells cells = split(row.text, shape.separator);
  const auto is_at = [&](std::size_t column) {
    return column < cells.size() &&
           (is_number(cells[column], shape.notation) ||
            (may_be_damaged && !is_bracketed(cells[column]) && may_hold_value(cells[column])));
  };
  // Data of one cell says nothing about the separator.
  return std::ranges::any_of(shape.columns, is_at) ||
         (shape.separator == 0 && std::ranges::any_of(row.splits, &Split::has_number));
}

// Between blanks, a header with more words than the data has cells may have two in one heading.
void check_width(FirstRows data_rows, std::size_t way, const Shape &shape,
                 const TableOptions &options) {
  const Split &data = data_rows.front().splits[way];
  const auto is_narrow = [&](const SplitRow &row) {
    return row.splits[way].cells.size() < shape.cells;
  };
  if (data.is_guessed && !data.header.columns.empty() && std::ranges::max(shape.columns) != 0 &&
      std::ranges::all_of(data_rows, is_narrow)) {
    throw BadInput(shape.header_line,
                   "the header has {} words, but the rows have {} cells; {}, or give --separator "
                   "space if each word is a column",
                   shape.cells, data.cells.size(), options.heading_advice);
  }
}

// The header is likeliest to be the widest row without a figure, and of those the last.
[[noreturn]] void refuse_missing_column(FirstRows sample, const TableOptions &options,
                                        const char *addition) {
  Cells names;
  std::uint64_t line = 1;
  std::size_t most = 0;
  for (const SplitRow &row : sample) {
    const auto way =
        std::ranges::find_if(row.splits, [](auto &each) { return !each.cells.empty(); });
    if (way == row.splits.end()) {
      continue;
    }
    const auto empty = static_cast<std::size_t>(std::ranges::count(way->looks, Look::empty));
    const std::size_t filled = way->figures() != 0 ? 0 : way->cells.size() - empty;
    if (names.empty() || (filled != 0 && filled >= most)) {
      names = way->cells;
      line = row.line;
      most = filled;
    }
  }
  const Headings headings(names);
  const auto missing =
      std::ranges::find_if(options.columns, [&](const TableOptions::Column &column) {
        return column.index ? *column.index >= names.size() : headings.find(column.name).empty();
      });
  if (missing == options.columns.end()) {
    throw BadInput(line, "no row has a number under {}; if a heading has a blank in it, {}{}",
                   excerpt(options.columns.front().name), options.heading_advice, addition);
  }
  throw BadInput(line, "there is no column {}; {}{}", excerpt(missing->name),
                 names.empty() ? "the table is empty" : "the columns are " + list_headings(names),
                 addition);
}

// Throws if a row under the header has text in a column. False if this split lacks the columns.
bool has_empty_columns(FirstRows sample, std::size_t way, const TableOptions &options,
                       const char *addition) {
  const Split &last = sample.back().splits[way];
  const std::uint64_t header_line = last.as_header.value_or(last.header).line;
  bool has_columns = header_line != 0;
  for (const SplitRow &each : sample) {
    const Split &row = each.splits[way];
    has_columns = has_columns || !row.columns.empty();
    if (each.line > header_line && !row.columns.empty() && !check_radix(row, each.line, options) &&
        !std::ranges::all_of(row.values, is_bracketed)) {
      const std::string_view text = row.values.front();
      throw BadInput(each.line, "{} {}{}", excerpt(text),
                     explain(Problem::not_a_number, text, options.notation), addition);
    }
  }
  return has_columns && !last.is_guessed;
}

} // namespace

void check_above_data(FirstRows sample, std::size_t way, std::size_t first,
                      const TableOptions &options, Shape &shape) {
  check_width(sample.subspan(first), way, shape, options);
  const Split &data = sample[first].splits[way];
  bool has_heading = shape.header_line != 0;
  for (const SplitRow &above : sample.first(first)) {
    const Split &row = above.splits[way];
    if (check_radix(row, above.line, options) || above.line < options.first_line ||
        row.names_columns()) {
      continue;
    }
    const bool is_named = row.names_a_figure(data);
    // The units dB, A and F are hexadecimal numbers too, but no column of those is written so.
    const auto is_unit = [](std::string_view cell) {
      return cell.size() == 1 ||
             (cell != lower_case(cell) && cell.front() == ascii_lower(cell.front()));
    };
    const bool is_header = is_named && row.figures() == 0 &&
                           (row.header.line == 0 || std::ranges::all_of(row.values, is_unit));
    const bool is_as_wide = row.cells.size() == shape.cells;
    const bool is_under_header = shape.header_line != 0 && above.line > shape.header_line;
    const bool is_setting =
        above.line < shape.header_line && (is_named || (options.has_names() && !is_as_wide));
    if (!is_header && !is_setting &&
        has_value_in_column(above, shape, is_under_header && !is_named)) {
      shape.doubts.push_back(
          {above.line,
           fmt::format("the row is taken for a heading, but has a number in the column; "
                       "give --first-line {} if it is data, or else --first-line {}",
                       above.line, shape.data_line)});
    } else if (is_under_header && shape.has_other_separator(above.text)) {
      shape.doubts.push_back({above.line, other_separator});
    }
    has_heading = has_heading || is_as_wide;
  }
  const auto is_code = [&](std::string_view cell) {
    return parse_number(cell, options.notation).problem == Problem::none;
  };
  if (!has_heading && options.first_line == 0 && data.cells.size() > 1 && data.figures() == 0 &&
      std::ranges::all_of(data.cells, is_code)) {
    shape.doubts.push_back(
        {shape.data_line, fmt::format("the row may be hexadecimal numbers or the header; give "
                                      "--first-line {} if it is data, or else --first-line {}",
                                      shape.data_line, shape.data_line + 1)});
  }
}

Shape shape_without_numbers(FirstRows sample, const TableOptions &options, const char *addition) {
  for (std::size_t way = 0; !sample.empty() && way < sample.back().splits.size(); ++way) {
    if (!has_empty_columns(sample, way, options, addition)) {
      continue;
    }
    const Split &last = sample.back().splits[way];
    const Header header = last.as_header.value_or(last.header);
    // A row that lacks the separator is not split, but still is one cell.
    const std::size_t last_cells = std::max<std::size_t>(last.cells.size(), 1);
    Shape shape{.separator = last.separator,
                .columns = header.columns,
                .cells = header.line != 0 ? header.cells : last_cells,
                .header_line = header.line,
                .data_line = sample.back().line + 1,
                .notation = options.notation};
    shape.notation.implied_mark = implied_decimal_mark(last.separator);
    for (const SplitRow &row : sample) {
      shape.columns = shape.columns.empty() ? row.splits[way].columns : shape.columns;
      const bool may_be_data = std::ranges::any_of(row.splits, &Split::figures) ||
                               (header.line != 0 && row.splits[way].cells.empty());
      if (shape.empty_line == 0 && row.line > header.line && row.line >= options.first_line &&
          matters(row.text) && may_be_data) {
        shape.empty_line = row.line;
      }
    }
    return shape;
  }
  refuse_missing_column(sample, options, addition);
}

} // namespace simdgray::cli
