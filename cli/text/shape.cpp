// The search for the data: the first run of rows that one separator splits alike.
#include "shape.hpp"

#include "above_data.hpp"
#include "log_shape.hpp"
#include "scanner.hpp"

namespace simdgray::cli {
namespace {

// Rows that one separator splits alike.
struct RowRun {
  std::size_t way; // among the splits of a row
  std::size_t first;
  std::size_t last;
};

// The words of one column are written alike: left and right, or ch1 and ch2, but not Run and raw:.
bool are_written_alike(std::string_view a, std::string_view b) {
  const auto kind = [](char c) {
    return is_digit(c) ? '0' : !is_letter(c) ? '-' : c == ascii_lower(c) ? 'a' : 'A';
  };
  return kind(a.front()) == kind(b.front()) && kind(a.back()) == kind(b.back());
}

bool begin_the_same(const Split &a, const Split &b) {
  const auto start = [](const Split &row) {
    const std::string_view cell = row.cells.front();
    return row.looks.front() == Look::word ? cell.substr(0, cell.find_first_of("=:")) : cell;
  };
  return start(a) == start(b);
}

// For a row above the data: whether it is data too, even if short or damaged.
bool belongs_with(const Split &row, const Split &data) {
  if (row.names_a_figure(data)) {
    return row.has_number && row.figures() != 0 && row.header.cells == row.cells.size() &&
           !row.is_guessed;
  }
  // Dates and counts stand in titles too, so between blanks a sample has to begin with a figure.
  const bool may_be_sample =
      row.is_guessed ? row.looks.front() == Look::figure : row.figures() != 0;
  if (row.cells.size() != data.cells.size()) {
    return row.has_number &&
           (row.is_guessed ? (may_be_sample && row.figures() > 1) || begin_the_same(row, data)
                           : may_be_sample);
  }
  if (row.has_number) {
    return row.looks.front() != Look::word || data.looks.front() != Look::word ||
           row.is_under_header() || are_written_alike(row.cells.front(), data.cells.front());
  }
  const bool has_other_figure =
      row.figures() > std::ranges::count(row.values, Look::figure, look_of);
  return (may_be_sample && has_other_figure) || std::ranges::any_of(row.values, is_missing_value) ||
         std::ranges::any_of(row.values, is_placeholder);
}

// The run goes up from a row with a number, but not past a header.
RowRun run_up_from(FirstRows sample, std::size_t way, std::size_t last) {
  const Split &data = sample[last].splits[way];
  RowRun run{way, last, last};
  for (std::size_t at = last; at-- != 0;) {
    const Split &row = sample[at].splits[way];
    if (sample[at].is_header() || row.names_columns()) {
      break;
    }
    if (row.columns.empty() || row.values.empty()) {
      continue;
    }
    if (belongs_with(row, data)) {
      run.first = at;
    } else if (row.is_guessed || row.names_a_figure(data)) {
      break;
    }
  }
  return run;
}

// Two rows of data settle the shape. A header or --separator stands for one, and a header with the
// names for both. Rows that begin with differing words, as settings do, need a third.
bool is_settled(FirstRows sample, const RowRun &run, const TableOptions &options) {
  const Split &data = sample[run.last].splits[run.way];
  // Between blanks, any title of the right length would pass for a header.
  const bool has_header = data.is_under_header() && !data.is_guessed && data.figures() != 0;
  if (sample[run.last].line == options.first_line || (has_header && !data.header.columns.empty())) {
    return true;
  }
  std::size_t support = has_header || (options.separator && data.figures() != 0) ? 2 : 1;
  bool may_be_setting = data.looks.front() != Look::figure;
  for (const SplitRow &above : sample.subspan(run.first, run.last - run.first)) {
    if (const Split &row = above.splits[run.way]; row.has_number) {
      ++support;
      may_be_setting = may_be_setting && !begin_the_same(row, data);
    }
  }
  return support >= (may_be_setting ? 3 : 2);
}

// A run under a header goes first, then one that reaches further down, then the likelier separator.
std::optional<RowRun> best_of(const std::vector<RowRun> &runs, FirstRows sample) {
  const auto best = std::ranges::max_element(runs, {}, [&](const RowRun &run) {
    return std::pair(sample[run.last].splits[run.way].is_under_header(), run.last);
  });
  return best != runs.end() ? std::optional(*best) : std::nullopt;
}

// The best run that the newest row settles.
std::optional<RowRun> settled_run(FirstRows sample, const TableOptions &options) {
  std::vector<RowRun> runs;
  for (std::size_t way = 0; way < sample.back().splits.size(); ++way) {
    if (sample.back().splits[way].has_number) {
      if (const RowRun run = run_up_from(sample, way, sample.size() - 1);
          is_settled(sample, run, options)) {
        runs.push_back(run);
      }
    }
  }
  return best_of(runs, sample);
}

// The best run when no more rows will come.
std::optional<RowRun> likeliest_run(FirstRows sample) {
  std::vector<RowRun> runs;
  for (std::size_t way = 0; !sample.empty() && way < sample.back().splits.size(); ++way) {
    for (std::size_t at = sample.size(); at-- != 0;) {
      const Split &row = sample[at].splits[way];
      if (row.has_number) {
        runs.push_back(run_up_from(sample, way, at));
      }
      // Above a row of another kind of table, blanks are those of a title.
      const bool is_foreign = sample[at].text.find_first_of("\t;|,") != npos ||
                              std::ranges::any_of(sample[at].splits, &Split::has_number);
      if (row.has_number || sample[at].is_header() ||
          (row.is_guessed && row.cells.empty() && is_foreign)) {
        break;
      }
    }
  }
  return best_of(runs, sample);
}

// A header goes before labels, and so does a number in a column that goes by its number. But a
// sentence with the column's name in it may pass for a header between blanks, so there the row must
// fit it and begin with a figure.
bool goes_before_labels(FirstRows sample, const RowRun &run, const LogShape &log,
                        const TableOptions &options) {
  const Split &data = sample[run.last].splits[run.way];
  return !options.has_names() ? sample[run.last].line >= log.last_line()
                              : !data.is_guessed || (data.cells.size() == data.header.cells &&
                                                     data.looks.front() == Look::figure);
}

Shape shape_of(FirstRows sample, const RowRun &run, const TableOptions &options) {
  const SplitRow &first = sample[run.first];
  const Split &data = first.splits[run.way];
  const Header &header = data.header;
  Shape shape{.separator = data.separator,
              .columns = data.columns,
              .cells = data.cells.size(),
              .data_line = first.line,
              .notation = options.notation,
              .first_values = {data.values.begin(), data.values.end()}};
  if (!header.columns.empty()) {
    shape.cells = header.cells + (data.columns.front() - header.columns.front());
  } else if (header.line != 0 && !data.is_guessed && header.cells > shape.cells) {
    shape.cells = header.cells;
  }
  shape.header_line = !header.columns.empty() || header.cells == shape.cells ? header.line : 0;
  if (first.line == options.first_line) {
    shape.data_mark = comment_mark(first.text, data.separator);
  }
  shape.notation.implied_mark = implied_decimal_mark(data.separator);
  const auto fraction = std::ranges::find_if(data.cells, decimal_mark_in);
  shape.notation.seen_mark = fraction != data.cells.end() ? decimal_mark_in(*fraction) : '\0';
  check_above_data(sample, run.way, run.first, options, shape);
  return shape;
}

// The least likely to occur by chance is first, and last is that of a table with one column.
std::string separators_for(const TableOptions &options, char stated) {
  using namespace std::string_view_literals;
  return options.separator ? std::string{*options.separator}
                           : std::string(stated != 0 ? 1 : 0, stated).append("\t;|, \0"sv);
}

} // namespace

char stated_separator(std::string_view first_line) {
  first_line = content_of(first_line);
  return first_line.starts_with("sep=") && first_line.size() > 4 ? first_line[4] : '\0';
}

ShapeSearch find_shape(std::span<const TextLine> rows, const TableOptions &options, bool are_all) {
  const char stated = !rows.empty() && rows[0].number == 1 ? stated_separator(rows[0].text) : '\0';
  const std::string separators = separators_for(options, stated);
  std::vector<SplitRow> sample;
  LogShape log(options);
  ShapeSearch search;
  std::size_t counted = 0; // towards the limit
  for (const TextLine &text : rows.subspan(stated != 0 ? 1 : 0)) {
    SplitRow row = split_row(text, sample.empty() ? nullptr : &sample.back(), separators, options);
    const bool is_labelled = log.add(row);
    for (Split &way : row.splits) {
      if (is_labelled && way.is_guessed) {
        way.as_header.reset(); // `pos = 6` names no column
      }
      search.header_line = way.names_columns() ? row.line : search.header_line;
    }
    search.has_label = log.last_line() != 0;
    counted += row.line >= options.first_line && matters(row.text) ? 1U : 0U;
    sample.push_back(std::move(row));

    const std::optional<RowRun> run = settled_run(sample, options);
    if (run && (!log.is_settled() || goes_before_labels(sample, *run, log, options))) {
      return {shape_of(sample, *run, options)};
    }
    if (log.is_settled()) {
      return {log.shape()};
    }
    if (counted > most_rows_above_data) {
      break;
    }
  }
  const bool is_at_limit = counted > most_rows_above_data;
  if (!are_all && !is_at_limit) {
    return search;
  }
  const std::optional<RowRun> run = likeliest_run(sample);
  if (run && (log.last_line() == 0 || goes_before_labels(sample, *run, log, options))) {
    return {shape_of(sample, *run, options)};
  }
  return {log.last_line() != 0
              ? log.shape()
              : shape_without_numbers(sample, options, is_at_limit ? beyond_limit : "")};
}

bool TableOptions::has_names() const {
  return std::ranges::any_of(columns, [](const Column &column) { return !column.index; });
}

// Also 1 234, so that it is refused rather than split.
bool TableOptions::is_numeric(std::string_view cell) const {
  const bool is_grouped = cell.size() > 4 && cell.rfind(' ') == cell.size() - 4 &&
                          cell.find_first_not_of("0123456789 ") == npos;
  return is_grouped || (takes_truth && parse_truth(cell)) || is_number(cell, notation);
}

bool Shape::is_comment(std::string_view row) const {
  if (const std::string_view mark = comment_mark(row, separator);
      mark.empty() || mark == data_mark) {
    return false;
  }
  if (!is_joined_to_mark(row) || is_log()) {
    return !is_joined_to_mark(row);
  }
  const Cells all = split(row, separator);
  return std::ranges::none_of(columns, [&](std::size_t column) {
    return column < all.size() && is_number(all[column], notation);
  });
}

bool Shape::has_other_separator(std::string_view row) const {
  const std::size_t last = std::ranges::max(columns);
  if (!matters(row) || split(row, separator).size() > last) {
    return false;
  }
  return std::ranges::any_of(std::string_view("\t;|, "), [&](char other) {
    const Cells all = split(row, other);
    return last < all.size() && is_number(all[last], notation) &&
           (other != blanks || look_of(all.front()) == Look::figure);
  });
}

} // namespace simdgray::cli
