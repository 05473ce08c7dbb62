// A stage is compiled in several variants. These are the ways in which they differ.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace simdgray::kernels {

using Byte = std::uint8_t;

constexpr bool host_is_big_endian = std::endian::native == std::endian::big;

enum class Lane : Byte { u8, u16, u32, u64, end };

// How the words of items come into lanes.
enum class Reach : Byte {
  dense,   // the stride is the lane, and the byte order the host's
  swapped, // the same in the other order
  close,   // the stride is less than a lane
  far,     // it is up to two lanes
  end
};

// The size of the lanes that are written, to that of those that are read.
enum class Narrowing : Byte { none, half, quarter, end };

enum class Shift : Byte { unshifted, shifted, end };
enum class Order : Byte { host, swapped, end };
enum class Among : Byte { all, marked, end };
enum class Finding : Byte { latest, by_key, end };
enum class Combine : Byte { replace, exclusive_or, end };

enum class Decoding : Byte {
  plain,  // field
  gray,   // from_gray(field)
  offset, // from_gray(field ^ invert) - bias
  end
};

// A number from 1.
template <unsigned Most>
struct UpTo {
  static constexpr unsigned end = Most;
  unsigned value;

  constexpr UpTo(std::size_t number) : value(static_cast<unsigned>(number)) {}
  constexpr explicit operator unsigned() const { return value - 1; }
};

// One choice of each, as a number below `count`.
template <class... Choices>
struct OneOf {
  static constexpr unsigned count = (1 * ... * static_cast<unsigned>(Choices::end));
  unsigned number = 0;

  constexpr OneOf(Choices... chosen) {
    ((number = number * static_cast<unsigned>(Choices::end) + static_cast<unsigned>(chosen)), ...);
  }
};

// Functions here are static, so that the linker cannot hand one backend's copy to another.
static constexpr unsigned bytes_of(Lane lane) { return 1U << static_cast<unsigned>(lane); }

// The narrowest that has so many bytes, of up to 8.
static constexpr Lane lane_of(std::size_t bytes) {
  return bytes <= 1 ? Lane::u8 : bytes <= 2 ? Lane::u16 : bytes <= 4 ? Lane::u32 : Lane::u64;
}

// For 1 to 64 bits.
static constexpr std::uint64_t low_bits(std::size_t bits) { return UINT64_MAX >> (64 - bits); }

} // namespace simdgray::kernels
