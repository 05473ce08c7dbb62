// Gray codes that come as one image for each bit.
#pragma once

#include "vectors.hpp"

namespace simdgray::kernels {
namespace {

// Some thousand pixels, whose codes and least contrasts stay in the first-level cache while the
// images pass through, a few at a time: CPUs follow only so many streams.
template <class Isa, class Pixel>
class Tile {
  using Vector = Lanes<Isa, Pixel>;
  using Pair = std::uint16_t;
  using Pairs = Lanes<Isa, Pair>;

public:
  static constexpr std::size_t bytes = 4096;                   // of each image
  static constexpr std::size_t block = Lanes<Isa, Byte>::size; // in pixels

  explicit Tile(const Planes &planes) : planes_(planes) {}

  // For whole blocks.
  void decode(std::size_t first, std::size_t count) {
    // In bytes, the code is built as its last eight bits and those before.
    const unsigned early = sizeof(Pixel) == 1 && planes_.bits > 8 ? planes_.bits - 8 : 0;
    std::memset(contrast_, 0xFF, count * sizeof(Pixel));
    if constexpr (sizeof(Pixel) == 1) {
      take(0, early, early_code_, first, count);
    }
    take(early, planes_.bits, code_, first, count);
    finish(first, count);
  }

private:
  void take(unsigned image, unsigned end, Byte *code, std::size_t first, std::size_t count) {
    std::memset(code, 0, count * sizeof(Pixel));
    for (; image + 2 <= end; image += 2) {
      take_pairs<2>(image, code, first, count);
    }
    if (image != end) {
      take_pairs<1>(image, code, first, count);
    }
  }

  template <unsigned Count>
  void take_pairs(unsigned image, Byte *code, std::size_t first, std::size_t count) {
    const Byte *images[Count];
    const Byte *references[Count];
    Vector excused[Count]; // all ones for an image that needs no contrast
    for (unsigned k = 0; k < Count; ++k) {
      images[k] = planes_.images[image + k] + first * sizeof(Pixel);
      references[k] = planes_.references[image + k] + first * sizeof(Pixel);
      excused[k] = repeat<Isa, Pixel>(image + k < planes_.checked_bits ? 0 : UINT64_MAX);
    }
    const std::size_t ahead = planes_.ahead;
    SIMDGRAY_INDEPENDENT
    for (std::size_t at = 0; at < count * sizeof(Pixel); at += sizeof(Vector)) {
      if (ahead != 0) {
        for (unsigned k = 0; k < Count; ++k) {
          Isa::prefetch(images[k] + at + ahead);
          Isa::prefetch(references[k] + at + ahead);
        }
      }
      Vector bits = load_vector<Isa, Pixel>(code + at);
      Vector contrast = load_vector<Isa, Pixel>(contrast_ + at);
      SIMDGRAY_UNROLL
      for (unsigned k = 0; k < Count; ++k) {
        const Vector x = Isa::in_register(load_vector<Isa, Pixel>(images[k] + at));
        const Vector y = Isa::in_register(load_vector<Isa, Pixel>(references[k] + at));
        const Vector higher = Isa::most(x, y);
        bits = bits + bits + Isa::least(higher - y, Vector(Pixel{1}));
        contrast = Isa::least(contrast, (higher - Isa::least(x, y)) | excused[k]);
      }
      store_vector(code + at, bits);
      store_vector(contrast_ + at, contrast);
    }
  }

  void finish(std::size_t first, std::size_t count) const {
    const Pairs offset(planes_.offset);
    const Pairs span(planes_.span);
    const Pairs min_contrast(planes_.min_contrast);
    const Pairs if_valid(planes_.any_valid ? Pair{1} : Pair{0});
    const Pairs zero(Pair{0});
    Byte *const coordinates = planes_.coordinates + first * sizeof(Pair);
    Byte *const valid = planes_.valid != nullptr ? planes_.valid + first : nullptr;
    const auto flags_at = [&](std::size_t at) {
      const auto wide = [at](const Byte *pixels) {
        return Isa::template widen<Pair, Pixel>(pixels + at * sizeof(Pixel));
      };
      const Pairs code = sizeof(Pixel) == 1 ? wide(early_code_) << 8 | wide(code_) : wide(code_);
      const Pairs coordinate = Isa::decode(code) - offset;
      store_vector(coordinates + at * sizeof(Pair), coordinate);
      return Isa::select(Isa::above(coordinate, span), zero,
                         Isa::select(Isa::above(min_contrast, wide(contrast_)), zero, if_valid));
    };
    const bool prefetches = planes_.ahead != 0;
    for (std::size_t at = 0; at < count; at += block) {
      if (prefetches) { // for the next tile
        Isa::prefetch(coordinates + (at + count) * sizeof(Pair));
        Isa::prefetch(coordinates + (at + count) * sizeof(Pair) + block);
        Isa::prefetch(valid != nullptr ? valid + at + count : coordinates);
      }
      const Pairs flags = flags_at(at);
      Lanes<Isa, Byte> narrowed;
      if constexpr (block == 1) {
        narrowed = repeat<Isa, Byte>(flags.data);
      } else {
        narrowed = Isa::narrow(flags, flags_at(at + Pairs::size));
      }
      if (valid != nullptr) {
        store_vector(valid + at, narrowed);
      }
    }
  }

  const Planes &planes_;
  alignas(64) Byte early_code_[sizeof(Pixel) == 1 ? bytes : 1];
  alignas(64) Byte code_[bytes];
  alignas(64) Byte contrast_[bytes];
};

// For at least a block of pixels. The last block overlaps the one before.
template <class Isa, class Pixel>
SIMDGRAY_KERNEL void decode_planes(const Planes &planes, std::size_t first, std::size_t count) {
  Tile<Isa, Pixel> tile(planes);
  constexpr std::size_t most = tile.bytes / sizeof(Pixel);
  for (std::size_t done = 0, length = 0; done < count; done += length) {
    done = count - done < tile.block ? count - tile.block : done;
    length = count - done < most ? (count - done) / tile.block * tile.block : most;
    tile.decode(first + done, length);
  }
}

} // namespace
} // namespace simdgray::kernels
