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
bool has_number_in_column(const SampleRow &row, const Dialect &dialect) {
  if (dialect.is_comment(*row.text) || (dialect.header_line != 0 && !matters(*row.text))) {
    return false;
  }
  const Cells cells = RowScanner(dialect.separator).split(*row.text);
  const auto is_at = [&](std::size_t column) {
    return column < cells.size() && is_number(cells[column], dialect.notation);
  };
  // Data of one cell says nothing about the separator.
  return std::ranges::any_of(dialect.columns, is_at) ||
         (dialect.separator == 0 && std::ranges::any_of(row.shapes, &Shape::has_number));
}

// Under blanks, a header with more words than the data has cells may have two in one heading.
void check_width(Sample sample, const Fit &fit, const Dialect &dialect, const TableOptions &options,
                 const std::string &source) {
  const Shape &data = sample[fit.first].shapes[fit.way];
  const auto is_narrow = [&](const SampleRow &row) {
    return row.shapes[fit.way].cells.size() < dialect.cells;
  };
  if (data.is_guessed && !data.header.columns.empty() && std::ranges::max(dialect.columns) != 0 &&
      std::ranges::all_of(sample.subspan(fit.first), is_narrow)) {
    throw Failure(place(source, dialect.header_line) + "the header has " +
                  std::to_string(dialect.cells) + " words, but the rows have " +
                  std::to_string(data.cells.size()) + " cells; " + options.heading_advice() +
                  ", or give --separator space if each word is a column");
  }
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
  const Names index(names);
  std::size_t missing = 0;
  for (; missing + 1 < options.columns.size(); ++missing) {
    const std::optional<std::size_t> number = options.number_of(missing);
    const std::string &name = options.columns[missing];
    if (number ? *number >= names.size()
               : !index.find(name, place(source, line), options.heading_advice())) {
      break;
    }
  }
  if (!options.number_of(missing) && std::ranges::count(names, options.columns[missing]) != 0) {
    throw Failure(place(source, line) + "no row has a number under " +
                  excerpt(options.columns[missing]) + "; if a heading has a blank in it, " +
                  options.heading_advice() + addition);
  }
  throw Failure(
      place(source, line) + "there is no column " + excerpt(options.columns[missing]) +
      (names.empty() ? "; the table is empty" : "; the columns are " + list_names(names)) +
      addition);
}

} // namespace

void check_headings(Sample sample, const Fit &fit, const Dialect &dialect,
                    const TableOptions &options, const std::string &source, Doubts &doubts) {
  check_width(sample, fit, dialect, options, source);
  const Shape &data = sample[fit.first].shapes[fit.way];
  const std::uint64_t data_line = sample[fit.first].line;
  const auto doubt = [&](std::uint64_t line, const std::string &why) {
    doubts.add(line, [&] { return why; });
  };
  bool has_heading = dialect.header_line != 0;
  for (const SampleRow &above : sample.first(fit.first)) {
    const Shape &row = above.shapes[fit.way];
    if (check_radix(row, options, place(source, above.line)) || above.line < options.first_line ||
        row.names_columns()) {
      continue;
    }
    const bool is_header = row.header.line == 0 && !row.has_figure() && names_a_figure(row, data);
    const bool is_as_wide = row.cells.size() == dialect.cells;
    const bool is_setting =
        !data.header.columns.empty() && above.line < dialect.header_line && !is_as_wide;
    if (!is_header && !is_setting && has_number_in_column(above, dialect)) {
      doubt(above.line, std::string("the row is left as a heading, though it has ") +
                            (is_as_wide ? "the data's cells and " : "") +
                            "a number in the column; give " + first_line_option(above.line) +
                            " if it is data, or else " + first_line_option(data_line));
    } else if (dialect.header_line != 0 && above.line > dialect.header_line &&
               row.cells.size() != dialect.cells && look_of(trim(*above.text)) == Look::figure) {
      doubt(above.line, "the row has other cells than the header, and is left as it is");
    } else if (above.line == options.first_line && matters(*above.text)) {
      doubt(above.line, "the row has no number in the column, so it is left as a heading");
    }
    has_heading = has_heading || is_as_wide;
  }
  const auto is_code = [&](std::string_view cell) {
    return parse_number(cell, options.notation).problem == Problem::none;
  };
  if (!has_heading && options.first_line == 0 && data.cells.size() > 1 && !data.has_figure() &&
      std::ranges::all_of(data.cells, is_code)) {
    doubt(data_line,
          "taken as hexadecimal; if it is the header, give " + first_line_option(data_line + 1));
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
        message += shape.has_figure() && !options.makes_records
                       ? "; --keep-going leaves such cells as they are"
                       : "";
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
