// Gray code by GFNI, which multiplies each byte by an 8x8 matrix of bits.
//
// Base provides affine(x, matrices): bit i of a result byte is the parity of that byte of x ANDed
// with byte 7 - i of the 64-bit lane of `matrices` that it lies in.
#pragma once

#include "x86.hpp"

namespace simdgray::kernels {
namespace {

// Makes the matrix for which `inputs_of(i)` is the mask of the bits that are XORed into bit i.
consteval std::uint64_t bit_matrix(auto inputs_of) {
  std::uint64_t matrix = 0;
  for (unsigned bit = 0; bit < 8; ++bit) {
    matrix = matrix << 8 | (inputs_of(bit) & 0xFFU);
  }
  return matrix;
}

// For each byte of a 64-bit lane, the bytes above it in the same T, with byte j as bit 7 - j.
template <class T>
consteval std::uint64_t bytes_above() {
  std::uint64_t masks = 0;
  for (std::size_t byte = 0; byte < 8; ++byte) {
    for (std::size_t above = byte + 1; above % sizeof(T) != 0; ++above) {
      masks |= std::uint64_t{0x80} >> above << (8 * byte);
    }
  }
  return masks;
}

constexpr std::uint64_t encode_matrix = bit_matrix([](unsigned bit) { return 3U << bit; });
constexpr std::uint64_t decode_matrix = bit_matrix([](unsigned bit) { return 0xFFU << bit; });
constexpr std::uint64_t reverse_matrix = bit_matrix([](unsigned bit) { return 0x80U >> bit; });
constexpr std::uint64_t all_ones = UINT64_MAX;

template <class Base>
struct WithGfni : WithShuffles<Base> {
  template <class T>
  using Vec = xsimd::batch<T, typename Base::Arch>;
  using Bytes = Vec<Byte>;

  static Bytes qwords(std::uint64_t value) { return as<Byte>(Vec<std::uint64_t>(value)); }

  template <class T>
  static Vec<T> encode(Vec<T> x) {
    if constexpr (sizeof(T) == 1) {
      return Base::affine(x, qwords(encode_matrix));
    } else {
      return Base::encode(x);
    }
  }

  // Decodes each byte alone, then inverts it if the bytes above it have odd parity.
  template <class T>
  static Vec<T> decode(Vec<T> codes) {
    const Bytes x = as<Byte>(codes);
    const Bytes alone = Base::affine(x, qwords(decode_matrix));
    if constexpr (sizeof(T) == 1) {
      return alone;
    } else if constexpr (sizeof(T) == 2) {
      const Bytes high = as<Byte>(bytes_down<Base, 1>(codes));
      return as<T>(alone ^ Base::affine(high, qwords(all_ones)));
    } else {
      // The instruction is used twice with the data in the place of the matrix, so that it combines
      // the bytes of a lane. The first use gives every byte the parities of all eight. The second
      // gives each byte the parity of those above it, repeated in every bit.
      const Bytes parities = Base::affine(qwords(all_ones), x);
      return as<T>(alone ^ Base::affine(qwords(bytes_above<T>()), parities));
    }
  }

  template <class T>
  static Vec<T> parity(Vec<T> x) {
    return decode(x);
  }

  template <class T>
  static constexpr int short_bits = 0;

  static Bytes reverse_bits(Bytes x) { return Base::affine(x, qwords(reverse_matrix)); }
};

} // namespace
} // namespace simdgray::kernels
