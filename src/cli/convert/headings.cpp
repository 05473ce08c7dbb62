#include "headings.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/column_names.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

std::string first_line_option(std::uint64_t line) { return "--first-line " + std::to_string(line); }

// Vivado states the radix of each column under the header. Throws if another was only assumed.
bool check_radix(const Shape &row, const TableOptions &options, const std::string &where) {
  constexpr std::string_view label = "Radix - ";
  if (row.cells.empty() || !row.cells.front().starts_with(label)) {
    return false;
  }
  for (std::string_view radix : row.values) {
    radix.remove_prefix(radix.starts_with(label) ? label.size() : 0);
    if (options.notation.assumed && radix != "UNSIGNED" && radix != "SIGNED") {
      throw Failure(where + "the column's radix is " + excerpt(radix) +
                    ", but decimal was assumed; " +
                    (radix == "HEX"      ? "give --from hex"
                     : radix == "BINARY" ? "give --from bin"
                                         : "export it in another"));
    }
  }
  return true;
}

// By the text alone, so that this does not depend on how the dialect was chosen.
bool could_be_data(std::string_view row, const Dialect &dialect) {
  const Cells cells = RowScanner(dialect.separator).split(row);
  if (cells.size() != dialect.cells || dialect.is_comment(row) ||
      (dialect.header_line != 0 && !matters(row))) {
    return false;
  }
  for (std::size_t i = 0; i < dialect.columns.size(); ++i) {
    const Labelled cell(dialect.columns[i] < cells.size() ? cells[dialect.columns[i]] : "");
    if (cell.label == (dialect.labels.empty() ? "" : dialect.labels[i]) &&
        is_number(cell.value, dialect.notation)) {
      return true;
    }
  }
  return false;
}

// The header is likeliest to be the widest row without a figure, and of those the last.
[[noreturn]] void fail_without_column(Sample sample, const TableOptions &options,
                                      const std::string &source, const std::string &addition) {
  Cells names;
  std::uint64_t line = 1;
  std::size_t most = 0;
  for (const SampleRow &row : sample) {
    const auto shape = std::ranges::find_if(row.shapes, [](auto &s) { return !s.cells.empty(); });
    const auto empty = static_cast<std::size_t>(std::ranges::count(shape->looks, Look::empty));
    const std::size_t filled = shape->has_figure() ? 0 : shape->cells.size() - empty;
    if (names.empty() || (filled != 0 && filled >= most)) {
      names = shape->cells;
      line = row.line;
      most = filled;
    }
  }
  std::size_t missing = 0;
  for (; missing + 1 < options.columns.size(); ++missing) {
    const std::optional<std::size_t> number = options.number_of(missing);
    const std::string &name = options.columns[missing];
    if (number ? *number >= names.size()
               : !find_name(names, name, place(source, line)) && !find_label(names, name)) {
      break;
    }
  }
  throw Failure(
      place(source, line) + "there is no column " + excerpt(options.columns[missing]) +
      (names.empty() ? "; the table is empty" : "; the columns are " + list_names(names)) +
      addition);
}

} // namespace

void check_headings(Sample sample, const Fit &fit, const Dialect &dialect,
                    const TableOptions &options, const std::string &source) {
  const Shape &data = sample[fit.first].shapes[fit.way];
  const std::uint64_t data_line = sample[fit.first].line;
  Warning doubt;
  bool has_heading = dialect.header_line != 0;
  for (const SampleRow &above : sample.first(fit.first)) {
    const Shape &row = above.shapes[fit.way];
    const std::string where = place(source, above.line);
    if (check_radix(row, options, where) || above.line < options.first_line ||
        row.names_columns()) {
      continue;
    }
    const bool is_header = row.header.line == 0 && !row.has_figure() && names_a_figure(row, data);
    if (!is_header && could_be_data(*above.text, dialect)) {
      doubt.give(where, "the row is left as a heading, though it has the data's cells and a number "
                        "in the column; give " +
                            first_line_option(above.line) + " if it is data, or else " +
                            first_line_option(data_line));
    } else if (dialect.header_line != 0 && above.line > dialect.header_line &&
               row.cells.size() != dialect.cells && look_of(trim(*above.text)) == Look::figure) {
      doubt.give(where, "the row has other cells than the header, and is left as it is");
    } else if (above.line == options.first_line && matters(*above.text)) {
      doubt.give(where, "the row has no number in the column, so it is left as a heading");
    }
    has_heading = has_heading || row.cells.size() == dialect.cells;
  }
  const auto is_code = [&](std::string_view cell) {
    return parse_number(cell, options.notation).problem == Problem::none;
  };
  if (!has_heading && options.first_line == 0 && data.cells.size() > 1 && !data.has_figure() &&
      std::ranges::all_of(data.cells, is_code)) {
    doubt.give(place(source, data_line), "taken as hexadecimal; if it is the header, give " +
                                             first_line_option(data_line + 1));
  }
}

std::size_t way_without_numbers(Sample sample, const TableOptions &options,
                                const std::string &source, const std::string &addition) {
  for (std::size_t way = 0; !sample.empty() && way < sample.back().shapes.size(); ++way) {
    const Shape &last = sample.back().shapes[way];
    const std::uint64_t header_line = last.as_header.value_or(last.header).line;
    bool has_columns = header_line != 0;
    for (const SampleRow &row : sample) {
      const Shape &shape = row.shapes[way];
      const std::string where = place(source, row.line);
      has_columns = has_columns || !shape.columns.empty();
      if (row.line > header_line && !shape.columns.empty() && !check_radix(shape, options, where) &&
          !std::ranges::all_of(shape.values, is_bracketed)) {
        const std::string_view text = shape.values.front();
        std::string message = where + excerpt(text) + " ";
        message += explain(Problem::not_a_number, text, options.notation);
        message += shape.has_figure() ? "; --keep-going leaves such cells as they are" : "";
        throw Failure(message + addition);
      }
    }
    if (has_columns && !last.is_guessed) {
      return way;
    }
  }
  fail_without_column(sample, options, source, addition);
}

} // namespace simdgray::cli
