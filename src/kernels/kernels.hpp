// What a backend offers. Plain data only: this header is compiled under every instruction set.
#pragma once

#include "records/plan.hpp"

namespace simdgray::kernels {

// Always returns SIMDGRAY_OK, so that an entry point can jump to it rather than call it.
using ArrayKernel = simdgray_status (*)(const Byte *in, Byte *out, std::size_t bytes);
using SequenceKernel = void (*)(std::uint64_t first, Byte *out, std::size_t bytes);
using WideKernel = void (*)(const Byte *in, Byte *out, std::size_t bytes);

struct ArrayKernels {
  ArrayKernel cached;      // any length but 0
  ArrayKernel prefetching; // more than a page
  ArrayKernel streaming;   // the same, with stores that pass by the cache
};

// The kernels for one width of integer.
struct WidthKernels {
  ArrayKernels encode;
  ArrayKernels decode;
  SequenceKernel sequence;
};

struct Kernels {
  WidthKernels width[4]; // 1, 2, 4 and 8 bytes
  SequenceKernel transitions;
  WideKernel encode_wide;
  WideKernel decode_wide;
  RecordKernels records;
};

extern const Kernels scalar, sse2, avx2, avx2_gfni, avx512, avx512_gfni, neon;

} // namespace simdgray::kernels
