// Loads, stores, constants and transposes for any vector type: xsimd's, or the scalar backend's of
// one lane.
#pragma once

#include "scalar.hpp"

#include <bit>
#include <type_traits>
#include <utility>

// A kernel is flattened into one function, so that its vectors stay in registers. Loops that gain
// nothing from unrolling say so, to keep the library small.
#if defined(__GNUC__) || defined(__clang__)
#define SIMDGRAY_KERNEL __attribute__((flatten, noinline))
#define SIMDGRAY_NO_UNROLL _Pragma("GCC unroll 1")
#else
#define SIMDGRAY_KERNEL
#define SIMDGRAY_NO_UNROLL
#endif

// SIMDGRAY_INDEPENDENT is for the scalar backend's loops, in which no pass reads what an earlier
// one wrote. Clang needs neither hint.
#if defined(__GNUC__) && !defined(__clang__)
#define SIMDGRAY_UNROLL _Pragma("GCC unroll 8")
#define SIMDGRAY_INDEPENDENT _Pragma("GCC ivdep") SIMDGRAY_NO_UNROLL
#else
#define SIMDGRAY_UNROLL
#define SIMDGRAY_INDEPENDENT SIMDGRAY_NO_UNROLL
#endif

namespace simdgray::kernels {
namespace {

template <std::size_t Bytes>
using Unsigned =
    std::conditional_t<Bytes <= 2, std::conditional_t<Bytes <= 1, std::uint8_t, std::uint16_t>,
                       std::conditional_t<Bytes == 4, std::uint32_t, std::uint64_t>>;

template <class T>
using Twice = Unsigned<2 * sizeof(T)>;

template <class T>
constexpr T top_bit = T{1} << (bits_of<T> - 1);

template <class Isa, class T>
using Lanes = typename Isa::template Vec<T>;

template <class Isa, class T = Byte>
Lanes<Isa, T> load_vector(const Byte *from) {
  Lanes<Isa, T> x;
  std::memcpy(&x.data, from, sizeof x);
  return x;
}

void store_vector(Byte *to, auto x) { std::memcpy(to, &x.data, sizeof x); }

template <class Isa, class T>
Lanes<Isa, T> repeat(std::uint64_t value) {
  return Lanes<Isa, T>(static_cast<T>(value));
}

// A table that is made at compile time. A vector constant would run this backend's code at load
// time, even on a CPU that lacks its instructions.
template <class T, std::size_t Size>
struct ConstantTable {
  alignas(64) T entries[Size]{};

  consteval explicit ConstantTable(auto entry) {
    for (std::size_t i = 0; i < Size; ++i) {
      entries[i] = static_cast<T>(entry(i));
    }
  }
  [[nodiscard]] const Byte *bytes() const { return reinterpret_cast<const Byte *>(entries); }
};

// The vector whose lane i is Entry(i).
template <class Isa, class T, auto Entry>
Lanes<Isa, T> constant() {
  static constexpr ConstantTable<T, Lanes<Isa, T>::size> table(Entry);
  return load_vector<Isa, T>(table.bytes());
}

// Vector J of the transpose of N vectors, each of which is blocks of so many bytes. It is a tree of
// interleaves. The compiler shares those among the results, and drops any that no result needs.
template <class Zipper, std::size_t Block, std::size_t N, std::size_t J, class X>
X transposed(const X *vectors) {
  if constexpr (N == 1) {
    return vectors[0];
  } else {
    return Zipper::template zip<Block * N / 2, J % 2>(
        transposed<Zipper, Block, N / 2, J / 2>(vectors),
        transposed<Zipper, Block, N / 2, J / 2>(vectors + N / 2));
  }
}

constexpr std::size_t lane_number(std::size_t lane) { return lane; }

// The lane that comes to place `to`, when those whose bits are set move to the front.
constexpr std::size_t kept_lane(std::size_t kept, std::size_t to) {
  for (std::size_t lane = 0, before = to; kept >> lane != 0; ++lane) {
    if ((kept >> lane & 1) != 0 && before-- == 0) {
      return lane;
    }
  }
  return to;
}

} // namespace
} // namespace simdgray::kernels
