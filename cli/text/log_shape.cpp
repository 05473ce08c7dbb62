// Finds the label of each column: its name or, if it goes by number, the label of that cell.
#include "log_shape.hpp"

namespace simdgray::cli {
namespace {

std::vector<std::string> names_of(const TableOptions &options) {
  std::vector<std::string> names;
  names.reserve(options.columns.size());
  for (const TableOptions::Column &column : options.columns) {
    names.push_back(column.index ? "" : column.name);
  }
  return names;
}

} // namespace

std::pair<std::string_view, std::string_view> label_and_value(std::string_view cell) {
  const std::size_t mark = cell.find_first_of("=:");
  const std::string_view name = trim(cell.substr(0, mark));
  if (mark == npos || name.empty() || look_of(name) == Look::figure) {
    return {};
  }
  return {name, trim(cell.substr(mark + 1))};
}

LogShape::LogShape(const TableOptions &options) : options_(options), names_(names_of(options)) {}

std::optional<Shape> LogShape::shape_in(std::string_view row, const Split &way) {
  Shape shape{.separator = way.separator,
              .cells = way.cells.size(),
              .data_line = std::max<std::uint64_t>(options_.first_line, 1),
              .notation = options_.notation};
  shape.notation.implied_mark = implied_decimal_mark(way.separator);
  for (const auto &[name, index] : options_.columns) {
    shape.columns.push_back(index.value_or(shape.columns.size()));
    Shape::Label &label = shape.labels.emplace_back(Shape::Label{index ? "" : name});
    const std::string_view cell = index && *index < way.cells.size() ? way.cells[*index] : "";
    if (const auto [own, value] = label_and_value(cell); options_.is_numeric(value)) {
      label.name = own;
      label.occurrence = static_cast<std::size_t>(
          std::ranges::count(std::span(way.cells).first(*index), own,
                             [](auto each) { return label_and_value(each).first; }));
      shape.label_mark = cell[cell.find_first_of("=:")];
      shape.first_values.emplace_back(value);
    }
  }
  Block block;
  Text with_slack;
  with_slack.append(row);
  scan(with_slack.view(), log_syntax, true, 1, block);
  for (const Labelled &one : names_.find(block, block.rows[0])) {
    if (options_.is_numeric(one.value) || is_missing_value(one.value) ||
        is_placeholder(one.value)) {
      shape.label_mark = one.mark;
      shape.first_values.emplace_back(one.value);
    }
  }
  return shape.first_values.empty() ? std::nullopt : std::optional(shape);
}

bool LogShape::add(const SplitRow &row) {
  const bool is_first = row.line == options_.first_line;
  if (row.line < options_.first_line || row.text.find_first_of("=:") == npos ||
      !(is_first || matters(row.text) || is_joined_to_mark(row.text))) {
    return false;
  }
  for (const Split &way : row.splits) {
    if (std::optional<Shape> shape = way.cells.empty() ? std::nullopt : shape_in(row.text, way)) {
      shape->data_mark = is_first ? comment_mark(row.text) : "";
      const auto earlier = std::ranges::find_if(seen_, [&](const Shape &other) {
        return std::ranges::equal(other.labels, shape->labels, same_ascii_letters,
                                  &Shape::Label::name, &Shape::Label::name);
      });
      is_settled_ = is_first || earlier != seen_.end();
      seen_.push_back(earlier != seen_.end() ? Shape(*earlier) : std::move(*shape));
      last_line_ = row.line;
      return true;
    }
  }
  return false;
}

} // namespace simdgray::cli
