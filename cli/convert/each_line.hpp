// The loop over text that has a record or some bytes on each line, among comments.
#pragma once

#include "io/failure.hpp"
#include "passed_over.hpp"
#include "text/looks.hpp"
#include "text/row_reader.hpp"

namespace simdgray::cli {

// Calls take(text, line) for each line that matters, and `pause` before waiting for more text and
// before a Failure.
void for_each_line(Source &source, const RowScanner &scanner, PassedOver &passed_over, auto take,
                   const auto &pause) {
  for (RowReader reader(source); reader.fill(); pause()) {
    try {
      for (Row row; reader.peek(scanner, row); reader.consume(row)) {
        if (matters(row.text)) {
          passed_over.add_remark_in(row.text, reader.line());
          take(row.text, reader.line());
        } else {
          passed_over.add_row(row.text, reader.line(), false);
        }
      }
    } catch (const Failure &) {
      pause();
      throw;
    }
  }
}

} // namespace simdgray::cli
