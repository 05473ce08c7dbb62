// The rules of a layout, which are those of a schema's column too.
#pragma once

#include <simdgray/simdgray.hpp>

namespace simdgray::schema {

// Null if the layout is possible, and else a sentence that names the member at fault.
const char *find_problem(const simdgray_layout &layout);

// A layout with only the members that say where the field lies, from which its sizes follow.
inline simdgray::layout geometry_of(const simdgray_layout &layout) {
  return {layout.bits, layout.shift, layout.word_bytes, layout.word_offset, layout.stride};
}

// The functions below need a layout that has no problem.
bool type_holds_values(simdgray_type type, const simdgray_layout &layout);
// The highest reading less the lowest.
std::uint64_t span_of(const simdgray_layout &layout);
// How far the lowest reading lies below 0.
std::uint64_t negative_readings(const simdgray_layout &layout);
// How far the lowest value of a signed layout with `wrap` lies below 0. The readings of such a
// layout have no sign.
std::uint64_t negative_angles(const simdgray_layout &layout);
std::uint64_t zero_modulo_steps(const simdgray_layout &layout);

} // namespace simdgray::schema
