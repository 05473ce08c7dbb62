// A plan as text, a line for each step. It serves the tests and their show_plan, and is no part
// of the library.
#pragma once

#include "kernels/records/plan.hpp"

#include <string>

namespace simdgray::plan {

std::string describe(const kernels::Plan &plan);

} // namespace simdgray::plan
