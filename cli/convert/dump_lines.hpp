// For `read --from dump`: lines of hexadecimal text to bytes, in the order of the stream.
#pragma once

#include "passed_over.hpp"
#include "text/row_reader.hpp"

#include <functional>

namespace simdgray::cli {

// Calls `take` with the bytes of each line that has some, and `pause` before waiting for more text
// and before it throws Failure.
void read_dump(Source &source, PassedOver &passed_over,
               const std::function<void(std::string_view bytes, std::uint64_t line)> &take,
               const std::function<void()> &pause);

} // namespace simdgray::cli
