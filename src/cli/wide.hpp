// Binary text of more than 64 digits.
#pragma once

#include "options.hpp"

#include <string_view>

namespace simdgray::cli {

// Converts the digits, among which may be underscores, and appends them as bin or hex.
void append_wide(std::string &text, std::string_view digits, const Options &options);

} // namespace simdgray::cli
