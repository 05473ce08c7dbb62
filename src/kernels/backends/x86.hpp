// What the x86 backends share.
#pragma once

#include "kernels/records/shuffle.hpp"

#include <immintrin.h>

namespace simdgray::kernels {
namespace {

inline __m128i load_128(const Byte *from) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i *>(from));
}

inline void store_128(Byte *to, __m128i x) { _mm_storeu_si128(reinterpret_cast<__m128i *>(to), x); }

template <class Arch>
struct X86 : Portable<Arch> {
  static void prefetch(const Byte *line) {
    _mm_prefetch(reinterpret_cast<const char *>(line), _MM_HINT_T0);
  }

  // Streaming stores are weakly ordered; the caller's later stores must not overtake them.
  static void finish_streaming() { _mm_sfence(); }
};

// AVX2 and later: Base brings shuffle, load_windows and store_windows.
template <class Base>
struct WithShuffles : Base {
  template <class T>
  using Batch = xsimd::batch<T, typename Base::Arch>;
  using Bytes = Batch<Byte>;
  template <class T>
  using Gather = ShuffleGather<Base, T>;
  template <class T>
  using Scatter = ShuffleScatter<Base, T>;

  // x86 cannot shift bytes, and xsimd 8 splits the vector in halves to do so.
  template <int Count>
  static Bytes shift_bytes_right(Bytes x) {
    return as<Byte>(as<std::uint16_t>(x) >> Count) & Bytes(Byte{0xFF >> Count});
  }

  // Any function of a byte that distributes over XOR is two look-ups of a nibble.
  template <auto Function>
  static Bytes by_nibbles(Bytes x) {
    static constexpr Table<Byte, Base::size> low([](std::size_t i) { return Function(i % 16); });
    static constexpr Table<Byte, Base::size> high(
        [](std::size_t i) { return Function(i % 16 * 16); });
    return Base::shuffle(load_vector<Base>(low.bytes()), x & Bytes(Byte{0x0F})) ^
           Base::shuffle(load_vector<Base>(high.bytes()), shift_bytes_right<4>(x));
  }

  template <class T>
  static Batch<T> encode(Batch<T> x) {
    if constexpr (sizeof(T) == 1) {
      return x ^ shift_bytes_right<1>(x);
    } else {
      return Base::encode(x);
    }
  }

  template <class T>
  static Batch<T> decode(Batch<T> x) {
    if constexpr (sizeof(T) == 1) {
      return by_nibbles<simdgray_from_gray>(x);
    } else {
      return Base::decode(x);
    }
  }

  static constexpr std::uint64_t reversed(std::uint64_t byte) {
    return reverse_bits_of_bytes(byte, [](std::uint64_t mask) { return mask; });
  }
  static Bytes reverse_bits(Bytes x) { return by_nibbles<reversed>(x); }

  // On Intel, a count for each lane takes one micro-operation and a count for all takes two.
  template <class T>
  static auto counts(int count) {
    if constexpr (sizeof(T) < 4) {
      return count;
    } else {
      Batch<T> each(static_cast<T>(count));
#ifdef __GNUC__
      __asm__("" : "+v"(each.data)); // or the compiler would turn them back into one
#endif
      return each;
    }
  }

  template <class T>
  static Batch<T> shift_right(Batch<T> x, int count) {
    return x >> counts<T>(count);
  }

  template <class T>
  static Batch<T> shift_left(Batch<T> x, int count) {
    return x << counts<T>(count);
  }
};

} // namespace
} // namespace simdgray::kernels
