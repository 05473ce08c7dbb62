// The vector operations that kernels are written in, as far as xsimd can express them.
#pragma once

#include "scalar.hpp"

#include <xsimd/xsimd.hpp>

#include <type_traits>

// A kernel is one function: its vectors must stay in registers. Loops that gain nothing from
// unrolling say so, to keep the library small.
#ifdef __GNUC__
#define SIMDGRAY_KERNEL __attribute__((flatten, noinline))
#define SIMDGRAY_NO_UNROLL _Pragma("GCC unroll 1")
#else
#define SIMDGRAY_KERNEL
#define SIMDGRAY_NO_UNROLL
#endif

namespace simdgray::kernels {
namespace {

template <class Isa, class T>
using Lanes = xsimd::batch<T, typename Isa::Arch>;

// xsimd::bitwise_cast has changed its form between releases.
template <class To, class From, class Arch>
xsimd::batch<To, Arch> as(xsimd::batch<From, Arch> x) {
  using Register = typename xsimd::batch<To, Arch>::register_type;
  return __builtin_bit_cast(Register, x.data);
}

template <class Isa, class T = Byte>
Lanes<Isa, T> load_vector(const Byte *from) {
  return as<T>(Lanes<Isa, Byte>::load_unaligned(from));
}

template <class T, class Arch>
void store_vector(Byte *to, xsimd::batch<T, Arch> x) {
  as<Byte>(x).store_unaligned(to);
}

template <class Isa, class T>
Lanes<Isa, T> repeat(std::uint64_t value) {
  return Lanes<Isa, T>(static_cast<T>(value));
}

template <class T, class Arch>
bool any_bit(xsimd::batch<T, Arch> x) {
  using Words = xsimd::batch<std::uint32_t, Arch>;
  return !xsimd::all(as<std::uint32_t>(x) == Words(0));
}

template <class T>
constexpr T top_bit = T{1} << (bits_of<T> - 1);

// The top bit of each lane says whether a < b. SSE2 and AVX2 cannot compare unsigned lanes.
template <class X>
X borrow(X a, X b) {
  return b ^ ((b ^ (a - b)) & ~(a ^ b));
}

// A table made at compile time: a vector constant would run this backend's code at load time.
template <class T, std::size_t Size>
struct Table {
  alignas(64) T entries[Size]{};

  consteval explicit Table(auto entry) {
    for (std::size_t i = 0; i < Size; ++i) {
      entries[i] = static_cast<T>(entry(i));
    }
  }
  [[nodiscard]] const Byte *bytes() const { return reinterpret_cast<const Byte *>(entries); }
};

// A backend derives its Isa from this, hides what it can do better, and adds:
//
//   join<Offset>(low, high)   bytes Offset.. of `low`, followed by the first bytes of `high`
//   Gather<T>, Scatter<T>     how words move between records and lanes: see records/shuffle.hpp
template <class XsimdArch>
struct Portable {
  using Arch = XsimdArch;
  template <class T>
  using Batch = xsimd::batch<T, Arch>;
  using Bytes = Batch<Byte>;

  static constexpr std::size_t size = Bytes::size;
  static constexpr std::size_t spread = max_spread;

  template <class T>
  static Batch<T> encode(Batch<T> x) {
    return to_gray(x);
  }

  template <class T>
  static Batch<T> decode(Batch<T> x) {
    return from_gray<bits_of<T>>(x);
  }

  static Bytes reverse_bits(Bytes x) {
    using Pairs = Batch<std::uint16_t>;
    return as<Byte>(reverse_bits_of_bytes(as<std::uint16_t>(x), [](unsigned byte) {
      return Pairs(static_cast<std::uint16_t>(byte * 0x0101));
    }));
  }

  // Shifts of 16-bit or wider lanes by a count known only at run time.
  template <class T>
  static Batch<T> shift_right(Batch<T> x, int count) {
    return x >> count;
  }

  template <class T>
  static Batch<T> shift_left(Batch<T> x, int count) {
    return x << count;
  }

  // Converts from one byte to one vector's worth of bytes with `convert`, or declines.
  static bool convert_short(const Byte * /*in*/, Byte * /*out*/, std::size_t /*bytes*/,
                            auto /*convert*/) {
    return false;
  }

  static void prefetch(const Byte * /*line*/) {}
  static void stream(Byte *aligned, Bytes x) { store_vector(aligned, x); }
  static void finish_streaming() {}
};

} // namespace
} // namespace simdgray::kernels
