// The vector operations that kernels are written in, as far as xsimd can express them.
#pragma once

#include "vectors.hpp"

#include <xsimd/xsimd.hpp>

namespace simdgray::kernels {
namespace {

// Reinterprets a vector's lanes. xsimd::bitwise_cast would do, but its form differs between
// releases.
template <class To, class From, class Arch>
xsimd::batch<To, Arch> as(xsimd::batch<From, Arch> x) {
  using Register = typename xsimd::batch<To, Arch>::register_type;
  return __builtin_bit_cast(Register, x.data);
}

// No instruction shifts bytes by a run-time count. They are shifted in pairs, and the caller masks
// what crosses over.
template <class T>
using Shiftable = std::conditional_t<sizeof(T) == 1, std::uint16_t, T>;

// The base of each vector instruction set. A backend overrides what it can do better, and adds the
// operations that backends/one_lane.hpp defines and this does not, as well as
//
//   join<Offset>(low, high)   bytes Offset.. of `low`, followed by the first bytes of `high`
template <class XsimdArch>
struct Portable {
  using Arch = XsimdArch;
  template <class T>
  using Vec = xsimd::batch<T, Arch>;
  using Bytes = Vec<Byte>;

  static constexpr std::size_t size = Bytes::size;

  static constexpr std::size_t longest_shuffled = 16;
  static constexpr bool minds_access = false;
  static constexpr std::size_t narrowest_compressed = 2;

  static auto in_register(auto x) { return x; }
  static void keep_order() {}

  template <class T>
  static Vec<T> encode(Vec<T> x) {
    return to_gray(x);
  }

  template <class T>
  static Vec<T> decode(Vec<T> x) {
    return from_gray<bits_of<T>>(x);
  }

  template <class T>
  static constexpr int short_bits = sizeof(T) == 1 ? 4 : 0;
  static Bytes decode_short(Bytes x) { return from_gray<4>(x); }

  template <class T>
  static Vec<T> parity(Vec<T> x) {
    return from_gray<bits_of<T>>(x);
  }

  static Bytes reverse_bits(Bytes x) {
    using Pairs = Vec<std::uint16_t>;
    return as<Byte>(reverse_bits_of_bytes(as<std::uint16_t>(x), [](unsigned byte) {
      return Pairs(static_cast<std::uint16_t>(byte * 0x0101));
    }));
  }

  template <class T>
  static Vec<T> shift_right(Vec<T> x, int count) {
    return as<T>(as<Shiftable<T>>(x) >> count);
  }

  template <class T>
  static Vec<T> shift_left(Vec<T> x, int count) {
    return as<T>(as<Shiftable<T>>(x) << count);
  }

  static auto least(auto a, auto b) { return xsimd::min(a, b); }
  static auto most(auto a, auto b) { return xsimd::max(a, b); }

  // Comparisons give masks, which here are vectors whose lanes are all ones or zero.
  template <class T>
  static Vec<T> equal(Vec<T> a, Vec<T> b) {
    return mask_from<T>(a == b);
  }

  template <class T>
  static Vec<T> greater(Vec<T> a, Vec<T> b) {
    return mask_from<T>(as<std::make_signed_t<T>>(b) < as<std::make_signed_t<T>>(a));
  }

  // An unsigned comparison, as a signed one with the top bits flipped. The flip is an addition, so
  // that the compiler can merge it with a constant that was added before.
  template <class T>
  static Vec<T> above(Vec<T> a, Vec<T> b) {
    return greater(a + Vec<T>(top_bit<T>), b + Vec<T>(top_bit<T>));
  }

  template <class T>
  static Vec<T> select(Vec<T> mask, Vec<T> chosen, Vec<T> otherwise) {
    return otherwise ^ ((otherwise ^ chosen) & mask);
  }

  template <class T>
  static Vec<T> add_where(Vec<T> mask, Vec<T> x, Vec<T> addend) {
    return x + (addend & mask);
  }

  template <class T>
  static Vec<T> mask_of(std::uint64_t bits) {
    constexpr auto own_bit = [](std::size_t lane) { return std::uint64_t{1} << lane % bits_of<T>; };
    Vec<T> spread = repeat<Portable, T>(bits);
    if constexpr (sizeof(T) == 1) {
      // Each 64-bit lane needs one byte of the bits, eight times.
      constexpr std::uint64_t each_byte = 0x0101010101010101;
      spread = [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
        return as<Byte>(Vec<std::uint64_t>{(bits >> (8 * Lane) & 0xFF) * each_byte...});
      }(std::make_index_sequence<size / 8>());
    }
    const auto own = constant<Portable, T, own_bit>();
    return equal(spread & own, own);
  }

  // Converts a buffer of at most one vector with `convert`. False if the instruction set has no
  // quick way.
  static bool convert_short(const Byte * /*in*/, Byte * /*out*/, std::size_t /*bytes*/,
                            auto /*convert*/) {
    return false;
  }

  static void prefetch(const Byte * /*line*/) {}
  static constexpr bool can_stream = false;
  static void stream(Byte *aligned, auto x) { store_vector(aligned, x); }
  static void stream_parts(Byte *to, auto x) { store_vector(to, x); }
  static void finish_streaming() {}

private:
  template <class T>
  static Vec<T> mask_from(auto comparison) {
    return __builtin_bit_cast(typename Vec<T>::register_type, comparison.data);
  }
};

} // namespace
} // namespace simdgray::kernels
