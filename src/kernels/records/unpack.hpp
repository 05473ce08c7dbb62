// The stage that unpacks records that are no whole number of bytes. A shuffle brings each record's
// bytes into its lane, and a shift by a count for each lane aligns the field.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// After eight records their places in a byte repeat. The period is that, or a whole vector if it
// has more lanes.
template <class Isa, class T>
constexpr std::size_t packed_period = Lanes<Isa, T>::size < 8 ? 8 : Lanes<Isa, T>::size;

// Loads the field of a vector of records. The first record has it `start` bits after a given
// address.
template <class Isa, class T, int Windows>
class Unpacker {
  using Vector = Lanes<Isa, T>;

public:
  Unpacker(const PackedField &field, std::size_t start)
      : spread_(field.record_bits, start % 8, field.big_endian != host_is_big_endian),
        shift_(shifts(field, start)), mask_(repeat<Isa, T>(low_bits(field.width))),
        inset_(start / 8) {}

  Vector operator()(const Byte *from) const { return shift_(spread_(from + inset_)) & mask_; }

private:
  // The shift of each lane. A big-endian field lies at the top of its lane, below the bits that are
  // skipped.
  static Vector shifts(const PackedField &field, std::size_t start) {
    const Vector skipped = (Isa::times_small(constant<Isa, T, lane_number>(), field.record_bits) +
                            repeat<Isa, T>(start)) &
                           repeat<Isa, T>(7);
    return field.big_endian ? repeat<Isa, T>(bits_of<T> - field.width) - skipped : skipped;
  }

  typename Isa::template Spread<T, Windows> spread_;
  typename Isa::template LaneShift<T> shift_;
  Vector mask_;
  std::size_t inset_;
};

// Calls loop<N>(), where N windows of input hold the records for one window of lanes.
template <class Isa, class T>
void with_windows(const PackedField &field, auto loop) {
  if constexpr (shuffles<Isa>) {
    if (Isa::template Spread<T, 1>::reaches(field.record_bits)) {
      loop.template operator()<1>();
      return;
    }
  }
  loop.template operator()<2>();
}

// Where a period takes several vectors, each has its own shuffle, and so gets its own pass over the
// batch.
template <class Isa, class T, int Windows>
void unpack_windows(const PackedField &field, const Work &work, auto decode) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t period = packed_period<Isa, T>;
  constexpr std::size_t lines = sizeof(T) == 2 && sizeof(Vector) == cache_line ? 2 : 1;
  constexpr std::size_t at_once = period == Vector::size ? vectors_at_once<Isa, lines> : 1;
  const std::size_t stride = field.record_bits;
  const Byte *const end = work.out + work.count * sizeof(T);
  const std::size_t in_ahead = work.context.in_ahead;
  const std::size_t out_ahead = work.context.out_ahead;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < period; first += Vector::size) {
    const std::size_t start = work.context.first_bit + field.start + first * stride;
    const Unpacker<Isa, T, Windows> fields(field, start % 8);
    const Byte *from = work.in + start / 8;
    SIMDGRAY_NO_UNROLL
    for (Byte *to = work.out + first * sizeof(T); to < end;) {
      if ((in_ahead | out_ahead) != 0) {
        prefetch_lines<Isa, lines * Windows>(from + in_ahead);
        prefetch_lines<Isa, lines>(to + out_ahead);
      }
      for (std::size_t i = 0; i < at_once; ++i) {
        store_vector(to, decode(fields(from)));
        to += period * sizeof(T);
        from += period / 8 * stride;
      }
    }
  }
}

template <class Isa, class T, Code C>
void unpack(const Unpack &stage, const Work &work) {
  with_decoder<Isa, T, C>(low_bits(stage.field.width), [&](auto decode) {
    with_windows<Isa, T>(stage.field, [&]<int Windows> {
      unpack_windows<Isa, T, Windows>(stage.field, work, decode);
    });
  });
}

// For records that are longer than a window. It goes a byte at a time, and touches only the bytes
// in use.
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
