// Plans as text, a line for each step.
#pragma once

#include "plan/passes.hpp"

#include <string>

namespace simdgray::plan {

// The plan for reading or for writing by a schema, or else why it is refused.
std::string describe(const std::string &schema, bool writes);

// The stage and the variant that have this number.
std::string describe_kernel(unsigned number);

} // namespace simdgray::plan
