#include "label_sample.hpp"

#include "text/column_names.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// The name in a cell that is written name=value; else empty.
std::string_view label_of(std::string_view cell) {
  const std::size_t mark = cell.find_first_of("=:");
  const std::string_view name = trim(cell.substr(0, mark));
  return mark != npos && look_of(name) != Look::figure ? name : "";
}

bool have_same_labels(const Dialect &a, const Dialect &b) {
  const auto name = [](const std::optional<Label> &label) { return label ? label->name : ""; };
  return std::ranges::equal(a.labels, b.labels, same_ascii_letters, name, name);
}

} // namespace

// A column that goes by number has the label of its cell, if that has one.
std::optional<Dialect> LabelSample::dialect_in(const SampleRow &row, const Shape &shape) const {
  Dialect dialect{
      .separator = shape.separator, .cells = shape.cells.size(), .notation = options_.notation};
  dialect.notation.implied_mark = implied_decimal_mark(shape.separator);
  for (std::size_t i = 0; i < options_.columns.size(); ++i) {
    const std::optional<std::size_t> number = options_.number_of(i);
    const std::string_view cell =
        number && *number < shape.cells.size() ? shape.cells[*number] : "";
    const std::string_view name = number ? label_of(cell) : trim(options_.columns[i]);
    const std::vector<Labelled> found = find_labelled(*row.text, name);
    const auto own = std::ranges::find_if(found, [&](const Labelled &one) {
      return !number ||
             (one.name.data() == name.data() && cell.ends_with(one.value) &&
              trim(cell.substr(name.size())).size() <= one.mark.size() + one.value.size());
    });
    const bool has_value =
        own != found.end() &&
        (options_.is_numeric(own->value) ||
         (!number && (is_missing_value(own->value) || is_placeholder(own->value))));
    dialect.columns.push_back(number.value_or(i));
    dialect.labels.emplace_back();
    if (has_value || !number) {
      dialect.labels.back() = {std::string(name),
                               has_value ? static_cast<std::size_t>(own - found.begin()) : 0};
    }
    if (has_value) {
      const auto is_before = [&](std::string_view other) {
        return other.data() <= own->value.data();
      };
      dialect.columns.back() =
          static_cast<std::size_t>(std::ranges::count_if(shape.cells, is_before)) - 1;
      dialect.new_label = "value" + std::string(own->mark);
    }
  }
  if (dialect.new_label.empty()) {
    return std::nullopt;
  }
  // Between blanks, `a: 0` is two cells, and the new column is one.
  const bool is_apart = shape.separator == blanks && dialect.new_label.ends_with(' ');
  dialect.new_label.resize(is_apart ? 0 : std::string_view("value=").size());
  return dialect;
}

bool LabelSample::add(const SampleRow &row) {
  const bool is_first = row.line == options_.first_line;
  if (row.line < options_.first_line || !may_have_label(*row.text) ||
      !(is_first || matters(*row.text) || is_joined_to_mark(*row.text))) {
    return false;
  }
  for (const Shape &shape : row.shapes) {
    if (std::optional<Dialect> dialect =
            shape.cells.empty() ? std::nullopt : dialect_in(row, shape)) {
      dialect->data_mark = is_first ? comment_mark(*row.text) : "";
      const auto earlier = std::ranges::find_if(
          seen_, [&](const Sighting &one) { return have_same_labels(one.dialect, *dialect); });
      if (is_first || earlier != seen_.end()) {
        certain_ = static_cast<std::size_t>(earlier - seen_.begin());
      }
      seen_.push_back({row.line, std::move(*dialect)});
      return true;
    }
  }
  return false;
}

const LabelSample::Sighting &LabelSample::chosen() const {
  return seen_[certain_.value_or(seen_.size() - 1)];
}

} // namespace simdgray::cli
