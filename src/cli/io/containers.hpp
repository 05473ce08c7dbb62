// Recognises file formats that hold samples, but are not samples.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace simdgray::cli {

// For the first bytes of a file: a sentence that names its format and how to get the samples out.
std::optional<std::string> describe_container(std::string_view start);

} // namespace simdgray::cli
