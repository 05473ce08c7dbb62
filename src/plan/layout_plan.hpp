// Plans the one field of a layout. That is done anew on every call, so the usual paths are short.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// Room for the longest plan: copying, mirroring, three checks with their copies and merges, and the
// values. It is a union so that it stays uninitialised.
union LayoutRoom {
  LayoutRoom() {}
  Step steps[13];
};

// The layout must have no problem, and the type must hold its values.
void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);
void plan_tracking(Builder &steps, const simdgray_layout &layout);
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type);

} // namespace simdgray::plan
