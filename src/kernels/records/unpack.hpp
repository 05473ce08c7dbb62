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

// For each lane, the bits before its field in the field's first byte.
template <class Isa, class T>
Lanes<Isa, T> skipped_bits(const PackedField &field, std::size_t start) {
  return (Isa::times_small(constant<Isa, T, lane_number>(), field.record_bits) +
          repeat<Isa, T>(start)) &
         repeat<Isa, T>(7);
}

// Loads the field of a vector of records. The first record has it `start` bits after a given
// address. So many windows of input hold the records for one window of lanes.
template <class Isa, class T, int Windows>
class Unpacker {
  using Vector = Lanes<Isa, T>;

public:
  static constexpr std::size_t windows = Windows;

  Unpacker(const PackedField &field, std::size_t start)
      : spread_(field.record_bits, start % 8, field.big_endian != host_is_big_endian),
        shift_(shifts(field, start)), mask_(repeat<Isa, T>(low_bits(field.width))),
        inset_(start / 8) {}

  Vector operator()(const Byte *from) const { return shift_(spread_(from + inset_)) & mask_; }

private:
  // The shift of each lane. A big-endian field lies at the top of its lane, below the bits that are
  // skipped.
  static Vector shifts(const PackedField &field, std::size_t start) {
    const Vector skipped = skipped_bits<Isa, T>(field, start);
    return field.big_endian ? repeat<Isa, T>(bits_of<T> - field.width) - skipped : skipped;
  }

  typename Isa::template Spread<T, Windows> spread_;
  typename Isa::template LaneShift<T> shift_;
  Vector mask_;
  std::size_t inset_;
};

// An Unpacker for fields that fit a slice but lie in three bytes, such as 14-bit samples. It loads
// the first two bytes and the last two, and shifts them until their middle byte coincides. That
// takes fewer operations than lanes that are twice as wide.
template <class Isa, int Windows>
class StraddlingUnpacker {
  using Vector = Lanes<Isa, Slice>;
  using Spread = typename Isa::template Spread<Slice, Windows>;

public:
  static constexpr std::size_t windows = Windows;

  StraddlingUnpacker(const PackedField &field, std::size_t start)
      : low_(pairs(field, start, field.big_endian ? 1 : 0)),
        high_(pairs(field, start, field.big_endian ? 0 : 1)),
        down_(field.big_endian ? repeat<Isa, Slice>(8) - skipped_bits<Isa, Slice>(field, start)
                               : skipped_bits<Isa, Slice>(field, start)),
        up_(down_(repeat<Isa, Slice>(256))),
        below_(field.big_endian ? int{slice_bits} - field.width : 0),
        mask_(repeat<Isa, Slice>(low_bits(field.width) << below_)), inset_(start / 8) {}

  Vector operator()(const Byte *from) const {
    const Vector bits = down_(low_(from + inset_)) | (high_(from + inset_) * up_);
    return Isa::shift_right(bits & mask_, below_);
  }

private:
  // Both pairs come from the same loads. A byte that lies beyond those has no bit of the field.
  static Spread pairs(const PackedField &field, std::size_t start, unsigned first_byte) {
    return {field.record_bits, static_cast<unsigned>(start % 8) + 8 * first_byte,
            field.big_endian != host_is_big_endian};
  }

  Spread low_;
  Spread high_;
  typename Isa::template LaneShift<Slice> down_;
  Vector up_; // a factor, as AVX2 cannot shift each slice by its own count
  int below_; // the bits below the field, once the pairs are joined
  Vector mask_;
  std::size_t inset_;
};

// Without vectors, a wider lane costs nothing.
template <class Isa>
struct NarrowingUnpacker : Unpacker<Isa, Dword, 1> {
  using Unpacker<Isa, Dword, 1>::Unpacker;
  Lanes<Isa, Slice> operator()(const Byte *from) const {
    return repeat<Isa, Slice>(Unpacker<Isa, Dword, 1>::operator()(from).data);
  }
};

// Calls loop<Fields>() with the unpacker that the field needs.
template <class Isa, class T>
void with_unpacker(const PackedField &field, auto loop) {
  if constexpr (sizeof(T) == sizeof(Slice)) {
    if (straddles_slice(field)) {
      if constexpr (shuffles<Isa>) {
        constexpr int windows = Isa::template Spread<T, 1>::reaches(slice_bits - 1) ? 1 : 2;
        loop.template operator()<StraddlingUnpacker<Isa, windows>>();
      } else {
        loop.template operator()<NarrowingUnpacker<Isa>>();
      }
      return;
    }
  }
  if constexpr (shuffles<Isa>) {
    if (Isa::template Spread<T, 1>::reaches(field.record_bits)) {
      loop.template operator()<Unpacker<Isa, T, 1>>();
      return;
    }
  }
  loop.template operator()<Unpacker<Isa, T, 2>>();
}

// Gives one vector of fields from each period of the records.
template <class Isa, class T, class Fields>
class PackedLoader {
public:
  PackedLoader(const PackedField &field, const Work &work, std::size_t first_record)
      : PackedLoader(field, work.in,
                     work.context.first_bit + field.start + first_record * field.record_bits) {}

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, Lines * Fields::windows>(from_ + distance);
  }
  Lanes<Isa, T> next() { return fields_(std::exchange(from_, from_ + advance_)); }

private:
  PackedLoader(const PackedField &field, const Byte *records, std::size_t start)
      : fields_(field, start % 8), from_(records + start / 8),
        advance_(packed_period<Isa, T> / 8 * field.record_bits) {}

  Fields fields_;
  const Byte *from_;
  std::size_t advance_;
};

// Where a period takes several vectors, each has its own shuffle, and so gets its own pass over the
// batch.
template <class Isa, class T, class Fields>
void unpack_with(const PackedField &field, const Work &work, auto decode) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t period = packed_period<Isa, T>;
  if constexpr (period == Vector::size) {
    PackedLoader<Isa, T, Fields> fields(field, work, 0);
    store_each<Isa, T, 2>(work, fields, [&] { return decode(fields.next()); });
  } else {
    const Byte *const end = work.out + work.count * sizeof(T);
    const std::size_t in_ahead = work.context.in_ahead;
    const std::size_t out_ahead = work.context.out_ahead;
    SIMDGRAY_NO_UNROLL
    for (std::size_t first = 0; first < period; first += Vector::size) {
      PackedLoader<Isa, T, Fields> fields(field, work, first);
      SIMDGRAY_NO_UNROLL
      for (Byte *to = work.out + first * sizeof(T); to < end; to += period * sizeof(T)) {
        fields.template prefetch<1>(in_ahead);
        prefetch_lines<Isa>(to + out_ahead);
        store_vector(to, decode(fields.next()));
      }
    }
  }
}

template <class Isa, class T, Code C>
void unpack(const Unpack &stage, const Work &work) {
  with_decoder<Isa, T, C>(low_bits(stage.field.width), [&](auto decode) {
    with_unpacker<Isa, T>(
        stage.field, [&]<class Fields> { unpack_with<Isa, T, Fields>(stage.field, work, decode); });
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
