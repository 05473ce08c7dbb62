// The two formulas as a careful user would write them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace {

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

template <class T>
T to_gray(T x) {
  return T(x ^ (x >> 1));
}

template <class T, int Bits = 8 * sizeof(T)>
T from_gray(T x) {
  if constexpr (Bits > 32) {
    x ^= x >> 32;
  }
  if constexpr (Bits > 16) {
    x ^= x >> 16;
  }
  if constexpr (Bits > 8) {
    x ^= T(x >> 8);
  }
  x ^= T(x >> 4);
  x ^= T(x >> 2);
  return T(x ^ (x >> 1));
}

} // namespace
