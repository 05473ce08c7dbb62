// Bytes, masks and range tests, which every layer uses.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace simdgray {

using Byte = std::uint8_t;

constexpr bool host_is_big_endian = std::endian::native == std::endian::big;
constexpr std::size_t cache_line = 64;

// A mask of 1 to 64 bits. It is static, so that the linker cannot hand one backend's copy to
// another.
static constexpr std::uint64_t low_bits(std::size_t bits) { return UINT64_MAX >> (64 - bits); }

// A range test with one comparison: x passes if (x & mask) - low <= span, in unsigned arithmetic
// that wraps. Every comparison with a constant can be written so, even "not equal".
struct Interval {
  std::uint64_t mask;
  std::uint64_t low;
  std::uint64_t span;

  [[nodiscard]] constexpr bool holds(std::uint64_t x) const { return (x & mask) - low <= span; }
};

} // namespace simdgray
