// Unaligned words with their lowest byte first, on any host.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

namespace simdgray::cli {

// For 0 to 64 bits.
constexpr std::uint64_t low_bits(std::size_t bits) {
  return bits < 64 ? (std::uint64_t{1} << bits) - 1 : UINT64_MAX;
}

// Turns integers of the host's byte order into little-endian ones, or back.
inline void swap_on_big_endian([[maybe_unused]] void *values, [[maybe_unused]] std::size_t count,
                               [[maybe_unused]] std::size_t size) {
  if constexpr (std::endian::native == std::endian::big) {
    for (char *value = static_cast<char *>(values); count != 0; --count, value += size) {
      std::reverse(value, value + size);
    }
  }
}

inline std::uint64_t load_word(const char *from) {
  std::uint64_t word = 0;
  std::memcpy(&word, from, sizeof word);
  swap_on_big_endian(&word, 1, sizeof word);
  return word;
}

inline void store_word(char *to, std::uint64_t word) {
  swap_on_big_endian(&word, 1, sizeof word);
  std::memcpy(to, &word, sizeof word);
}

} // namespace simdgray::cli
