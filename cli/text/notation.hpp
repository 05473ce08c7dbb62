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

enum class Radix : std::uint8_t { bin = 2, dec = 10, hex = 16 };

struct Number {
  std::uint64_t magnitude = 0;
  bool negative = false;

  [[nodiscard]] std::uint64_t bits() const { return negative ? 0 - magnitude : magnitude; }
};

struct Notation {
  Radix radix = Radix::dec; // of a number without a prefix
  bool assumed = false;     // the user did not say so
  char implied_mark = 0;    // the decimal mark that goes with the table's separator
  char seen_mark = 0;       // and the one in its first row; any other then groups thousands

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
