// AVX-512's instructions, for the backends with and without GFNI.
#pragma once

#include "x86.hpp"

namespace simdgray::kernels {
namespace {

// Returns the result of whichever of four intrinsics takes lanes of type T.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SIMDGRAY_FOR_LANE(T, before, after, ...)                                                   \
  if constexpr (sizeof(T) == 1) {                                                                  \
    return before##8##after(__VA_ARGS__);                                                          \
  } else if constexpr (sizeof(T) == 2) {                                                           \
    return before##16##after(__VA_ARGS__);                                                         \
  } else if constexpr (sizeof(T) == 4) {                                                           \
    return before##32##after(__VA_ARGS__);                                                         \
  } else {                                                                                         \
    return before##64##after(__VA_ARGS__);                                                         \
  }
// NOLINTEND(bugprone-macro-parentheses)

struct Avx512 : X86<xsimd::avx512bw> {
  static constexpr std::size_t window = 16;
  static constexpr std::size_t window_grain = 4;
  static constexpr std::size_t narrowest_compressed = 4;
  template <std::size_t StrideBytes, Access A>
  using Windows = NarrowWindows<Avx512>;

  static Bytes shuffle(Bytes x, Bytes indices) { return _mm512_shuffle_epi8(x, indices); }
  static Bytes permute(Bytes x, Bytes indices) { return shuffle(x, indices); }
  static Bytes permute(Bytes low, Bytes high, Bytes indices) {
    const __mmask64 in_high = _mm512_test_epi8_mask(indices, Bytes(Byte{window}));
    return _mm512_mask_shuffle_epi8(shuffle(low, indices), in_high, high, indices);
  }

  template <std::size_t Loads>
  static Bytes load_parts(const Byte *from, std::size_t step, std::size_t number) {
    from += 4 * number * step;
    if (step == 16) {
      return load_vector<Avx512>(from);
    }
    __m512i x = _mm512_castsi128_si512(load_128(from));
    x = _mm512_inserti32x4(x, load_128(from + step), 1);
    x = _mm512_inserti32x4(x, load_128(from + 2 * step), 2);
    return _mm512_inserti32x4(x, load_128(from + 3 * step), 3);
  }

  // Puts the lanes of a transposed vector back in order. Each 16-byte part of it has a block of
  // lanes from every load.
  template <std::size_t Loads>
  static Bytes in_item_order(Bytes x) {
    using Unit = Unsigned<Loads == 8 ? 2 : 4>;
    constexpr auto source = [](std::size_t unit) {
      constexpr std::size_t units = 16 / Loads / sizeof(Unit); // units in a block
      return (unit / units % 4 * Loads + unit / units / 4) * units + unit % units;
    };
    if constexpr (Loads == 1) {
      return x;
    } else {
      const auto sources = constant<Avx512, Unit, source>();
      return Loads == 8 ? _mm512_permutexvar_epi16(sources, x)
                        : _mm512_permutexvar_epi32(sources, x);
    }
  }

  template <std::size_t Block, std::size_t Half>
  static Bytes zip(Bytes a, Bytes b) {
    return SIMDGRAY_ZIP(_mm512, Block, Half, a, b);
  }

  template <std::size_t Count>
  static Bytes dealt_out(Bytes x) {
    constexpr auto source = [](std::size_t dword) { return dealt_source(4, Count, dword); };
    return Count == 1 ? x : Bytes(_mm512_permutexvar_epi32(constant<Avx512, Dword, source>(), x));
  }

  template <std::size_t Part>
  static void store_part(Byte *to, Bytes x) {
    store_128(to, _mm512_extracti32x4_epi32(x, Part));
  }

  template <int Count>
  static Bytes load_windows(const Byte *from, std::size_t step, std::size_t index) {
    constexpr auto window_of = [](std::size_t dword) { return dword / 4; };
    constexpr auto place_in_window = [](std::size_t dword) { return dword % 4; };
    const auto dwords = (times_small(constant<Avx512, Dword, window_of>(), step) >> 2) +
                        constant<Avx512, Dword, place_in_window>() +
                        repeat<Avx512, Dword>(4 * index);
    if constexpr (Count == 1) {
      return _mm512_permutexvar_epi32(dwords, load_vector<Avx512>(from));
    } else {
      return _mm512_permutex2var_epi32(load_vector<Avx512>(from), dwords,
                                       opaque(load_vector<Avx512>(from + size)));
    }
  }

  static void store_windows(Byte *to, std::size_t step, Bytes x) {
    store_128(to, _mm512_castsi512_si128(x));
    store_128(to + step, _mm512_extracti32x4_epi32(x, 1));
    store_128(to + 2 * step, _mm512_extracti32x4_epi32(x, 2));
    store_128(to + 3 * step, _mm512_extracti32x4_epi32(x, 3));
  }

  template <std::size_t Offset, class X>
  static X join(X low, X high) {
    if constexpr (Offset % 4 == 0) {
      return _mm512_alignr_epi32(high, low, Offset / 4);
    } else {
      static_assert(Offset > size - 16);
      return _mm512_alignr_epi8(high, join<size - 16>(low, high), Offset % 16);
    }
  }

  // One ternary-logic instruction XORs three vectors. So a step of the prefix XOR can triple its
  // span in three operations, where the usual step doubles it in two. That saves operations for
  // fields of up to this many bits.
  template <class T>
  static constexpr int short_bits = sizeof(T) == 1 ? 4 : 6 * sizeof(T);

  template <class T>
  static Vec<T> decode_short(Vec<T> x) {
    const auto all_three = [](Vec<T> a, Vec<T> b, Vec<T> c) -> Vec<T> {
      return _mm512_ternarylogic_epi32(a, b, c, 0x96);
    };
    if constexpr (sizeof(T) == 2) {
      x = from_gray<4>(x);
      return all_three(x, x >> 4, bytes_down<Avx512, 1>(x));
    } else {
      x = from_gray<8>(x);
      x = all_three(x, bytes_down<Avx512, 1>(x), bytes_down<Avx512, 2>(x));
      return sizeof(T) == 4 ? x : x ^ bytes_down<Avx512, 3>(x);
    }
  }

  static Vec<std::uint64_t> sum_bytes(Bytes x) { return _mm512_sad_epu8(x, Bytes(Byte{0})); }

  // xsimd 8 shifts by a vector one lane at a time.
  template <class T>
  static Vec<T> left(Vec<T> x, Vec<T> counts) {
    return sizeof(T) == 2   ? _mm512_sllv_epi16(x, counts)
           : sizeof(T) == 4 ? _mm512_sllv_epi32(x, counts)
                            : _mm512_sllv_epi64(x, counts);
  }
  template <class T>
  static Vec<T> right(Vec<T> x, Vec<T> counts) {
    return sizeof(T) == 2   ? _mm512_srlv_epi16(x, counts)
           : sizeof(T) == 4 ? _mm512_srlv_epi32(x, counts)
                            : _mm512_srlv_epi64(x, counts);
  }

  // Comparisons give mask registers, which already hold one bit for each lane.
  template <class T>
  static auto greater(Vec<T> a, Vec<T> b) {
    SIMDGRAY_FOR_LANE(T, _mm512_cmpgt_epi, _mask, a, b)
  }
  template <class T>
  static auto above(Vec<T> a, Vec<T> b) {
    SIMDGRAY_FOR_LANE(T, _mm512_cmpgt_epu, _mask, a, b)
  }
  template <class T>
  static auto disjoint(Vec<T> a, Vec<T> b) {
    SIMDGRAY_FOR_LANE(T, _mm512_testn_epi, _mask, a, b)
  }
  template <class T>
  static auto top_bits(Vec<T> x) {
    const auto tops = [&] { SIMDGRAY_FOR_LANE(T, _mm512_movepi, _mask, x) };
    return bits_of_mask<T>(tops());
  }
  template <class T>
  static auto bits_of_mask(auto mask) {
#ifdef __GNUC__
    // Without this, GCC moves the mask to an integer register, and back again for its next use.
    __asm__("" : "+k"(mask));
#endif
    return mask;
  }
  template <class T>
  static auto mask_of(std::uint64_t bits) {
    return static_cast<Unsigned<8 / sizeof(T)>>(bits);
  }
  template <class T>
  static Vec<T> select(auto mask, Vec<T> chosen, Vec<T> otherwise) {
    SIMDGRAY_FOR_LANE(T, _mm512_mask_mov_epi, , otherwise, mask, chosen)
  }
  template <class T>
  static Vec<T> add_where(auto mask, Vec<T> x, Vec<T> addend) {
    SIMDGRAY_FOR_LANE(T, _mm512_mask_add_epi, , x, mask, x, addend)
  }

  // Compresses into a register, with merging. The forms that zero the other lanes or store to
  // memory are slow on Zen 4.
  template <class T>
  static Vec<T> compress(Vec<T> x, auto kept) {
    if constexpr (sizeof(T) == 4) {
      return _mm512_mask_compress_epi32(x, static_cast<__mmask16>(kept), x);
    } else {
      return _mm512_mask_compress_epi64(x, static_cast<__mmask8>(kept), x);
    }
  }

  template <class T>
  static Vec<Unsigned<sizeof(T) / 2>> narrow(Vec<T> first, Vec<T> second) {
    constexpr auto even = [](std::size_t i) { return 2 * i; };
    constexpr auto even_then_odd = [](std::size_t i) { return i % 4 * 2 + i / 4; };
    if constexpr (sizeof(T) == 8) {
      return _mm512_permutex2var_epi32(first, constant<Avx512, std::uint32_t, even>(), second);
    } else {
      return _mm512_permutexvar_epi64(constant<Avx512, std::uint64_t, even_then_odd>(),
                                      sizeof(T) == 2 ? _mm512_packus_epi16(first, second)
                                                     : _mm512_packus_epi32(first, second));
    }
  }

  template <class T, class From>
  static Vec<T> widen(const Byte *from) {
    constexpr std::size_t bytes = Vec<T>::size * sizeof(From);
    if constexpr (bytes == size) {
      return load_vector<Avx512, T>(from);
    } else if constexpr (bytes == size / 2) {
      const __m256i x = _mm256_loadu_si256(reinterpret_cast<const __m256i *>(from));
      return sizeof(T) == 2   ? _mm512_cvtepu8_epi16(x)
             : sizeof(T) == 4 ? _mm512_cvtepu16_epi32(x)
                              : _mm512_cvtepu32_epi64(x);
    } else {
      const __m128i x = load_low<bytes>(from);
      return sizeof(T) == 4      ? _mm512_cvtepu8_epi32(x)
             : sizeof(From) == 2 ? _mm512_cvtepu16_epi64(x)
                                 : _mm512_cvtepu8_epi64(x);
    }
  }

  template <class From>
  static Vec<std::uint64_t> widen_signed(const Byte *from) {
    if constexpr (sizeof(From) == 4) {
      return _mm512_cvtepi32_epi64(_mm256_loadu_si256(reinterpret_cast<const __m256i *>(from)));
    } else {
      const __m128i x = load_low<8 * sizeof(From)>(from);
      return sizeof(From) == 2 ? _mm512_cvtepi16_epi64(x) : _mm512_cvtepi8_epi64(x);
    }
  }

  // The permute reads five bits of each index, not four, so the 16 entries are stored twice.
  class NibbleTable {
    using Pairs = Vec<std::uint16_t>;

  public:
    explicit NibbleTable(const Byte *table) : entries_(twice(table) | (twice(table + 16) << 8)) {}
    Pairs operator()(Pairs x) const { return _mm512_permutexvar_epi16(x, entries_); }

  private:
    static Pairs twice(const Byte *bytes) {
      return _mm512_cvtepu8_epi16(_mm256_broadcastsi128_si256(load_128(bytes)));
    }
    Pairs entries_;
  };

  static bool convert_short(const Byte *in, Byte *out, std::size_t bytes, auto convert) {
    const __mmask64 present = UINT64_MAX >> (size - bytes);
    _mm512_mask_storeu_epi8(out, present, convert(Bytes(_mm512_maskz_loadu_epi8(present, in))));
    return true;
  }

  static void stream(Byte *aligned, auto x) {
    _mm512_stream_si512(reinterpret_cast<__m512i *>(aligned), x);
  }
  static void stream_parts(Byte *to, auto x) {
    stream_128(to, _mm512_castsi512_si128(x));
    stream_128(to + 16, _mm512_extracti32x4_epi32(x, 1));
    stream_128(to + 32, _mm512_extracti32x4_epi32(x, 2));
    stream_128(to + 48, _mm512_extracti32x4_epi32(x, 3));
  }
};

#undef SIMDGRAY_FOR_LANE

} // namespace
} // namespace simdgray::kernels
