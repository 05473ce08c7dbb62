#include "fit.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// The words of one column are written alike: left and right, or ch1 and ch2, but not Run and raw:.
std::pair<char, char> form_of(std::string_view word) {
  const auto kind = [](char c) {
    return is_digit(c) ? '0' : c >= 'A' && c <= 'Z' ? 'A' : c >= 'a' && c <= 'z' ? 'a' : '-';
  };
  return {kind(word.front()), kind(word.back())};
}

bool begins_the_same(const Shape &a, const Shape &b) {
  const auto start = [](const Shape &shape) {
    const std::string_view cell = shape.cells.front();
    return shape.looks.front() == Look::word ? cell.substr(0, cell.find_first_of("=:")) : cell;
  };
  return start(a) == start(b);
}

bool repeats_a_cell(const Shape &a, const Shape &b) {
  return !std::ranges::equal(a.cells, b.cells, std::ranges::not_equal_to());
}

bool is_alike(const Shape &row, const Shape &data) {
  const bool both_words = row.looks.front() == Look::word && data.looks.front() == Look::word;
  return row.has_number && row.cells.size() == data.cells.size() && !names_a_figure(row, data) &&
         (!both_words || form_of(row.cells.front()) == form_of(data.cells.front())) &&
         (std::ranges::any_of(row.cells, has_digit) || repeats_a_cell(row, data));
}

// For a row right above the data, but unlike it: whether it is flawed data rather than a heading.
bool is_flawed_data(const Shape &row, const Shape &data) {
  const bool is_as_wide = row.cells.size() == data.cells.size();
  const bool has_header = row.is_under_header();
  const bool is_named = names_a_figure(row, data);
  if (row.has_number && row.has_figure()) {
    if (!row.is_guessed) {
      return has_header || is_as_wide || !is_named;
    }
    const bool is_sample = row.looks.front() == Look::figure && !is_named &&
                           std::ranges::count(row.looks, Look::figure) > 1;
    return (has_header && is_as_wide) || is_sample || begins_the_same(row, data);
  }
  if (is_named || !is_as_wide) {
    return false;
  }
  const auto is_damaged = [&](std::string_view value) {
    return is_missing_value(value) || is_placeholder(value) ||
           (has_header && look_of(value) != Look::word);
  };
  // Dates and counts stand in titles too.
  const bool has_samples = row.is_guessed ? row.looks.front() == Look::figure &&
                                                look_of(row.values.front()) != Look::figure
                                          : row.has_figure() && row.cells.size() > 1;
  return has_samples || std::ranges::any_of(row.values, is_damaged) ||
         (row.has_number && (has_header || row.cells.size() == 1));
}

// The data goes up from row `last` as far as rows are like it, but not past a header.
Fit fit_from(Sample sample, std::size_t way, std::size_t last) {
  const Shape &data = sample[last].shapes[way];
  Fit fit{way, last, last};
  bool is_adjacent = true;
  for (std::size_t at = last; at-- != 0;) {
    const Shape &row = sample[at].shapes[way];
    if (sample[at].names_columns() || row.names_columns()) {
      break;
    }
    if (row.columns.empty() || row.values.empty()) {
      continue;
    }
    is_adjacent = is_alike(row, data) || (is_adjacent && is_flawed_data(row, data));
    if (is_adjacent) {
      fit.first = at;
    } else if (row.is_guessed || names_a_figure(row, data)) {
      break;
    }
  }
  return fit;
}

// Two rows of data make a fit certain. A header or --separator stands for one, and a header with
// the names for both. Rows that begin with words, as settings do, need a third unless a word
// repeats.
bool is_certain(Sample sample, const Fit &fit, const TableOptions &options) {
  const Shape &data = sample[fit.last].shapes[fit.way];
  // Under blanks any title of the right length would pass for a header.
  const bool has_header = data.is_under_header() && !data.is_guessed && data.has_figure();
  if (sample[fit.last].line == options.first_line || (has_header && !data.header.columns.empty())) {
    return true;
  }
  std::size_t support = has_header || (options.separator && data.has_figure()) ? 2 : 1;
  bool may_be_setting = data.looks.front() != Look::figure;
  for (const SampleRow &above : sample.subspan(fit.first, fit.last - fit.first)) {
    if (const Shape &row = above.shapes[fit.way]; row.has_number) {
      ++support;
      may_be_setting = may_be_setting && !begins_the_same(row, data);
    }
  }
  return support >= (may_be_setting ? 3 : 2);
}

// One with a header goes first, then one that reaches further down, and then the likelier
// separator.
std::optional<Fit> best_of(const std::vector<Fit> &fits, Sample sample) {
  const auto best = std::ranges::max_element(fits, {}, [&](const Fit &fit) {
    const Shape &data = sample[fit.last].shapes[fit.way];
    return std::pair(data.is_under_header(), fit.last);
  });
  return best != fits.end() ? std::optional(*best) : std::nullopt;
}

} // namespace

bool names_a_figure(const Shape &row, const Shape &data) {
  for (std::size_t i = 0; i < std::min(row.looks.size(), data.looks.size()); ++i) {
    if (row.looks[i] == Look::word && data.looks[i] == Look::figure &&
        std::ranges::count(data.columns, i) == 0) {
      return true;
    }
  }
  return false;
}

std::optional<Fit> certain_fit(Sample sample, const TableOptions &options) {
  std::vector<Fit> fits;
  for (std::size_t way = 0; way < sample.back().shapes.size(); ++way) {
    if (sample.back().shapes[way].has_number) {
      if (const Fit fit = fit_from(sample, way, sample.size() - 1);
          is_certain(sample, fit, options)) {
        fits.push_back(fit);
      }
    }
  }
  return best_of(fits, sample);
}

std::optional<Fit> likeliest_fit(Sample sample) {
  std::vector<Fit> fits;
  for (std::size_t way = 0; !sample.empty() && way < sample.back().shapes.size(); ++way) {
    for (std::size_t at = sample.size(); at-- != 0;) {
      const Shape &row = sample[at].shapes[way];
      if (row.has_number) {
        fits.push_back(fit_from(sample, way, at));
      }
      // Above a row of another kind of table, blanks are those of a title.
      const bool is_foreign = sample[at].text->find_first_of("\t;|,") != npos ||
                              std::ranges::any_of(sample[at].shapes, &Shape::has_number);
      if (row.has_number || sample[at].names_columns() ||
          (row.is_guessed && row.cells.empty() && is_foreign)) {
        break;
      }
    }
  }
  return best_of(fits, sample);
}

Dialect dialect_of(Sample sample, const Fit &fit, const TableOptions &options) {
  const SampleRow &first = sample[fit.first];
  const Shape &data = first.shapes[fit.way];
  const Header &header = data.header;
  Dialect dialect{.separator = data.separator,
                  .columns = data.columns,
                  .cells = data.cells.size(),
                  .filled_cells = without_empty_end(data.cells),
                  .notation = options.notation};
  if (!header.columns.empty()) {
    const std::size_t unnamed = data.columns.front() == header.columns.front() + 1 ? 1 : 0;
    dialect.cells = header.cells + unnamed;
    dialect.filled_cells = header.filled_cells + unnamed;
  }
  dialect.header_line = !header.columns.empty() || header.cells == dialect.cells ? header.line : 0;
  if (first.line == options.first_line) {
    dialect.data_mark = comment_mark(*first.text, data.separator);
  }
  for (const SampleRow &row : sample.first(fit.first)) {
    const Shape &shape = row.shapes[fit.way];
    if (dialect.units_line == 0 && !shape.header.columns.empty() &&
        row.line > dialect.header_line && row.line >= options.first_line &&
        !shape.columns.empty() && !std::ranges::all_of(shape.values, is_bracketed)) {
      dialect.units_line = row.line;
    }
  }
  Notation &notation = dialect.notation;
  notation.implied_mark = implied_decimal_mark(data.separator);
  const auto fraction = std::ranges::find_if(data.cells, decimal_mark_in);
  notation.seen_mark = fraction != data.cells.end() ? decimal_mark_in(*fraction) : '\0';
  return dialect;
}

} // namespace simdgray::cli
