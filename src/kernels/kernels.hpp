// What a backend offers for arrays. Plain data only: this header is compiled under every
// instruction set.
#pragma once

#include "base/bits.hpp"

#include <simdgray/simdgray.h>

namespace simdgray::kernels {

// How many bytes ahead to prefetch from the second-level cache; from memory it is more.
constexpr std::size_t near_ahead = 512;

// Always returns SIMDGRAY_OK, so that an entry point can jump to it rather than call it.
using ArrayKernel = simdgray_status (*)(const Byte *in, Byte *out, std::size_t bytes);
using SequenceKernel = void (*)(std::uint64_t first, Byte *out, std::size_t bytes);
using WideKernel = void (*)(const Byte *in, Byte *out, std::size_t bytes);

constexpr unsigned most_planes = 16;

struct Planes {
  const Byte *images[most_planes] = {};
  const Byte *references[most_planes] = {};
  unsigned bits;
  unsigned checked_bits; // may be none
  bool any_valid;
  std::uint16_t min_contrast;
  std::uint16_t offset;
  std::uint16_t span; // the highest valid coordinate
  Byte *coordinates;
  Byte *valid; // or null
};

// Only the scalar backend's takes fewer pixels than this.
constexpr std::size_t fewest_pixels = 64;
using PlaneKernel = void (*)(const Planes &planes, std::size_t first, std::size_t count);

struct KernelsBySize {
  ArrayKernel cached;      // any length but 0
  ArrayKernel prefetching; // more than a page
  ArrayKernel streaming;   // the same, with stores that pass by the cache
};

// The kernels for one width of integer.
struct WidthKernels {
  KernelsBySize encode;
  KernelsBySize decode;
  SequenceKernel sequence;
};

struct ArrayKernels {
  WidthKernels width[4]; // 1, 2, 4 and 8 bytes
  SequenceKernel transitions;
  WideKernel encode_wide;
  WideKernel decode_wide;
  PlaneKernel planes[2]; // pixels of 1 and 2 bytes
};

extern const ArrayKernels scalar_arrays, sse2_arrays, avx2_arrays, avx2_gfni_arrays, avx512_arrays,
    avx512_gfni_arrays, neon_arrays;

} // namespace simdgray::kernels
