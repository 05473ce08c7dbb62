// Tells a log with labelled values from a table. A label that comes twice makes it a log.
#pragma once

#include "labels.hpp"
#include "split_row.hpp"

namespace simdgray::cli {

class LogShape {
public:
  explicit LogShape(const TableOptions &options);

  // Whether the row has a value with a label for some column.
  bool add(const SplitRow &row);

  [[nodiscard]] bool is_settled() const { return is_settled_; }
  // Of the latest such row; 0 if there is none.
  [[nodiscard]] std::uint64_t last_line() const { return last_line_; }
  // There must be such a row.
  [[nodiscard]] const Shape &shape() const { return seen_.back(); }

private:
  std::optional<Shape> shape_in(std::string_view row, const Split &way);

  const TableOptions &options_;
  Labels names_;
  std::vector<Shape> seen_;
  std::uint64_t last_line_ = 0;
  bool is_settled_ = false;
};

// For a cell that is written name=value or name: value. Both are empty for any other.
std::pair<std::string_view, std::string_view> label_and_value(std::string_view cell);

} // namespace simdgray::cli
