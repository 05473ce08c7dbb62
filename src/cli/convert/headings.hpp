// Accounts for the rows above the data, whatever made them headings. All of these throw Failure.
#pragma once

#include "text/dialect.hpp"

namespace simdgray::cli {

// Warns of a heading that might as well be data, and of data that might be a header.
void check_headings(Sample sample, const Fit &fit, const Dialect &dialect,
                    const TableOptions &options, const std::string &source);

// For a sample with no number in the columns: the way to split it. Throws if the
// columns are missing or hold text, with `addition` at the end of the message.
std::size_t way_without_numbers(Sample sample, const TableOptions &options,
                                const std::string &source, const std::string &addition);

} // namespace simdgray::cli
