// The stages that turn a column's values into codes, for columns that the deposit stage cannot take
// directly.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Splits vectors of codes into their 16-bit parts, and stores one vector of each slice. It takes as
// many vectors as a code has slices.
template <class Isa, class T>
void store_slices(const Lanes<Isa, T> *codes, Byte *const *slices, std::size_t at) {
  constexpr std::size_t count = bits_of<T> / slice_bits;
  if constexpr (count == 1) {
    store_vector(slices[0] + at, codes[0]);
  } else {
    using Half = Unsigned<sizeof(T) / 2>;
    const auto lower = repeat<Isa, T>(low_bits(bits_of<Half>));
    Lanes<Isa, Half> low[count / 2];
    Lanes<Isa, Half> high[count / 2];
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < count / 2; ++i) {
      if constexpr (Lanes<Isa, T>::size == 1) {
        low[i] = repeat<Isa, Half>(codes[0].data);
        high[i] = repeat<Isa, Half>(codes[0].data >> bits_of<Half>);
      } else {
        low[i] = Isa::narrow(codes[2 * i] & lower, codes[2 * i + 1] & lower);
        high[i] = Isa::narrow(codes[2 * i] >> bits_of<Half>, codes[2 * i + 1] >> bits_of<Half>);
      }
    }
    store_slices<Isa, Half>(low, slices, at);
    store_slices<Isa, Half>(high, slices + count / 2, at);
  }
}

template <class Isa, class Value>
void encode(const Encode &stage, const Work &work) {
  using T = Unsigned<sizeof(Value) == 1 ? 2 : sizeof(Value)>;
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t parts = bits_of<T> / slice_bits;
  constexpr std::size_t rows_at_once = Lanes<Isa, Slice>::size;
  const ValueEncoding &encoding = stage.encoding;
  Byte *slices[parts];
  for (std::size_t i = 0; i < parts; ++i) {
    slices[i] = work.output(i);
  }
  const std::size_t ahead = work.context.in_ahead;
  const auto is_faulty = [low = repeat<Isa, T>(encoding.lowest),
                          span = repeat<Isa, T>(encoding.span)](Vector value) {
    return Isa::above(value - low, span);
  };
  const Vector bias = repeat<Isa, T>(encoding.bias);
  const Vector invert = repeat<Isa, T>(encoding.invert);
  const Vector gray = repeat<Isa, T>(stage.gray ? UINT64_MAX : 0);
  Widened<Isa, T, Value> values{work.in};
  Byte *const bitmap = reinterpret_cast<Byte *>(work.bitmap_out());
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    if (ahead != 0) {
      prefetch_lines<Isa, group * sizeof(Value) / cache_line>(values.from + ahead);
    }
    std::uint64_t faulty = 0;
    SIMDGRAY_NO_UNROLL
    for (std::size_t row = 0; row < group; row += rows_at_once) {
      Vector codes[parts];
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < rows_at_once / Vector::size; ++i) {
        const Vector value = values.next();
        const Vector index = value + bias;
        const auto fails = is_faulty(value);
        codes[i] = Isa::select(fails, repeat<Isa, T>(0), index ^ ((index >> 1) & gray) ^ invert);
        faulty |= std::uint64_t{Isa::template bits_of_mask<T>(fails)} << (row + i * Vector::size);
      }
      store_slices<Isa, T>(codes, slices, (first + row) * sizeof(Slice));
    }
    write(bitmap + first / 8, faulty);
  }
}

// No instruction set divides vectors, so only a cycle of 2^n steps is vectorised: it needs just a
// mask.
template <class Isa>
void modulo(const Modulo &stage, const Work &work) {
  using T = std::uint64_t;
  const auto [offset, span] = stage;
  if ((span & (span + 1)) == 0) {
    Loader<Isa, T> positions(work.in);
    store_each<Isa, T>(work, positions,
                       [&, added = repeat<Isa, T>(offset), mask = repeat<Isa, T>(span)] {
                         return (positions.next() + added) & mask;
                       });
    return;
  }
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0, end = work.count * sizeof(T); at < end; at += sizeof(T)) {
    const T position = read<T>(work.in + at);
    const T rest = position >> 63 == 0 ? position % (span + 1) : span - ~position % (span + 1);
    write<T>(work.out + at, rest + offset - (rest > span - offset ? span + 1 : 0));
  }
}

} // namespace
} // namespace simdgray::kernels
