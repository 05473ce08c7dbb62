// Turns 64 bytes of text into a bitmap of those that are some character. It uses the vectors that
// every CPU of its architecture has, so the program needs no dispatch of its own.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#elif defined(__AARCH64EL__)
#include <arm_neon.h>
#endif

namespace simdgray::cli {

constexpr std::size_t block_bytes = 64;

// Bit i tells whether block[i] is any of the characters.
template <class... Chars>
std::uint64_t bitmap_of(const char *block, Chars... wanted) {
  std::uint64_t found = 0;
#if defined(__SSE2__) || defined(_M_X64)
  for (std::size_t at = 0; at < block_bytes; at += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i *>(block + at));
    __m128i equal = _mm_setzero_si128();
    ((equal = _mm_or_si128(equal, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)))), ...);
    found |= std::uint64_t{static_cast<unsigned>(_mm_movemask_epi8(equal))} << at;
  }
#elif defined(__AARCH64EL__)
  // NEON has no movemask: each byte keeps the bit of its place, and pairwise sums collect those.
  const auto weighted = [&](std::size_t at) {
    const uint8x16_t bytes = vld1q_u8(reinterpret_cast<const std::uint8_t *>(block + at));
    return (vceqq_u8(bytes, vdupq_n_u8(static_cast<std::uint8_t>(wanted))) | ...) &
           vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  };
  const uint8x16_t sums =
      vpaddq_u8(vpaddq_u8(weighted(0), weighted(16)), vpaddq_u8(weighted(32), weighted(48)));
  found = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
#else
  for (std::size_t at = 0; at < block_bytes; ++at) {
    found |= std::uint64_t{((block[at] == wanted) || ...)} << at;
  }
#endif
  return found;
}

// x86-64's baseline has no instruction for this, and std::popcount would be a call.
constexpr unsigned count_ones(std::uint64_t x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return static_cast<unsigned>(((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

// Any number if there is none, which spares a branch.
constexpr unsigned lowest_one(std::uint64_t x) {
  return static_cast<unsigned>(std::countr_zero(x | std::uint64_t{1} << 63));
}

// Each bit becomes the parity of those up to it, which is Gray decoding from the other end. Of a
// bitmap of quotes, that makes one of what lies inside them.
constexpr std::uint64_t prefix_xor(std::uint64_t x) {
  for (unsigned shift = 1; shift < 64; shift *= 2) {
    x ^= x << shift;
  }
  return x;
}

} // namespace simdgray::cli
