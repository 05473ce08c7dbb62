// The stages that test items and mark those that fail: by an interval, a parity or a CRC.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Access A>
void mark_words(const Work &work, auto lane_bits) {
  constexpr std::size_t lines = sizeof(T) > 1 && sizeof(Lanes<Isa, T>) == cache_line ? 2 : 1;
  Loader<Isa, T, A> words(work.in);
  const auto prefetch = [&, ahead = work.context.in_ahead] {
    words.template prefetch<lines>(ahead);
  };
  fill_bitmap<Isa, T, lines>(work.bitmap_out(), work.count, prefetch,
                             [&] { return lane_bits(words.next()); });
}

template <class Isa, class T, Access A>
void test(const Test &stage, const Work &work) {
  const auto mask = repeat<Isa, T>(stage.valid.mask);
  const auto low = repeat<Isa, T>(stage.valid.low);
  const auto span = repeat<Isa, T>(stage.valid.span);
  mark_words<Isa, T, A>(work, [&](auto word) {
    return Isa::template bits_of_mask<T>(Isa::above((word & mask) - low, span));
  });
}

template <class Isa, class T>
void parity(const Parity &stage, const Work &work) {
  const auto mask = repeat<Isa, T>(stage.mask);
  mark_words<Isa, T, Access::direct>(
      work, [&](auto word) { return Isa::disjoint(Isa::parity(word & mask), repeat<Isa, T>(1)); });
  if (!stage.odd) {
    invert_bitmap<Isa>(work.bitmap_out(), work.bitmap_out(), work.count);
  }
}

inline void check_crc(const CheckCrc &stage, const Work &work) {
  crc::check_records(*stage.crc, work.in, work.step.in[0].bytes, work.count,
                     reinterpret_cast<Slice *>(work.out));
}

inline void mark_damaged(const MarkDamaged & /*stage*/, const Work &work) {
  std::memset(bitmap_of(work.context, work.step.bitmap_out), work.context.is_damaged ? 0xFF : 0,
              padded(work.count) / 8);
}

} // namespace
} // namespace simdgray::kernels
