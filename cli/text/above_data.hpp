// Accounts for the rows above a table's data, whatever made them headings. Both throw BadInput.
#pragma once

#include "split_row.hpp"

namespace simdgray::cli {

// Adds to the shape's doubts each heading that might be data, and data that might be a header.
// `way` is the chosen split, and `first` the first row of data.
void check_above_data(FirstRows sample, std::size_t way, std::size_t first,
                      const TableOptions &options, Shape &shape);

// For a sample with no number in the columns, which may be empty for a long while. If they are
// missing or hold text, the message ends with `addition`.
Shape shape_without_numbers(FirstRows sample, const TableOptions &options, const char *addition);

} // namespace simdgray::cli
