// AVX2's instructions, for the backends with and without GFNI.
#pragma once

#include "x86.hpp"

namespace simdgray::kernels {
namespace {

struct Avx2 : X86<xsimd::avx2> {
  static constexpr std::size_t window = 16;

  static Bytes shuffle(Bytes x, Bytes indices) { return _mm256_shuffle_epi8(x, indices); }

  static Bytes load_windows(const Byte *from, std::size_t step) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_128(from)), load_128(from + step),
                                   1);
  }

  static void store_windows(Byte *to, std::size_t step, Bytes x) {
    store_128(to, _mm256_castsi256_si128(x));
    store_128(to + step, _mm256_extracti128_si256(x, 1));
  }

  template <std::size_t Offset>
  static Bytes join(Bytes low, Bytes high) {
    const __m256i middle = _mm256_permute2x128_si256(low, high, 0x21);
    if constexpr (Offset < window) {
      return _mm256_alignr_epi8(middle, low, Offset);
    } else if constexpr (Offset == window) {
      return middle;
    } else {
      return _mm256_alignr_epi8(high, middle, Offset - window);
    }
  }

  static bool convert_short(const Byte *in, Byte *out, std::size_t bytes, auto convert) {
    if (bytes < window) {
      return false;
    }
    store_windows(out, bytes - window, convert(load_windows(in, bytes - window)));
    return true;
  }

  static void stream(Byte *aligned, Bytes x) {
    _mm256_stream_si256(reinterpret_cast<__m256i *>(aligned), x);
  }
};

} // namespace
} // namespace simdgray::kernels
