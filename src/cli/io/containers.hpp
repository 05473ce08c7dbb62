#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace simdgray::cli {

// If these are the first bytes of a container, a sentence that names it and says how to get the
// samples out.
std::optional<std::string> describe_container(std::string_view start);

} // namespace simdgray::cli
