// Formats that nobody chose. Each follows from a seed and its number, at compile time, so that the
// peers get their constants and the library the same format as text.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

struct BitRange {
  unsigned low = 0;
  unsigned width = 0;
};

// SplitMix64.
class Chance {
public:
  constexpr Chance(std::uint64_t seed, std::size_t number) : state_(seed << 32 | number) {}

  constexpr unsigned below(std::size_t limit) {
    std::uint64_t x = state_ += 0x9E3779B97F4A7C15;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
    x = (x ^ x >> 27) * 0x94D049BB133111EB;
    return static_cast<unsigned>((x ^ x >> 31) % limit);
  }
  constexpr unsigned one_of(std::initializer_list<unsigned> choices) {
    return choices.begin()[below(choices.size())];
  }

private:
  std::uint64_t state_;
};

// As in real formats, the fields lie side by side, some are not wanted, the widest are Gray code,
// and the top bits often tell a hit from other records.
struct MadeUp {
  unsigned bytes = 0;
  bool big_endian = false;
  BitRange type; // empty if every record is kept
  bool keeps_equal = false;
  unsigned type_operand = 0;
  std::array<BitRange, 6> fields;
  std::size_t field_count = 0;
  std::size_t gray_count = 0;

  constexpr MadeUp(std::uint64_t seed, std::size_t number) {
    Chance chance(seed, number);
    bytes = chance.one_of({2, 3, 4, 4, 4, 5, 6, 8, 8, 8, 10, 16, 20});
    big_endian = chance.below(5) < 2;
    unsigned free_bits = 8 * bytes;
    if (chance.below(2) == 0) {
      type.width = chance.one_of({1, 1, 2, 3, 4});
      type.low = free_bits -= type.width;
      keeps_equal = chance.below(3) != 0;
      type_operand = chance.below(1U << type.width);
    }
    const std::size_t wanted = 2 + chance.below(5);
    for (std::size_t seen = 0; free_bits != 0; ++seen) {
      const unsigned width = std::min(free_bits, chance.one_of({1, 3, 4, 6, 7, 8, 9, 10, 11, 12, 12,
                                                                13, 14, 16, 17, 20, 25, 32}));
      free_bits -= width;
      // Each field is as likely as any other to be among those that are wanted.
      if (const std::size_t place = seen < wanted ? field_count++ : chance.below(seen + 1);
          place < wanted) {
        fields[place] = {free_bits, width};
      }
    }
    std::sort(fields.begin(), fields.begin() + static_cast<std::ptrdiff_t>(field_count),
              [](BitRange a, BitRange b) {
                return a.width != b.width ? a.width > b.width : a.low > b.low;
              });
    gray_count = 1 + chance.below(2);
  }

  // The least type that is kept.
  [[nodiscard]] constexpr unsigned kept_type() const {
    return keeps_equal ? type_operand : type_operand == 0 ? 1 : 0;
  }

  // Where a record has that bit.
  [[nodiscard]] constexpr unsigned byte_of(unsigned bit) const {
    return big_endian ? bytes - 1 - bit / 8 : bit / 8;
  }
};

constexpr std::size_t made_up_count = 40;
