// CRCs by slicing-by-8, for any CPU.
#include "kernels.hpp"
#include "kernels/scalar.hpp"

namespace simdgray::crc {

void by_tables(const Constants &constants, Register start, const Messages &messages,
               Register *results) {
  for (std::size_t i = 0; i < messages.count; ++i) {
    const Byte *at = messages.first + i * messages.pitch;
    Register crc = start;
    std::size_t left = messages.length;
    for (; left >= 8; left -= 8, at += 8) {
      const auto word = kernels::read<std::uint64_t>(at);
      crc = after_word(constants, crc, host_is_big_endian ? kernels::byte_swapped(word) : word);
    }
    for (; left != 0; --left) {
      crc = after_byte(constants, crc, *at++);
    }
    results[i] = crc;
  }
}

} // namespace simdgray::crc
