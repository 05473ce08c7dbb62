// The table of kernels that a backend offers for arrays. This header has only plain data, since it
// is compiled under every instruction set.
#pragma once

#include "base/bits.hpp"

#include <simdgray/simdgray.h>

namespace simdgray::kernels {

// The prefetch distance, in bytes, for data that is in the second-level cache.
constexpr std::size_t near_ahead = 512;

// Always returns SIMDGRAY_OK, so that an entry point can jump to it rather than call it.
using ArrayKernel = simdgray_status (*)(const Byte *in, Byte *out, std::size_t bytes);
using SequenceKernel = void (*)(std::uint64_t first, Byte *out, std::size_t bytes);
using WideKernel = void (*)(const Byte *in, Byte *out, std::size_t bytes);

constexpr unsigned most_planes = 16;

// The checked arguments of a call that decodes bit planes.
struct Planes {
  const Byte *images[most_planes] = {};
  const Byte *references[most_planes] = {};
  unsigned bits;
  unsigned checked_bits; // the first images, whose contrast must suffice; may be 0
  bool any_valid;
  std::uint16_t min_contrast;
  std::uint16_t offset;
  std::uint16_t span; // the highest valid coordinate
  Byte *coordinates;
  Byte *valid; // or null
};

// Only the scalar backend's kernel takes fewer pixels than this.
constexpr std::size_t fewest_pixels = 64;
using PlaneKernel = void (*)(const Planes &planes, std::size_t first, std::size_t count);

struct KernelsBySize {
  ArrayKernel cached;      // for any length but 0
  ArrayKernel prefetching; // for more than a page
  ArrayKernel streaming;   // the same, with stores that bypass the caches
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
