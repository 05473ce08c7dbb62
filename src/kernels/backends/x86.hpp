// The operations that the x86 backends share, and Gray code by byte shuffles for AVX2 and later.
#pragma once

#include "shuffles.hpp"

#include <immintrin.h>

namespace simdgray::kernels {
namespace {

inline __m128i load_128(const Byte *from) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i *>(from));
}

inline void store_128(Byte *to, __m128i x) { _mm_storeu_si128(reinterpret_cast<__m128i *>(to), x); }

inline void stream_128(Byte *to, __m128i x) {
  _mm_stream_si128(reinterpret_cast<__m128i *>(to), x);
}

// Loads so many bytes into the low end of a vector.
template <std::size_t Bytes>
__m128i load_low(const Byte *from) {
  if constexpr (Bytes == 16) {
    return load_128(from);
  } else if constexpr (Bytes == 8) {
    return _mm_loadl_epi64(reinterpret_cast<const __m128i *>(from));
  } else {
    return _mm_cvtsi32_si128(static_cast<int>(read<Unsigned<Bytes>>(from)));
  }
}

// Whichever of six intrinsics interleaves the low or the high blocks of a and b.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SIMDGRAY_ZIP(prefix, Block, Half, a, b)                                                    \
  ((Block) == 2   ? ((Half) == 0 ? prefix##_unpacklo_epi16(a, b) : prefix##_unpackhi_epi16(a, b))  \
   : (Block) == 4 ? ((Half) == 0 ? prefix##_unpacklo_epi32(a, b) : prefix##_unpackhi_epi32(a, b))  \
                  : ((Half) == 0 ? prefix##_unpacklo_epi64(a, b) : prefix##_unpackhi_epi64(a, b)))
// NOLINTEND(bugprone-macro-parentheses)

// Hides a vector's value from the optimiser, and forces it into a register.
template <class X>
X opaque(X x) {
#ifdef __GNUC__
  __asm__("" : "+v"(x.data));
#endif
  return x;
}

template <class Arch>
struct X86 : Portable<Arch> {
  static auto in_register(auto x) { return opaque(x); }
  static void keep_order() {
#if defined(__GNUC__) && !defined(__clang__)
    __asm__ volatile("");
#endif
  }

  template <class T>
  static xsimd::batch<T, Arch> times_small(xsimd::batch<T, Arch> x, std::size_t factor) {
    return as<T>(as<std::uint16_t>(x) * repeat<X86, std::uint16_t>(factor));
  }

  static void prefetch(const Byte *line) {
    _mm_prefetch(reinterpret_cast<const char *>(line), _MM_HINT_T0);
#ifdef __GNUC__
    // Without this, GCC drops calls of a function that only prefetches.
    __asm__ volatile("");
#endif
  }

  // Streaming stores are weakly ordered, so a fence keeps the caller's later stores from overtaking
  // them.
  static constexpr bool can_stream = true;
  static void finish_streaming() { _mm_sfence(); }
};

// Shifts each lane right by whole bytes. It uses a shuffle, as Intel's shift ports are the busier
// ones.
template <class Isa, std::size_t Count, class X>
X bytes_down(X x) {
  using T = typename X::value_type;
  constexpr auto source = [](std::size_t i) {
    return i % sizeof(T) + Count < sizeof(T) ? i % 16 + Count : 0x80;
  };
  return as<T>(Isa::shuffle(as<Byte>(x), constant<Isa, Byte, source>()));
}

// Adds what byte shuffles make possible to Base, which brings `shuffle` and what shuffles.hpp asks
// for.
template <class Base>
struct WithShuffles : Base {
  template <class T>
  using Vec = xsimd::batch<T, typename Base::Arch>;
  using Bytes = Vec<Byte>;
  template <class T, int Windows>
  using Spread = ShuffleSpread<Base, T, Windows>;
  template <class T>
  using Squeeze = ShuffleSqueeze<Base, T>;
  template <class T, std::size_t StrideBytes, Access A, std::size_t Count>
  using Picker =
      ShufflePicker<Base, typename Base::template Windows<StrideBytes, A>, T, StrideBytes, Count>;
  template <std::size_t Count, Access A>
  using Placer = ShufflePlacer<Base, Count, A>;

  // x86 cannot shift bytes, and xsimd 8 splits the vector in halves to do so.
  template <int Count>
  static Bytes shift_bytes_right(Bytes x) {
    return as<Byte>(as<std::uint16_t>(x) >> Count) & Bytes(Byte{0xFF >> Count});
  }

  template <auto Function, int Shift>
  static Bytes look_up_nibbles(Bytes nibbles) {
    constexpr auto entry = [](std::size_t i) { return Function(i % 16 << Shift); };
    return Base::shuffle(constant<Base, Byte, entry>(), nibbles);
  }

  // Applies a function of a byte that distributes over XOR, by looking up each nibble in a table of
  // 16.
  template <auto Function>
  static Bytes by_nibbles(Bytes x) {
    return look_up_nibbles<Function, 0>(x & Bytes(Byte{0x0F})) ^
           look_up_nibbles<Function, 4>(shift_bytes_right<4>(x));
  }

  template <class T>
  static Vec<T> encode(Vec<T> x) {
    if constexpr (sizeof(T) == 1) {
      return x ^ shift_bytes_right<1>(x);
    } else {
      return Base::encode(x);
    }
  }

  template <class T>
  static Vec<T> decode(Vec<T> x) {
    if constexpr (sizeof(T) == 1) {
      return by_nibbles<simdgray_from_gray>(x);
    } else {
      return fold_bytes(from_gray<8>(x));
    }
  }

  // The steps of the prefix XOR that shift by whole bytes: XORs into each byte the Span - 1 above
  // it in its lane.
  template <class T, std::size_t Span = sizeof(T)>
  static Vec<T> fold_bytes(Vec<T> x) {
    if constexpr (Span == 1) {
      return x;
    } else {
      x = fold_bytes<T, Span / 2>(x);
      return x ^ bytes_down<Base, Span / 2>(x);
    }
  }

  template <class T>
  static Vec<T> parity(Vec<T> x) {
    x = fold_bytes(x);
    x = (x ^ as<T>(as<Shiftable<T>>(x) >> 4)) & Vec<T>(T{15});
    return as<T>(look_up_nibbles<simdgray_from_gray, 0>(as<Byte>(x)));
  }

  template <class T>
  static Vec<T> decode_short(Vec<T> x) {
    if constexpr (sizeof(T) == 1) {
      return look_up_nibbles<simdgray_from_gray, 0>(x);
    } else {
      return Base::decode_short(x);
    }
  }

  // The population count of each 64-bit lane, by nibble look-ups.
  static Vec<std::uint64_t> count_ones(Bytes x) {
    constexpr auto ones = [](std::uint64_t i) { return i - i / 2 - i / 4 - i / 8; };
    return Base::sum_bytes(look_up_nibbles<ones, 0>(x & Bytes(Byte{0x0F})) +
                           look_up_nibbles<ones, 0>(shift_bytes_right<4>(x)));
  }

  static Bytes reverse_bits(Bytes x) { return by_nibbles<mirror_bytes>(x); }

  template <class T>
  static Vec<T> swap_bytes(Vec<T> x) {
    return as<T>(Base::shuffle(as<Byte>(x), constant<Base, Byte, swapped_byte<T>>()));
  }

  // Shifts take a count for each lane even where all are equal: on Intel that is one
  // micro-operation, and a shared count two. AVX2 has such shifts only for lanes of 32 bits or
  // more.
  template <class T>
  using Shifted = Unsigned<sizeof(T) <= 4 ? 4 : 8>;

  template <class T>
  static Vec<T> shift_right(Vec<T> x, int count) {
    const auto counts = opaque(Vec<Shifted<T>>(static_cast<Shifted<T>>(count)));
    return as<T>(Base::right(as<Shifted<T>>(x), counts));
  }

  template <class T>
  static Vec<T> shift_left(Vec<T> x, int count) {
    const auto counts = opaque(Vec<Shifted<T>>(static_cast<Shifted<T>>(count)));
    return as<T>(Base::left(as<Shifted<T>>(x), counts));
  }

  template <class T>
  struct LaneShift {
    explicit LaneShift(Vec<T> each) : counts(each) {}
    Vec<T> operator()(Vec<T> x) const { return Base::right(x, counts); }
    Vec<T> counts;
  };
};

} // namespace
} // namespace simdgray::kernels
