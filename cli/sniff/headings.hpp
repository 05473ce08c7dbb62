// Accounts for the rows above the data, whatever made them headings. All of these throw Failure.
#pragma once

#include "fit.hpp"
#include "text/doubts.hpp"

namespace simdgray::cli {

// Doubts a heading that might as well be data, and data that might be a header.
void check_headings(Sample sample, const Fit &fit, const Dialect &dialect,
                    const TableOptions &options, const std::string &source, Doubts &doubts);

// For a sample with no number in the columns: the way to split it. Throws if the
// columns are missing or hold text, with `addition` at the end of the message.
std::size_t way_without_numbers(Sample sample, const TableOptions &options,
                                const std::string &source, const std::string &addition);

} // namespace simdgray::cli
