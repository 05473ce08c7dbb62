// Whole numbers as people and their tools write them. Nothing passes through a floating type.
#pragma once

#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace simdgray::cli {

enum class Format : std::uint8_t { raw, dec, hex, bin };

struct Number {
  std::uint64_t magnitude = 0;
  bool negative = false;

  [[nodiscard]] std::uint64_t bits() const { return negative ? 0 - magnitude : magnitude; }
};

struct Notation {
  Format format = Format::dec; // of a number without a prefix
  bool assumed = false;        // the user did not say so
  char implied_mark = 0;       // the decimal mark that goes with the table's separator
  char seen_mark = 0;          // and the one in its first row; any other then groups thousands

  [[nodiscard]] bool is_decimal_mark(char mark) const {
    return mark == implied_mark || mark == seen_mark;
  }
};

enum class Problem : std::uint8_t {
  none,
  not_a_number,
  fraction,
  too_large,
  rounded,
  maybe_thousands,
  maybe_binary,
};

struct Parsed {
  Problem problem = Problem::not_a_number;
  Number number;
  unsigned radix = 10;
  std::string_view digits; // underscores and spaces included
  std::size_t width = 0;   // in bits, where the radix is 2 or 16
};

Parsed parse_number(std::string_view text, const Notation &notation);

// true or false, in any letter case.
std::optional<bool> parse_truth(std::string_view text);

// Nearly every cell is a few plain digits. False leaves it to parse_number.
inline bool parse_plain_decimal(std::string_view text, std::uint64_t &value) {
  const char *const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end && (text.front() != '0' || text.size() == 1);
}

// The same for up to eight digits at once, which does not branch on their number as std::from_chars
// does. It reads eight bytes.
inline bool parse_short_decimal(std::string_view text, std::uint64_t &value) {
  constexpr std::uint64_t each_byte = 0x0101010101010101;
  if (std::endian::native != std::endian::little || text.size() - 1 >= 8) {
    return parse_plain_decimal(text, value);
  }
  std::uint64_t digits = 0;
  std::memcpy(&digits, text.data(), sizeof digits);
  digits = (digits ^ '0' * each_byte) << (64 - 8 * text.size());
  const bool all_digits = (((digits + 0x76 * each_byte) | digits) & 0x80 * each_byte) == 0;
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  value = (digits * 10000 + (digits >> 32)) & 0xFFFFFFFF;
  return all_digits && (text.front() != '0' || text.size() == 1);
}

// The end of a sentence that begins with the text.
std::string explain(Problem problem, std::string_view text, const Notation &notation);

// The limbs of hexadecimal or binary digits of any length, the lowest first.
std::vector<std::uint64_t> limbs_of(const Parsed &parsed);

// A cell without a remark after its number, or single quotes around it.
std::string_view number_in(std::string_view cell);
// Whether it is written as one, even if that cannot be converted.
inline bool is_number(std::string_view cell, const Notation &notation) {
  return parse_number(number_in(cell), notation).problem != Problem::not_a_number;
}
// Where a remark begins, or npos.
std::size_t remark_in(std::string_view cell);

} // namespace simdgray::cli
