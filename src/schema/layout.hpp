// Checks a caller's layout, and works out what its field means.
#pragma once

#include "kernels/records/plan.hpp"

namespace simdgray::api {

const char *find_problem(const simdgray_layout *layout);

// These take a layout without a problem.
kernels::Coding coding_of(const simdgray_layout &layout, bool gray = true);
bool type_holds_values(simdgray_type type, const simdgray_layout &layout);

} // namespace simdgray::api
