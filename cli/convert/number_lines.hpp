// For `read --from dec`, `hex` and `bin`: lines that are each one record, as a number.
#pragma once

#include "passed_over.hpp"
#include "text/number_parsing.hpp"
#include "text/row_reader.hpp"

#include <simdgray/simdgray.h>

#include <functional>

namespace simdgray::cli {

// Calls `take` with records of whole bytes, the lowest first, and with the line of each. Throws
// Failure, once the records before a bad line are taken.
void read_numbers(Source &source, Format format, const simdgray_stream &stream,
                  PassedOver &passed_over,
                  const std::function<void(std::string_view records,
                                           std::span<const std::uint64_t> lines)> &take);

} // namespace simdgray::cli
