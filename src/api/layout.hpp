// From the caller's layout to the kernels' plan.
#pragma once

#include "kernels/records/plan.hpp"

namespace simdgray::api {

const char *find_problem(const simdgray_layout *layout);

// These take a layout without a problem.
kernels::Plan make_plan(const simdgray_layout &layout);
bool type_holds_values(simdgray_type type, const simdgray_layout &layout);

} // namespace simdgray::api
