// AVX2's instructions, for the backends with and without GFNI.
#pragma once

#include "x86.hpp"

namespace simdgray::kernels {
namespace {

struct Avx2 : X86<xsimd::avx2> {
  static constexpr std::size_t window = 16;
  static constexpr std::size_t window_grain = 1;
  using NibbleTable = ShuffleNibbleTable<Avx2>;

  // Loads items whose stride is a power of two, 32 bytes at a time. Their lanes come out
  // interleaved and need a permute for each result, which still takes half the time of loading each
  // 16-byte window.
  struct AdjacentWindows : NarrowWindows<Avx2> {
    template <std::size_t Windows, std::size_t Used>
    static Bytes load(const Byte *from, std::size_t /*step*/, std::size_t number) {
      return load_vector<Avx2>(from + number * size);
    }
    template <std::size_t Windows>
    static Bytes in_item_order(Bytes x) {
      if constexpr (Windows == 1) {
        return x;
      } else if constexpr (Windows == 2) {
        return _mm256_permute4x64_epi64(x, 0xD8);
      } else {
        return _mm256_permutevar8x32_epi32(x, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
      }
    }
  };
  static constexpr bool minds_access = true;
  template <std::size_t StrideBytes, Access A>
  using Windows = std::conditional_t<A == Access::shuffled, AdjacentWindows, NarrowWindows<Avx2>>;

  static Bytes shuffle(Bytes x, Bytes indices) { return _mm256_shuffle_epi8(x, indices); }
  static Bytes permute(Bytes x, Bytes indices) { return shuffle(x, indices); }
  // Shuffles the 32 bytes of two windows. `pshufb` gives zero for an index with its top bit set, so
  // the indices are offset until each of the two shuffles answers only for its own window.
  static Bytes permute(Bytes low, Bytes high, Bytes indices) {
    return shuffle(low, indices + Bytes(Byte{0x70})) | shuffle(high, indices - Bytes(Byte{16}));
  }

  static Bytes load_two(const Byte *low, const Byte *high) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_128(low)), load_128(high), 1);
  }

  template <int Count>
  static Bytes load_windows(const Byte *from, std::size_t step, std::size_t index) {
    return load_two(from + index * window, from + index * window + step);
  }

  // AVX2's unpack instructions stay within each half of a vector. So the high half is loaded from
  // the second half of the items, and the transpose comes out in order.
  template <std::size_t Loads>
  static Bytes load_parts(const Byte *from, std::size_t step, std::size_t number) {
    return load_two(from + number * step, from + (Loads + number) * step);
  }
  template <std::size_t Loads>
  static Bytes in_item_order(Bytes x) {
    return x;
  }

  template <std::size_t Block, std::size_t Half>
  static Bytes zip(Bytes a, Bytes b) {
    return SIMDGRAY_ZIP(_mm256, Block, Half, a, b);
  }

  template <std::size_t Count>
  static Bytes dealt_out(Bytes x) {
    constexpr auto source = [](std::size_t dword) { return dealt_source(2, Count, dword); };
    return Count == 1
               ? x
               : Bytes(Count == 2
                           ? _mm256_permute4x64_epi64(x, 0xD8)
                           : _mm256_permutevar8x32_epi32(x, constant<Avx2, Dword, source>()));
  }

  template <std::size_t Part>
  static void store_part(Byte *to, Bytes x) {
    store_128(to, Part == 0 ? _mm256_castsi256_si128(x) : _mm256_extracti128_si256(x, 1));
  }

  static void store_two(Byte *low, Byte *high, Bytes x) {
    store_128(low, _mm256_castsi256_si128(x));
    store_128(high, _mm256_extracti128_si256(x, 1));
  }
  static void store_windows(Byte *to, std::size_t step, Bytes x) { store_two(to, to + step, x); }

  template <std::size_t Offset, class X>
  static X join(X low, X high) {
    const __m256i middle = _mm256_permute2x128_si256(low, high, 0x21);
    if constexpr (Offset < window) {
      return _mm256_alignr_epi8(middle, low, Offset);
    } else if constexpr (Offset == window) {
      return middle;
    } else {
      return _mm256_alignr_epi8(high, middle, Offset - window);
    }
  }

  static Vec<std::uint64_t> sum_bytes(Bytes x) { return _mm256_sad_epu8(x, Bytes(Byte{0})); }

  static auto left(auto x, auto counts) { return x << counts; }
  static auto right(auto x, auto counts) { return x >> counts; }

  // AVX2 has no variable shift of 16-bit lanes. This takes the high half of a product with 2^(16 -
  // count) instead. That factor does not fit a lane for a count of 0, so those lanes are ORed in
  // unchanged.
  static Vec<std::uint16_t> right(Vec<std::uint16_t> x, Vec<std::uint16_t> counts) {
    using Pairs = Vec<std::uint16_t>;
    constexpr auto low_byte = [](std::size_t i) { return 0x10000U >> i % 16; };
    constexpr auto high_byte = [](std::size_t i) { return 0x100U >> i % 16; };
    const Pairs factors =
        as<std::uint16_t>(shuffle(constant<Avx2, Byte, low_byte>(), as<Byte>(counts))) |
        as<std::uint16_t>(shuffle(constant<Avx2, Byte, high_byte>(), as<Byte>(counts << 8)));
    return Pairs(_mm256_mulhi_epu16(x, factors)) | (x & equal(counts, Pairs(0)));
  }

  template <class T>
  static unsigned bits_of_mask(Vec<T> mask) {
    if constexpr (sizeof(T) == 1) {
      return static_cast<unsigned>(_mm256_movemask_epi8(mask));
    } else if constexpr (sizeof(T) == 2) {
      return bits_of_mask(Bytes(_mm256_packs_epi16(mask, mask))) >> 8 & 0xFFFF;
    } else if constexpr (sizeof(T) == 4) {
      return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(mask)));
    } else {
      return static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(mask)));
    }
  }

  // The top bit of each lane, for lanes of 16 bits or more.
  static unsigned top_bits(auto x) { return bits_of_mask(x); }

  static bool all_disjoint(auto a, auto b) { return _mm256_testz_si256(a, b) != 0; }

  template <class T>
  static unsigned disjoint(Vec<T> a, Vec<T> b) {
    return bits_of_mask(equal(a & b, Vec<T>(T{0})));
  }

  template <class T>
  static Vec<T> mask_of(std::uint64_t bits) {
    if constexpr (sizeof(T) == 1) {
      constexpr auto own_byte = [](std::size_t lane) { return lane / 8; };
      constexpr auto own_bit = [](std::size_t lane) { return 1U << lane % 8; };
      const Bytes all = as<Byte>(repeat<Avx2, std::uint32_t>(bits));
      const Bytes own = constant<Avx2, Byte, own_bit>();
      return equal(shuffle(all, constant<Avx2, Byte, own_byte>()) & own, own);
    } else {
      return X86::mask_of<T>(bits);
    }
  }

  template <class T>
  static Vec<T> compress(Vec<T> x, unsigned kept) {
    static constexpr ConstantTable<std::uint32_t, (8U << Vec<T>::size)> sources(
        [](std::size_t i) { return compressed_source(i / 8, sizeof(T) / 4, i % 8); });
    return _mm256_permutevar8x32_epi32(x, load_vector<Avx2>(sources.bytes() + size * kept));
  }

  // Compresses 16-bit lanes by a table of shuffles. A table for all 16 lanes would be too large, so
  // each half of the vector is compressed and stored on its own.
  static auto slice_compressor(unsigned kept) {
    static constexpr ConstantTable<Byte, 256 * window> sources(
        [](std::size_t i) { return compressed_source(i / window, sizeof(Slice), i % window); });
    const std::size_t first = kept & 0xFF;
    return [in_first = sizeof(Slice) * count_ones(first),
            control = load_two(sources.bytes() + window * first,
                               sources.bytes() + window * (kept >> 8))](Byte *to, Vec<Slice> x) {
      store_two(to, to + in_first, shuffle(as<Byte>(x), control));
    };
  }

  template <class T>
  static __m256i narrow_in_windows(Vec<T> first, Vec<T> second) {
    return sizeof(T) == 2   ? _mm256_packus_epi16(first, second)
           : sizeof(T) == 4 ? _mm256_packus_epi32(first, second)
                            : _mm256_castps_si256(_mm256_shuffle_ps(
                                  _mm256_castsi256_ps(first), _mm256_castsi256_ps(second), 0x88));
  }

  template <class T>
  static Vec<Unsigned<sizeof(T) / 2>> narrow(Vec<T> first, Vec<T> second) {
    return _mm256_permute4x64_epi64(narrow_in_windows(first, second), 0xD8);
  }

  // Narrows four vectors to lanes a quarter as wide, with one permute rather than three.
  template <class T>
  static Vec<Unsigned<sizeof(T) / 4>> narrow(const Vec<T> (&four)[4]) {
    using Half = Vec<Unsigned<sizeof(T) / 2>>;
    const Bytes in_windows = narrow_in_windows(Half(narrow_in_windows(four[0], four[1])),
                                               Half(narrow_in_windows(four[2], four[3])));
    return AdjacentWindows::in_item_order<4>(in_windows).data;
  }

  template <class T, class From>
  static Vec<T> widen(const Byte *from) {
    if constexpr (sizeof(T) == sizeof(From)) {
      return load_vector<Avx2, T>(from);
    } else {
      const __m128i x = load_low<Vec<T>::size * sizeof(From)>(from);
      if constexpr (sizeof(From) == 1) {
        return sizeof(T) == 2   ? _mm256_cvtepu8_epi16(x)
               : sizeof(T) == 4 ? _mm256_cvtepu8_epi32(x)
                                : _mm256_cvtepu8_epi64(x);
      } else if constexpr (sizeof(From) == 2) {
        return sizeof(T) == 4 ? _mm256_cvtepu16_epi32(x) : _mm256_cvtepu16_epi64(x);
      } else {
        return _mm256_cvtepu32_epi64(x);
      }
    }
  }

  template <class From>
  static Vec<std::uint64_t> widen_signed(const Byte *from) {
    const __m128i x = load_low<4 * sizeof(From)>(from);
    return sizeof(From) == 1   ? _mm256_cvtepi8_epi64(x)
           : sizeof(From) == 2 ? _mm256_cvtepi16_epi64(x)
                               : _mm256_cvtepi32_epi64(x);
  }

  static bool convert_short(const Byte *in, Byte *out, std::size_t bytes, auto convert) {
    if (bytes < window) {
      return false;
    }
    store_windows(out, bytes - window, convert(load_windows<1>(in, bytes - window, 0)));
    return true;
  }

  static void stream(Byte *aligned, auto x) {
    _mm256_stream_si256(reinterpret_cast<__m256i *>(aligned), x);
  }
  static void stream_parts(Byte *to, auto x) {
    const __m256i parts = as<Byte>(x);
    stream_128(to, _mm256_castsi256_si128(parts));
    stream_128(to + 16, _mm256_extracti128_si256(parts, 1));
  }
};

} // namespace
} // namespace simdgray::kernels
