// The stage for records that are no whole number of bytes.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// Takes a field of `shift` bits that begins `test.low` bits into each item of `stride` bits, both
// in the order in which the stream is filled. It can decode the field too.
//
// The pattern repeats every eight items. Where those take several vectors, each gets a pass.
template <class Isa, class T, int Windows, bool Gray>
SIMDGRAY_KERNEL void unpack(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t period = Vector::size < 8 ? 8 : Vector::size;
  constexpr std::size_t lines = sizeof(T) == 2 && sizeof(Vector) == cache_line ? 2 : 1;
  constexpr std::size_t at_once = sizeof(T) == 2 ? vectors_at_once<Isa, lines> : 1;
  const std::size_t stride = step.stride;
  const std::uint64_t field = step.mask;
  const Vector mask = repeat<Isa, T>(field);
  const Byte *const end = out + count * sizeof(T);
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
    const auto loop = [&, in_ahead = context.in_ahead, out_ahead = context.out_ahead](auto decode) {
      SIMDGRAY_NO_UNROLL
      for (Byte *to = out + first * sizeof(T); to < end;) {
        prefetch_lines<Isa, lines * Windows>(from + in_ahead);
        prefetch_lines<Isa, lines>(to + out_ahead);
        for (std::size_t i = 0; i < at_once; ++i) {
          store_vector(to, decode(shift(gather(from)) & mask));
          to += period * sizeof(T);
          from += period / 8 * stride;
        }
      }
    };
    if constexpr (Gray) {
      with_decoder<Isa, T>(field, loop);
    } else {
      loop([](auto x) { return x; });
    }
  }
}

} // namespace
} // namespace simdgray::kernels
