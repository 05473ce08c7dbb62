// The stage that mirrors the gather: from slices to items of any size and byte order.
#pragma once

#include "loops.hpp"

namespace simdgray::kernels {
namespace {

// Each 16 bytes of the slices become `Count` windows, in which every item has a slot.
template <class Isa, std::size_t Count>
void scatter(const Scatter &stage, const Work &work) {
  using Vector = Lanes<Isa, Slice>;
  const Byte *slices[Count];
  for (std::size_t i = 0; i < Count; ++i) {
    slices[i] = address_of(work.context, stage.slices[i]);
  }
  const typename Isa::template Placer<Count> place(stage);
  const std::size_t advance = Vector::size * stage.stride;
  const std::size_t ahead = work.context.out_ahead;
  Byte *to = work.out + stage.window;
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0, end = work.count * sizeof(Slice); at < end;
       at += sizeof(Vector), to += advance) {
    if (ahead != 0) {
      prefetch_lines<Isa, (Count * sizeof(Vector) + cache_line - 1) / cache_line>(to + ahead);
    }
    Vector vectors[Count];
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < Count; ++i) {
      vectors[i] = load_vector<Isa, Slice>(slices[i] + at);
    }
    place(to, vectors);
  }
}

} // namespace
} // namespace simdgray::kernels
