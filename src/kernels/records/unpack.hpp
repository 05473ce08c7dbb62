// The stage for records that are no whole number of bytes.
#pragma once

#include "kernels/vectors.hpp"

namespace simdgray::kernels {
namespace {

// Takes a field of `shift` bits that begins `test.low` bits into each item of `stride` bits, both
// in the order in which the stream is filled. Bits above the field are left unspecified.
//
// The pattern repeats every eight items. Where those take several vectors, each gets a pass.
template <class Isa, class T, int Windows>
SIMDGRAY_KERNEL void unpack(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t period = Vector::size < 8 ? 8 : Vector::size;
  const std::size_t stride = step.stride;
  const bool big_endian = step.swap == (std::endian::native == std::endian::little);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < period; first += Vector::size) {
    const std::size_t start = context.first_bit + step.test.low + first * stride;
    const typename Isa::template Gather<T, Windows> gather(stride, start % 8, step.swap);
    const Vector skipped =
        (Isa::times_small(constant<Isa, T, lane_number>(), stride) + repeat<Isa, T>(start)) &
        repeat<Isa, T>(7);
    // A big-endian field lies at the top of its lane, less what is skipped.
    const Vector fine = big_endian ? repeat<Isa, T>(bits_of<T> - step.shift) - skipped : skipped;
    const typename Isa::template LaneShift<T> shift(fine);
    const Byte *from = in + start / 8;
    const Byte *const end = out + count * sizeof(T);
    SIMDGRAY_NO_UNROLL
    for (Byte *to = out + first * sizeof(T); to < end; to += period * sizeof(T)) {
      store_vector(to, shift(gather(from)));
      from += period / 8 * stride;
    }
  }
}

} // namespace
} // namespace simdgray::kernels
