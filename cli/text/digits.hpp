// Plain digits to numbers and back, eight at a time in the bytes of one word (SWAR).
// std::from_chars and std::to_chars branch on the number of digits, which a sensor's values do not
// let the CPU predict. All of these may touch a word past the text.
#pragma once

#include "io/little_endian.hpp"
#include "notation.hpp"

#include <array>

namespace simdgray::cli {

constexpr std::uint64_t each_byte = 0x0101010101010101;
constexpr std::uint64_t zeros = '0' * each_byte;

inline constexpr auto powers_of_ten = [] {
  std::array<std::uint64_t, 20> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) {
    powers[i] = 10 * powers[i - 1];
  }
  return powers;
}();

constexpr unsigned bits_in_digit(Radix radix) {
  return radix == Radix::hex ? 4 : radix == Radix::bin ? 1 : 0;
}

// ---- Parsing ------------------------------------------------------------------------------------

// For 1 to 8 digits. A shift drops what follows them, and puts zeros before them. Each step then
// joins neighbouring lanes into lanes twice as wide.
template <Radix R>
bool parse_eight(const char *digits, std::size_t count, std::uint64_t &value) {
  constexpr std::uint64_t tops = 0x80 * each_byte;
  std::uint64_t x = (load_word(digits) ^ zeros) << (64 - 8 * count);
  if constexpr (R == Radix::bin) {
    value = x * 0x8040201008040201 >> 56;
    return (x & ~each_byte) == 0;
  } else {
    constexpr auto radix = static_cast<std::uint64_t>(R);
    std::uint64_t wrong = x + (0x80 - 10) * each_byte; // the top bit of each byte above 9
    if constexpr (R == Radix::hex) {
      const std::uint64_t lower = (x ^ zeros) | 0x20 * each_byte;
      wrong &= ~(lower + (0x80 - 'a') * each_byte) | (lower + (0x80 - 'g') * each_byte);
    }
    const bool are_digits = ((wrong | x) & tops) == 0;
    if constexpr (R == Radix::hex) {
      x = (x & 0x0F * each_byte) + 9 * (x >> 6 & each_byte);
    }
    x = (x * (radix << 8 | 1) >> 8) & 0x00FF00FF00FF00FF;
    x = (x * (radix * radix << 16 | 1) >> 16) & 0x0000FFFF0000FFFF;
    value = x * (radix * radix * radix * radix << 32 | 1) >> 32;
    return are_digits;
  }
}

// Of the first eight characters.
inline std::size_t count_leading_digits(const char *text) {
  const std::uint64_t x = load_word(text) ^ zeros;
  return static_cast<std::size_t>(
             std::countr_zero(((x + (0x80 - 10) * each_byte) | x) & 0x80 * each_byte)) /
         8;
}

// False for anything but digits, and for so many that 64 bits might not hold them.
template <Radix R>
[[gnu::always_inline]] inline bool parse_digits(const char *digits, std::size_t count,
                                                std::uint64_t &value) {
  constexpr std::size_t most = R == Radix::dec ? 19 : R == Radix::hex ? 16 : 64;
  constexpr std::uint64_t weight =
      R == Radix::dec ? powers_of_ten[8] : std::uint64_t{1} << 8 * bits_in_digit(R);
  if (count - 1 < 8) [[likely]] {
    return parse_eight<R>(digits, count, value);
  }
  if (count - 1 >= most) {
    return false;
  }
  std::size_t at = (count - 1) % 8 + 1;
  bool are_digits = parse_eight<R>(digits, at, value);
  for (std::uint64_t part = 0; at < count; at += 8) {
    are_digits &= parse_eight<R>(digits + at, 8, part);
    value = value * weight + part;
  }
  return are_digits;
}

// ---- Printing -----------------------------------------------------------------------------------

// The room that one number needs.
constexpr std::size_t longest_number = 72;

inline constexpr auto four_digits = [] {
  std::array<std::uint32_t, 10'000> table{};
  for (std::uint32_t i = 0; i < table.size(); ++i) {
    table[i] = i / 1000 | i / 100 % 10 << 8 | i / 10 % 10 << 16 | i % 10 << 24;
  }
  return table;
}();

// The digits of a value that has at most eight, as characters, the first in the lowest byte.
template <Radix R>
std::uint64_t eight_digits(std::uint64_t value) {
  if constexpr (R == Radix::dec) {
    const auto small = static_cast<std::uint32_t>(value);
    return zeros | four_digits[small / 10'000] | std::uint64_t{four_digits[small % 10'000]} << 32;
  } else if constexpr (R == Radix::bin) {
    return zeros | (value * 0x8040201008040201 >> 7 & each_byte);
  } else {
    std::uint64_t x = value >> 16 | (value & 0xFFFF) << 32;
    x = (x >> 8 | x << 16) & 0x00FF00FF00FF00FF;
    x = (x >> 4 | x << 8) & 0x0F * each_byte;
    return x + zeros + ('A' - '9' - 1) * ((x + 6 * each_byte) >> 4 & each_byte);
  }
}

// With zeros before the value, up to `count` digits.
template <Radix R>
char *print_digits(char *to, std::uint64_t value, std::size_t count) {
  constexpr std::uint64_t weight =
      R == Radix::dec ? powers_of_ten[8] : std::uint64_t{1} << 8 * bits_in_digit(R);
  if (count <= 8) [[likely]] {
    store_word(to, eight_digits<R>(value) >> (64 - 8 * count));
    return to + count;
  }
  std::uint64_t words[8];
  std::size_t held = 0;
  for (; count > 8; count -= 8, value /= weight) {
    words[held++] = eight_digits<R>(value % weight);
  }
  store_word(to, eight_digits<R>(value) >> (64 - 8 * count));
  for (to += count; held != 0; to += 8) {
    store_word(to, words[--held]);
  }
  return to;
}

// 1233 / 4096 is log10(2), which leaves one comparison to settle the count.
inline std::size_t decimal_digits_in(std::uint64_t value) {
  const auto fewest = static_cast<unsigned>(std::bit_width(value | 1)) * 1233 >> 12;
  return fewest + ((value | 1) >= powers_of_ten[fewest] ? 1 : 0);
}

// Hexadecimal and binary are padded with zeros to `width` bits, up to 64.
template <Radix R>
char *print_magnitude(char *to, std::uint64_t value, std::size_t width) {
  if constexpr (R == Radix::dec) {
    if (value >= powers_of_ten[8]) {
      return print_digits<R>(to, value, decimal_digits_in(value));
    }
    const std::uint64_t digits = eight_digits<R>(value);
    const auto leading =
        static_cast<unsigned>(std::countr_zero((digits ^ zeros) | std::uint64_t{1} << 56)) / 8;
    store_word(to, digits >> 8 * leading);
    return to + 8 - leading;
  } else {
    const bool fits = width != 0 && value >> 1 >> (width - 1) == 0;
    const std::size_t bits = fits ? width : static_cast<std::size_t>(std::bit_width(value | 1));
    return print_digits<R>(to, value, (bits + bits_in_digit(R) - 1) / bits_in_digit(R));
  }
}

// Prints value / 10^places, for up to 16 digits, with no zeros at the end of the fraction.
inline char *print_fixed_point(char *to, std::uint64_t value, unsigned places, char mark) {
  const std::uint64_t whole = value / powers_of_ten[places];
  const std::uint64_t fraction =
      (value - whole * powers_of_ten[places]) * powers_of_ten[16 - places];
  const std::uint64_t first = eight_digits<Radix::dec>(fraction / powers_of_ten[8]);
  const std::uint64_t second = eight_digits<Radix::dec>(fraction % powers_of_ten[8]);
  to = print_magnitude<Radix::dec>(to, whole, 0);
  *to = mark;
  store_word(to + 1, first);
  store_word(to + 9, second);
  const auto used = [](std::uint64_t word) { return (std::bit_width(word ^ zeros) + 7) / 8; };
  const bool has_second = second != zeros;
  const auto digits =
      (has_second ? 8U : 0U) + static_cast<unsigned>(used(has_second ? second : first));
  return to + digits + (digits != 0 ? 1 : 0);
}

} // namespace simdgray::cli
