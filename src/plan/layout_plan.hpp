// Plans the one field of a layout. That is done anew on every call, so the usual paths are short.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// Copying, mirroring, three checks with their gathers and merges, and the rest.
constexpr std::size_t most_layout_steps = 16;

// For a layout without a problem, and a type that holds its values.
void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);
void plan_tracking(Builder &steps, const simdgray_layout &layout);
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);

} // namespace simdgray::plan
