// The stages for records that are no whole number of bytes.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// The pattern repeats every eight records. Where those take several vectors, each gets a pass.
template <class Isa, class T, int Windows>
void unpack_windows(const PackedField &field, const Work &work, auto decode) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t period = Vector::size < 8 ? 8 : Vector::size;
  constexpr std::size_t lines = sizeof(T) == 2 && sizeof(Vector) == cache_line ? 2 : 1;
  constexpr std::size_t at_once = period == Vector::size ? vectors_at_once<Isa, lines> : 1;
  const std::size_t stride = field.record_bits;
  const Vector mask = repeat<Isa, T>(low_bits(field.width));
  const Byte *const end = work.out + work.count * sizeof(T);
  const std::size_t in_ahead = work.context.in_ahead;
  const std::size_t out_ahead = work.context.out_ahead;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < period; first += Vector::size) {
    const std::size_t start = work.context.first_bit + field.start + first * stride;
    const typename Isa::template Spread<T, Windows> spread(stride, start % 8,
                                                           field.big_endian != host_is_big_endian);
    const Vector skipped =
        (Isa::times_small(constant<Isa, T, lane_number>(), stride) + repeat<Isa, T>(start)) &
        repeat<Isa, T>(7);
    // A big-endian field lies at the top of its lane, less what is skipped.
    const typename Isa::template LaneShift<T> shift(
        field.big_endian ? repeat<Isa, T>(bits_of<T> - field.width) - skipped : skipped);
    const Byte *from = work.in + start / 8;
    SIMDGRAY_NO_UNROLL
    for (Byte *to = work.out + first * sizeof(T); to < end;) {
      if ((in_ahead | out_ahead) != 0) {
        prefetch_lines<Isa, lines * Windows>(from + in_ahead);
        prefetch_lines<Isa, lines>(to + out_ahead);
      }
      for (std::size_t i = 0; i < at_once; ++i) {
        store_vector(to, decode(shift(spread(from)) & mask));
        to += period * sizeof(T);
        from += period / 8 * stride;
      }
    }
  }
}

template <class Isa, class T, Code C>
void unpack(const Unpack &stage, const Work &work) {
  with_decoder<Isa, T, C>(low_bits(stage.field.width), [&](auto decode) {
    if constexpr (shuffles<Isa>) {
      if (Isa::template Spread<T, 1>::reaches(stage.field.record_bits)) {
        unpack_windows<Isa, T, 1>(stage.field, work, decode);
        return;
      }
    }
    unpack_windows<Isa, T, 2>(stage.field, work, decode);
  });
}

// Touches only the bytes in use.
inline void unpack_long(const Unpack &stage, const Work &work) {
  const PackedField &field = stage.field;
  for (std::size_t i = 0; i < work.count; ++i) {
    const std::size_t start = work.context.first_bit + field.start + i * field.record_bits;
    const std::size_t end = start % 8 + field.width;
    std::uint64_t word = 0;
    SIMDGRAY_NO_UNROLL
    for (std::size_t bit = 0; bit < end; bit += 8) {
      word |= std::uint64_t{work.in[(start + bit) / 8]} << (field.big_endian ? 56 - bit : bit);
    }
    if (stage.mirrored) {
      word = mirror_bytes(word);
    }
    write(work.out + i * sizeof word, word >> (field.big_endian ? 64 - end : start % 8));
  }
}

} // namespace
} // namespace simdgray::kernels
