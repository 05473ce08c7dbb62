// The stages that narrow a caller's integers to the type of their column. They do what a checked
// cast does: a value that the narrow type cannot hold is marked, and becomes 0.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Packs the next few vectors of `From` into one of `To`, halving the lanes at each level.
template <class Isa, class To, class From>
[[gnu::always_inline]] inline Lanes<Isa, To> narrowed(auto &next) {
  if constexpr (sizeof(To) == sizeof(From)) {
    return next();
  } else if constexpr (Lanes<Isa, To>::size == 1) {
    return repeat<Isa, To>(next().data);
  } else {
    using Double = Unsigned<2 * sizeof(To)>;
    const auto first = narrowed<Isa, Double, From>(next);
    return Isa::narrow(first, narrowed<Isa, Double, From>(next));
  }
}

// The slow way, for a group in which some value does not fit. Returns a bit for each such value.
template <class To, class From>
SIMDGRAY_KERNEL std::uint64_t fit_one_by_one(const Fit &stage, const Byte *from, Byte *to) {
  std::uint64_t bitmap = 0;
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = 0; i < group; ++i) {
    const auto value = read<From>(from + i * sizeof(From));
    const bool fits = static_cast<From>((value - stage.lowest) & stage.beyond) == 0;
    write(to + i * sizeof(To), static_cast<To>(fits ? value : 0));
    bitmap |= std::uint64_t{!fits} << i;
  }
  return bitmap;
}

// Values that do not fit are rare, so the vector loop only ORs together the bits that would show
// one.
template <class Isa, class To, class From>
void fit(const Fit &stage, const Work &work) {
  using Wide = Lanes<Isa, From>;
  const Wide lowest = repeat<Isa, From>(stage.lowest);
  const Wide beyond = repeat<Isa, From>(stage.beyond);
  // The high bits are masked off, since the pack instructions saturate.
  const Wide kept = repeat<Isa, From>(low_bits(bits_of<To>));
  const std::size_t ahead = work.context.in_ahead;
  std::uint64_t *const bitmap = work.bitmap_out();
  const Byte *from = work.in;
  Byte *to = work.out;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    if (ahead != 0) {
      prefetch_lines<Isa, sizeof(From)>(from + ahead);
    }
    Wide seen(From{0});
    const Byte *at = from;
    auto next = [&] {
      const Wide value = load_vector<Isa, From>(std::exchange(at, at + sizeof(Wide)));
      seen = seen | (value - lowest);
      return value & kept;
    };
    for (std::size_t i = 0; i < group; i += Lanes<Isa, To>::size) {
      store_vector(to + i * sizeof(To), narrowed<Isa, To, From>(next));
    }
    bitmap[first / group] =
        all_disjoint<Isa>(seen, beyond) ? 0 : fit_one_by_one<To, From>(stage, from, to);
    from += group * sizeof(From);
    to += group * sizeof(To);
  }
}

// A 128-bit number fits in 64 if its upper half only repeats the sign.
inline void fit_wide(const FitWide &stage, const Work &work) {
  using T = std::uint64_t;
  for (std::size_t first = 0; first < work.count; first += group) {
    T bitmap = 0;
    SIMDGRAY_NO_UNROLL
    for (std::size_t i = first; i < first + group; ++i) {
      const T low = read<T>(work.in + 2 * i * sizeof(T));
      const T high = read<T>(work.in + (2 * i + 1) * sizeof(T));
      const bool fits = high == (stage.is_signed ? 0 - (low >> 63) : 0);
      write(work.out + i * sizeof(T), fits ? low : 0);
      bitmap |= T{!fits} << i % group;
    }
    work.bitmap_out()[first / group] = bitmap;
  }
}

} // namespace
} // namespace simdgray::kernels
