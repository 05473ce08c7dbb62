// What a backend offers. Plain data only: this header is compiled under every instruction set.
#pragma once

#include <simdgray/simdgray.h>

#include <cstddef>
#include <cstdint>

namespace simdgray::kernels {

using Byte = std::uint8_t;
struct Plan;

// Always returns SIMDGRAY_OK, so that an entry point can jump to it rather than call it.
using ArrayKernel = simdgray_status (*)(const Byte *in, Byte *out, std::size_t bytes);
using SequenceKernel = void (*)(std::uint64_t first, Byte *out, std::size_t bytes);
using WideKernel = void (*)(const Byte *in, Byte *out, std::size_t bytes);

// Converts whole blocks of records, and stops before the first block that holds a fault. Returns
// the number converted. Unless words are as far apart as lanes, it may touch one vector's worth of
// bytes past the last block.
using BlockKernel = std::size_t (*)(const Plan &plan, Byte *words, Byte *values, std::size_t blocks,
                                    simdgray_tracker *tracker);

// A block gives each branch on the layout this many vectors of work.
constexpr std::size_t block_vectors = 4;
// Words up to this many lanes apart can be gathered by shuffles.
constexpr std::size_t max_spread = 4;

struct ArrayKernels {
  ArrayKernel cached;      // any length but 0
  ArrayKernel prefetching; // more than a page
  ArrayKernel streaming;   // the same, with stores that pass by the cache
};

// The kernels for one width of integer or, with records, of lane.
struct WidthKernels {
  ArrayKernels encode;
  ArrayKernels decode;
  SequenceKernel sequence;
  BlockKernel decode_blocks = nullptr;
  BlockKernel encode_blocks = nullptr;
  BlockKernel track_blocks = nullptr;
};

struct Kernels {
  WidthKernels width[4]; // 1, 2, 4 and 8 bytes
  SequenceKernel transitions;
  WideKernel encode_wide;
  WideKernel decode_wide;
  std::size_t vector_bytes = 0; // 0: there are no block kernels
  std::size_t spread = 0;       // lanes should be at least stride / spread wide
};

extern const Kernels scalar, sse2, avx2, avx2_gfni, avx512, avx512_gfni, neon;

} // namespace simdgray::kernels
