// Tells a log with labelled values from a table. A label that comes twice makes it a log.
#pragma once

#include "row_shape.hpp"

namespace simdgray::cli {

class LabelSample {
public:
  explicit LabelSample(const TableOptions &options) : options_(options) {}

  // Whether the row has a value with a label for some column.
  bool add(const SampleRow &row);

  [[nodiscard]] bool is_certain() const { return certain_.has_value(); }
  // Of the latest such row; 0 if there is none.
  [[nodiscard]] std::uint64_t last_line() const { return seen_.empty() ? 0 : seen_.back().line; }
  // There must be such a row.
  [[nodiscard]] const Dialect &dialect() const { return chosen().dialect; }

private:
  struct Sighting {
    std::uint64_t line;
    Dialect dialect;
  };

  [[nodiscard]] std::optional<Dialect> dialect_in(const SampleRow &row, const Shape &shape) const;
  [[nodiscard]] const Sighting &chosen() const;

  const TableOptions &options_;
  std::vector<Sighting> seen_;
  std::optional<std::size_t> certain_; // the first of two that agree
};

} // namespace simdgray::cli
