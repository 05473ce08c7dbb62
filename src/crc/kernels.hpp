// The CRC kernels, for any polynomial of up to 32 bits, and their constants.
//
// A polynomial is multiplied up to degree 32, so every register has 32 bits. A register is kept as
// it would be XORed into the next four bytes, loaded little-endian. So CRCs that take each byte's
// highest bit first, and reflected ones, differ only in their constants.
#pragma once

#include "base/bits.hpp"

namespace simdgray::crc {

using Register = std::uint32_t;

// The constants that fold a block: one for each of its halves.
struct Multipliers {
  std::uint64_t of_low;
  std::uint64_t of_high;
};

constexpr std::size_t last_blocks = 17;

struct Constants {
  // For slicing-by-8: what a byte does to the register if so many more follow it.
  Register tables[8][256];
  // For folding: what moves a block of 16 bytes on by 16, 64 and 128 bytes, and what takes each of
  // a message's last blocks to its end.
  Multipliers by_16, by_64, by_128;
  Multipliers to_end[last_blocks];
  // The shuffle that puts a block's bytes into the order of their powers.
  Byte order[16];
};

// Frames are checked in batches of so many bytes, which are then read from the cache. The kernels
// prefetch the next batch meanwhile.
constexpr std::size_t batch_bytes = 32 << 10;

// Messages that are equally long, and equally far apart.
struct Messages {
  const Byte *first;
  std::size_t length;
  std::size_t pitch = 0;
  std::size_t count = 1;
};

// Gives the register after each message.
using Kernel = void(const Constants &constants, Register start, const Messages &messages,
                    Register *results);

Kernel by_tables, by_pclmul, by_vpclmul, by_pmull;

// These functions are static, so that the linker cannot hand one instruction set's copy to another.
static inline Register after_word(const Constants &constants, Register start, std::uint64_t word) {
  const auto &tables = constants.tables;
  const auto low = static_cast<Register>(word) ^ start;
  const auto high = static_cast<Register>(word >> 32);
  return (tables[3][high & 0xFF] ^ tables[2][high >> 8 & 0xFF] ^ tables[1][high >> 16 & 0xFF] ^
          tables[0][high >> 24]) ^
         ((tables[7][low & 0xFF] ^ tables[6][low >> 8 & 0xFF]) ^
          (tables[5][low >> 16 & 0xFF] ^ tables[4][low >> 24]));
}

static inline Register after_byte(const Constants &constants, Register start, Byte byte) {
  return start >> 8 ^ constants.tables[0][(start ^ byte) & 0xFF];
}

} // namespace simdgray::crc
