// Plans the one field of a layout. That is done anew on every call, so the usual paths are short.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// For copying, mirroring, three checks with their copies and merges, and the values. As a union, it
// is left uninitialised.
union LayoutRoom {
  LayoutRoom() {}
  Step steps[13];
};

// For a layout without a problem, and a type that holds its values.
void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);
void plan_tracking(Builder &steps, const simdgray_layout &layout);
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);

} // namespace simdgray::plan
