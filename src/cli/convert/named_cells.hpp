// For `write`: the cells of some named columns in each row of a table, or each line of a log.
#pragma once

#include "io/streams.hpp"
#include "text/dialect.hpp"
#include "text/row_scanner.hpp"

#include <functional>

namespace simdgray::cli {

// The cells are in the order of the options' columns, without quotes and remarks.
using TakeCells =
    std::function<void(const Cells &cells, std::uint64_t line, const Notation &notation)>;

// Every row under the header is taken, unless it is blank or a comment. `pause` is called before
// waiting for more text. Throws Failure.
void read_named_cells(Source &source, const TableOptions &options, const TakeCells &take,
                      const std::function<void()> &pause);

} // namespace simdgray::cli
