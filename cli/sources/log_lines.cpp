// Chooses among the places where a line has a label.
#include "log_lines.hpp"

#include "io/messages.hpp"
#include "text/log_shape.hpp"

namespace simdgray::cli {
namespace {

constexpr CharacterSet may_begin_comment("#/%; \t\xC2");

// After the columns' labels come those that the sink adds, which no line may have yet.
std::vector<std::string> labels_of(const Shape &shape, const RowUse &use) {
  std::vector<std::string> names;
  std::ranges::transform(shape.labels, std::back_inserter(names), &Shape::Label::name);
  names.insert(names.end(), use.new_headings.begin(), use.new_headings.end());
  return names;
}

} // namespace

LogLines::LogLines(const Shape &shape, const TableOptions &options, const RowUse &use,
                   FaultLog &log)
    : shape_(shape), options_(options), use_(use), log_(log), labels_(labels_of(shape, use)),
      has_numbered_columns_(
          std::ranges::any_of(options.columns, [](auto &each) { return bool(each.index); })),
      is_seen_(shape.labels.size()), values_(shape.labels.size()) {}

std::span<Labelled> LogLines::one_for_each_column(std::span<Labelled> found, std::string_view text,
                                                  std::uint64_t line) {
  if (!std::ranges::is_sorted(found, {}, &Labelled::column)) {
    std::ranges::sort(found, {},
                      [](const Labelled &one) { return std::pair(one.column, one.name.data()); });
  }
  auto to = found.begin();
  for (auto first = found.begin(), end = first; first != found.end(); first = end) {
    const std::size_t column = first->column;
    end =
        std::find_if(first, found.end(), [&](const Labelled &one) { return one.column != column; });
    if (column >= values_.size()) {
      throw BadInput(line, "the line has the label {} already, and would get a second; rename it",
                     excerpt(use_.new_headings[column - values_.size()]));
    }
    std::span<Labelled> places(first, end);
    if (options_.columns[column].index) {
      places = places.subspan(std::min(shape_.labels[column].occurrence, places.size()));
    } else if (places.size() > 1) {
      places = likeliest_first(places, shape_.labels[column].name, text);
    }
    if (!options_.columns[column].index && places.size() > 1 &&
        options_.is_numeric(places[1].value)) {
      log_.doubt(line, fmt::format("the line has the label {} more than once; rename one, or give "
                                   "--keep-going to convert only the value {}",
                                   excerpt(shape_.labels[column].name), excerpt(places[0].value)));
    }
    if (!places.empty()) {
      *to++ = places.front();
    }
  }
  return {found.begin(), to};
}

// Above a label's first value, `pos: ready` is a message like any other.
bool LogLines::is_value(const Labelled &one, std::uint64_t line) {
  if (one.value.empty() || is_seen_[one.column] != 0) {
    return !one.value.empty() || use_.needs_every_row;
  }
  const bool is_message = look_of(one.value) == Look::word && !is_placeholder(one.value) &&
                          !options_.is_numeric(one.value);
  if (is_message && use_.needs_every_row) {
    log_.doubt(line, fmt::format("{} may be a message or a missing value; remove the line, or give "
                                 "--first-line {}",
                                 excerpt(one.value), line + 1));
  }
  is_seen_[one.column] = is_message ? 0 : 1;
  return !is_message;
}

// A column that goes by number may have no label, and then its cell is its value.
bool LogLines::add_numbered_cells(const Rows &rows, const Row &row) {
  bool any = false;
  std::optional<Cells> cells;
  for (std::size_t column = 0; column < values_.size(); ++column) {
    const std::optional<std::size_t> index = options_.columns[column].index;
    if (!index || values_[column].begin != values_[column].end) {
      continue;
    }
    cells = cells ? std::move(cells) : split(rows.at(row), shape_.separator);
    const std::string_view cell = *index < cells->size() ? (*cells)[*index] : "";
    if (const std::string &label = shape_.labels[column].name;
        label.empty() && options_.is_numeric(cell)) {
      values_[column] = rows.span_of(cell);
      any = true;
    } else if (options_.is_numeric(label_and_value(cell).second) && row.cells > 2) {
      log_.doubt(
          rows.first_line + row.line,
          fmt::format("the line has a number in the column, but no label {}; give the column's "
                      "name to leave such lines as they are",
                      excerpt(label)));
    }
  }
  return any;
}

void LogLines::refuse_shared_cells(std::span<const Labelled> found, std::uint64_t line) const {
  std::vector<const char *> starts;
  for (const Labelled &one : found) {
    starts.push_back(one.value.data());
  }
  std::ranges::sort(starts);
  if (std::ranges::adjacent_find(starts) != starts.end()) {
    throw BadInput(line, "two of the columns are the same cell of this row");
  }
}

bool LogLines::add_cells(Rows &rows, const Row &row) {
  const std::string_view text = rows.at(row);
  const std::uint64_t line = rows.first_line + row.line;
  std::span<Labelled> found = labels_.find(rows, row);
  if ((found.empty() && !has_numbered_columns_) || text.empty() ||
      (may_begin_comment(text.front()) && shape_.is_comment(text))) {
    return false;
  }
  const bool may_share = std::ranges::adjacent_find(found, {}, [](const Labelled &one) {
                           return one.value.data();
                         }) != found.end();
  if (found.size() != 1 || has_numbered_columns_ || !use_.new_headings.empty()) {
    found = one_for_each_column(found, text, line);
  }
  if (may_share) {
    refuse_shared_cells(found, line);
  }
  std::ranges::fill(values_, Span{row.end, row.end});
  bool any = false;
  for (const Labelled &one : found) {
    if (is_value(one, line)) {
      values_[one.column] = rows.span_of(one.value);
      any = true;
    }
  }
  if (!(has_numbered_columns_ && add_numbered_cells(rows, row)) && !any) {
    return false;
  }
  const Span *value = values_.data();
  for (std::size_t column = 0; column < rows.cells.size(); ++column) {
    Span *to = rows.cells[column].room_for(use_.cells_in_column[column]);
    for (const Span *const end = value + use_.cells_in_column[column]; value != end;) {
      *to++ = {value->begin, value->end}; // as they were stored, so that the loads need not wait
      ++value;
    }
    rows.cells[column].ends_at(to);
  }
  return true;
}

void LogLines::refuse_unseen_labels() const {
  for (std::size_t i = 0; i < is_seen_.size(); ++i) {
    if (!shape_.labels[i].name.empty() && is_seen_[i] == 0) {
      throw BadInput(BadInput::no_line,
                     "there is no column {}; no line has a value with that label",
                     excerpt(options_.columns[i].name));
    }
  }
}

} // namespace simdgray::cli
