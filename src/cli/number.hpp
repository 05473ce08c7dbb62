// Whole numbers as people and their tools write them. Nothing passes through a floating type.
#pragma once

#include "options.hpp"

#include <string>
#include <string_view>

namespace simdgray::cli {

struct Number {
  std::uint64_t magnitude = 0;
  bool negative = false;

  [[nodiscard]] std::uint64_t bits() const { return negative ? 0 - magnitude : magnitude; }
};

struct Notation {
  Format format = Format::dec; // of a number without a prefix
  bool assumed = false;        // the user did not say so
  char decimal_mark = 0;       // where the table's separator gives it away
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
  std::string_view digits; // underscores included
  std::size_t width = 0;   // in bits, where the radix is 2 or 16
};

Parsed parse_number(std::string_view text, const Notation &notation);

// The end of a sentence that begins with the text.
std::string explain(Problem problem, std::string_view text, const Notation &notation);

// Hexadecimal and binary are padded with zeros to `width` bits, up to 64.
void append_number(std::string &text, Number number, Format format, std::size_t width);

} // namespace simdgray::cli
