// Chooses the separator and the first row of data that fit the first rows of a table best.
#pragma once

#include "row_shape.hpp"

namespace simdgray::cli {

// One way to read a sample.
struct Fit {
  std::size_t way;   // among the shapes of a row
  std::size_t first; // row of data
  std::size_t last;  // and the row that the others were held against
};

// The best fit that the newest row makes certain, if any.
std::optional<Fit> certain_fit(Sample sample, const TableOptions &options);
// The best fit when no more rows will come; none if no row has a number in the column.
std::optional<Fit> likeliest_fit(Sample sample);

Dialect dialect_of(Sample sample, const Fit &fit, const TableOptions &options);

// Whether a word stands where the data has a figure, apart from the columns to convert.
bool names_a_figure(const Shape &row, const Shape &data);

} // namespace simdgray::cli
