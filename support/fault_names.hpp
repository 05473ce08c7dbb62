// The words for the library's faults.
#pragma once

namespace simdgray::support {

// In the order of their bits.
inline constexpr const char *fault_names[] = {"status", "parity",  "range",
                                              "jump",   "missing", "gap"};

} // namespace simdgray::support
