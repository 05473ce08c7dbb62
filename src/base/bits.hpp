// Bytes, masks and comparisons, as every layer speaks of them.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace simdgray {

using Byte = std::uint8_t;

constexpr bool host_is_big_endian = std::endian::native == std::endian::big;
constexpr std::size_t cache_line = 64;

// For 1 to 64 bits. It is static, so that the linker cannot hand one backend's copy to another.
static constexpr std::uint64_t low_bits(std::size_t bits) { return UINT64_MAX >> (64 - bits); }

// x passes if (x & mask) - low <= span, modulo the lane. Any comparison with a constant is one.
struct Interval {
  std::uint64_t mask;
  std::uint64_t low;
  std::uint64_t span;

  [[nodiscard]] constexpr bool holds(std::uint64_t x) const { return (x & mask) - low <= span; }
};

} // namespace simdgray
