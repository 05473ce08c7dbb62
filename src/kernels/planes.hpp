// Gray codes that come as one image for each bit.
#pragma once

#include "vectors.hpp"

namespace simdgray::kernels {
namespace {

constexpr std::size_t planes_ahead = 384; // bytes

// The codes of one vector of pixels, and the least contrast of each. Both stay in registers across
// the images.
template <class Isa, class Pixel>
class Stack {
  using Vector = Lanes<Isa, Pixel>;

public:
  Stack(const Planes &planes, std::size_t offset) : planes_(planes), offset_(offset) {}

  // Takes the next images, as far as `end`, into a code of their own.
  Vector take(unsigned end) {
    Vector code(Pixel{0});
    const auto shift_in = [&](auto with_pair) {
      const Byte *const image = planes_.images[next_] + offset_;
      const Byte *const reference = planes_.references[next_] + offset_;
      // There are more streams than the hardware follows.
      Isa::prefetch(image + planes_ahead);
      Isa::prefetch(reference + planes_ahead);
      const Vector x = Isa::in_register(load_vector<Isa, Pixel>(image));
      const Vector y = Isa::in_register(load_vector<Isa, Pixel>(reference));
      code = Isa::add_where(Isa::above(x, y), code + code, Vector(Pixel{1}));
      with_pair(x, y);
    };
    const unsigned checked = planes_.checked_bits < end ? planes_.checked_bits : end;
    SIMDGRAY_NO_UNROLL
    for (; next_ < checked; ++next_) {
      shift_in([&](Vector x, Vector y) {
        contrast = Isa::least(contrast, Isa::most(x, y) - Isa::least(x, y));
      });
    }
    SIMDGRAY_NO_UNROLL
    for (; next_ < end; ++next_) {
      shift_in([](Vector, Vector) {});
    }
    return code;
  }

  Vector contrast = repeat<Isa, Pixel>(UINT64_MAX);

private:
  const Planes &planes_;
  std::size_t offset_;
  unsigned next_ = 0;
};

// For at least a vector of bytes' worth of pixels. The last block overlaps the one before.
template <class Isa, class Pixel>
SIMDGRAY_KERNEL void decode_planes(const Planes &planes, std::size_t first, std::size_t count) {
  using Pair = std::uint16_t;
  using Pairs = Lanes<Isa, Pair>;
  constexpr std::size_t block = Lanes<Isa, Byte>::size;
  const Pairs offset(planes.offset);
  const Pairs span(planes.span);
  const Pairs min_contrast(planes.min_contrast);
  const Pairs if_valid(planes.any_valid ? Pair{1} : Pair{0});
  const Pairs zero(Pair{0});
  Byte *const coordinates = planes.coordinates;
  Byte *const valid = planes.valid;

  const auto finish = [&](std::size_t at, Pairs code, Pairs contrast) {
    const Pairs coordinate = Isa::decode(code) - offset;
    store_vector(coordinates + at * sizeof(Pair), coordinate);
    return Isa::select(Isa::above(coordinate, span), zero,
                       Isa::select(Isa::above(min_contrast, contrast), zero, if_valid));
  };
  for (std::size_t done = 0; done < count; done += block) {
    const std::size_t at = first + (done + block <= count ? done : count - block);
    Isa::prefetch(coordinates + (at + planes_ahead) * sizeof(Pair));
    Isa::prefetch(coordinates + (at + planes_ahead) * sizeof(Pair) + block);
    if (valid != nullptr) {
      Isa::prefetch(valid + at + planes_ahead);
    }
    Pairs flags[block / Pairs::size];
    if constexpr (sizeof(Pixel) == 1) {
      Stack<Isa, Byte> stack(planes, at);
      Byte high[block];
      Byte low[block];
      Byte contrast[block];
      store_vector(high, stack.take(planes.bits > 8 ? planes.bits - 8 : 0));
      store_vector(low, stack.take(planes.bits));
      store_vector(contrast, stack.contrast);
      for (std::size_t lane = 0; lane < block; lane += Pairs::size) {
        const auto wide = [lane](const Byte *bytes) {
          return Isa::template widen<Pair, Byte>(bytes + lane);
        };
        flags[lane / Pairs::size] =
            finish(at + lane, (wide(high) << 8) | wide(low), wide(contrast));
      }
    } else {
      for (std::size_t lane = 0; lane < block; lane += Pairs::size) {
        Stack<Isa, Pair> stack(planes, (at + lane) * sizeof(Pair));
        const Pairs code = stack.take(planes.bits);
        flags[lane / Pairs::size] = finish(at + lane, code, stack.contrast);
      }
    }
    if (valid == nullptr) {
      continue;
    }
    if constexpr (block == 1) {
      valid[at] = static_cast<Byte>(flags[0].data);
    } else {
      store_vector(valid + at, Isa::narrow(flags[0], flags[1]));
    }
  }
}

} // namespace
} // namespace simdgray::kernels
