// A block of 16 bytes, for folding with PCLMULQDQ.
#pragma once

#include "folding.hpp"

#include <immintrin.h>

namespace simdgray::crc {
namespace {

struct Xmm {
  __m128i bits;

  static Xmm load(const void *from) {
    return {_mm_loadu_si128(static_cast<const __m128i *>(from))};
  }
  static Xmm of(Register low) { return {_mm_cvtsi32_si128(static_cast<int>(low))}; }
  static Xmm repeat(Xmm block) { return block; }
  static Xmm padded(Xmm block) { return block; }
  static Xmm fold_two(Xmm a, Xmm b, const Multipliers *by) {
    return a.fold(load(by)) ^ b.fold(load(by + 1));
  }
  static void prefetch(const Byte *at) {
    _mm_prefetch(reinterpret_cast<const char *>(at) + batch_bytes, _MM_HINT_T0);
  }

  Xmm operator^(Xmm other) const { return {_mm_xor_si128(bits, other.bits)}; }
  [[nodiscard]] Xmm shuffled(Xmm control) const { return {_mm_shuffle_epi8(bits, control.bits)}; }
  [[nodiscard]] Xmm fold(Xmm by) const {
    return {_mm_xor_si128(_mm_clmulepi64_si128(bits, by.bits, 0x00),
                          _mm_clmulepi64_si128(bits, by.bits, 0x11))};
  }
  [[nodiscard]] Xmm narrowed() const { return *this; }
  [[nodiscard]] std::uint64_t low() const {
    return static_cast<std::uint64_t>(_mm_cvtsi128_si64(bits));
  }
  [[nodiscard]] std::uint64_t high() const {
    return static_cast<std::uint64_t>(_mm_extract_epi64(bits, 1));
  }
};

} // namespace
} // namespace simdgray::crc
