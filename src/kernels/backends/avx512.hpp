// AVX-512's instructions, for the backends with and without GFNI.
#pragma once

#include "x86.hpp"

namespace simdgray::kernels {
namespace {

struct Avx512 : X86<xsimd::avx512bw> {
  static constexpr std::size_t window = 16;

  static Bytes shuffle(Bytes x, Bytes indices) { return _mm512_shuffle_epi8(x, indices); }

  static Bytes load_windows(const Byte *from, std::size_t step) {
    __m512i x = _mm512_castsi128_si512(load_128(from));
    x = _mm512_inserti32x4(x, load_128(from + step), 1);
    x = _mm512_inserti32x4(x, load_128(from + 2 * step), 2);
    return _mm512_inserti32x4(x, load_128(from + 3 * step), 3);
  }

  static void store_windows(Byte *to, std::size_t step, Bytes x) {
    store_128(to, _mm512_castsi512_si128(x));
    store_128(to + step, _mm512_extracti32x4_epi32(x, 1));
    store_128(to + 2 * step, _mm512_extracti32x4_epi32(x, 2));
    store_128(to + 3 * step, _mm512_extracti32x4_epi32(x, 3));
  }

  template <std::size_t Offset>
  static Bytes join(Bytes low, Bytes high) {
    if constexpr (Offset % 4 == 0) {
      return _mm512_alignr_epi32(high, low, Offset / 4);
    } else {
      static_assert(Offset > size - 16);
      return _mm512_alignr_epi8(high, join<size - 16>(low, high), Offset % 16);
    }
  }

  static bool convert_short(const Byte *in, Byte *out, std::size_t bytes, auto convert) {
    const __mmask64 present = UINT64_MAX >> (size - bytes);
    _mm512_mask_storeu_epi8(out, present, convert(Bytes(_mm512_maskz_loadu_epi8(present, in))));
    return true;
  }

  static void stream(Byte *aligned, Bytes x) {
    _mm512_stream_si512(reinterpret_cast<__m512i *>(aligned), x);
  }
};

} // namespace
} // namespace simdgray::kernels
