// Decodes Gray codes that come as one image for each bit, as in structured light. The loop is tiled
// for the cache.
#pragma once

#include "vectors.hpp"

namespace simdgray::kernels {
namespace {

// Some thousand pixels, whose codes and least contrasts stay in the cache while the images pass
// through, two pairs at a time. A CPU's prefetcher follows only a few streams, and each only after
// a while, so a tile must be long. Its work arrays would be too large for the stack, so they lie in
// its own outputs as far as those have room.
template <class Isa, class Pixel>
class Tile {
  using Vector = Lanes<Isa, Pixel>;
  using Pair = std::uint16_t;
  using Pairs = Lanes<Isa, Pair>;
  static constexpr bool in_bytes = sizeof(Pixel) == 1;
  static constexpr std::size_t ahead = 1024;

public:
  static constexpr std::size_t bytes = 16384;                  // of each image in a tile
  static constexpr std::size_t block = Lanes<Isa, Byte>::size; // pixels in a vector

  // The count must be whole blocks.
  Tile(const Planes &planes, std::size_t first, std::size_t count)
      : planes_(planes), first_(first), count_(count),
        coordinates_(planes.coordinates + first * sizeof(Pair)),
        valid_(planes.valid != nullptr ? planes.valid + first : nullptr),
        code_(in_bytes ? coordinates_ + count : coordinates_),
        contrast_(!in_bytes           ? spare_
                  : valid_ != nullptr ? valid_
                                      : coordinates_) {}

  void decode() {
    // With 8-bit pixels the code is built in two byte arrays: its last eight bits, and those
    // before.
    const unsigned early = in_bytes && planes_.bits > 8 ? planes_.bits - 8 : 0;
    if (in_bytes && early == 0) {
      std::memset(spare_, 0, count_);
    }
    take(0, early, spare_);
    take(early, planes_.bits, code_);
    finish();
  }

private:
  void take(unsigned first, unsigned end, Byte *code) {
    unsigned image = first;
    for (; image + 2 <= end; image += 2) {
      take_pairs<2>(image, code, image == first);
    }
    if (image != end) {
      take_pairs<1>(image, code, image == first);
    }
  }

  // Shifts a bit for each pair of an image and its reference into the codes, and lowers the
  // contrasts.
  template <unsigned Count>
  void take_pairs(unsigned image, Byte *code, bool begins_code) {
    const Byte *images[Count];
    const Byte *references[Count];
    Vector excused[Count]; // all ones for an image that needs no contrast
    for (unsigned k = 0; k < Count; ++k) {
      images[k] = planes_.images[image + k] + first_ * sizeof(Pixel);
      references[k] = planes_.references[image + k] + first_ * sizeof(Pixel);
      excused[k] = repeat<Isa, Pixel>(image + k < planes_.checked_bits ? 0 : UINT64_MAX);
    }
    const Vector so_far = repeat<Isa, Pixel>(begins_code ? 0 : UINT64_MAX);
    const Vector unseen = repeat<Isa, Pixel>(image == 0 ? UINT64_MAX : 0);
    Byte *const contrasts = contrast_;
    const std::size_t end = count_ * sizeof(Pixel);
    SIMDGRAY_INDEPENDENT
    for (std::size_t at = 0; at < end; at += sizeof(Vector)) {
      for (unsigned k = 0; k < Count; ++k) {
        Isa::prefetch(images[k] + at + ahead);
        Isa::prefetch(references[k] + at + ahead);
      }
      Vector bits = load_vector<Isa, Pixel>(code + at) & so_far;
      Vector contrast = load_vector<Isa, Pixel>(contrasts + at) | unseen;
      SIMDGRAY_UNROLL
      for (unsigned k = 0; k < Count; ++k) {
        const Vector x = Isa::in_register(load_vector<Isa, Pixel>(images[k] + at));
        const Vector y = Isa::in_register(load_vector<Isa, Pixel>(references[k] + at));
        const Vector higher = Isa::most(x, y);
        bits = bits + bits + Isa::least(higher - y, Vector(Pixel{1}));
        contrast = Isa::least(contrast, (higher - Isa::least(x, y)) | excused[k]);
      }
      store_vector(code + at, bits);
      store_vector(contrasts + at, contrast);
    }
  }

  // Decodes the codes, and tests them and their contrasts. The coordinates overwrite the work
  // arrays, but only where those have been read.
  void finish() const {
    const Pairs offset(planes_.offset);
    const Pairs span(planes_.span);
    const Pairs min_contrast(planes_.min_contrast);
    const Pairs if_valid(planes_.any_valid ? Pair{1} : Pair{0});
    const Pairs zero(Pair{0});
    Byte *const coordinates = coordinates_;
    Byte *const valid = valid_;
    const Byte *const codes = code_;
    const Byte *const contrasts = contrast_;
    const auto flags_at = [&](std::size_t at) {
      const auto wide = [at](const Byte *pixels) {
        return Isa::template widen<Pair, Pixel>(pixels + at * sizeof(Pixel));
      };
      const Pairs code = in_bytes ? wide(spare_) << 8 | wide(codes) : wide(codes);
      const Pairs coordinate = Isa::decode(code) - offset;
      store_vector(coordinates + at * sizeof(Pair), coordinate);
      return Isa::select(Isa::above(coordinate, span), zero,
                         Isa::select(Isa::above(min_contrast, wide(contrasts)), zero, if_valid));
    };
    for (std::size_t at = 0, count = count_; at < count; at += block) {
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
  std::size_t first_;
  std::size_t count_;
  Byte *coordinates_;
  Byte *valid_; // or null
  Byte *code_;
  Byte *contrast_;
  alignas(64) Byte spare_[bytes];
};

// Needs at least a block of pixels. The last block overlaps the one before, so there is no tail.
template <class Isa, class Pixel>
SIMDGRAY_KERNEL void decode_planes(const Planes &planes, std::size_t first, std::size_t count) {
  constexpr std::size_t block = Tile<Isa, Pixel>::block;
  constexpr std::size_t most = Tile<Isa, Pixel>::bytes / sizeof(Pixel);
  for (std::size_t done = 0, length = 0; done < count; done += length) {
    done = count - done < block ? count - block : done;
    length = count - done < most ? (count - done) / block * block : most;
    Tile<Isa, Pixel>(planes, first + done, length).decode();
  }
}

} // namespace
} // namespace simdgray::kernels
