// What a cell or a row looks like by itself.
#pragma once

#include "cells.hpp"

#include <cstdint>

namespace simdgray::cli {

enum class Look : std::uint8_t {
  empty,
  figure, // a number, a time or a date
  code,   // a name, or a missing or damaged number, or one in another base: A0, FF, NaN
  word,
};
Look look_of(std::string_view cell);

bool has_digit(std::string_view text);
bool has_letter(std::string_view text); // of any script

// What spreadsheets, simulators and displays show for a value that they do not have.
bool is_missing_value(std::string_view cell);
bool is_placeholder(std::string_view cell);

// Whether a word of it begins as a number does: 1234 steps, about 1234 or >4095, but not 1/min.
bool may_hold_value(std::string_view cell);

// What a spreadsheet's last row begins with, such as Total.
bool names_a_total(std::string_view cell);

// As the units under a header often are: [deg].
bool is_bracketed(std::string_view cell);

// Whether one of these stands outside quotes. A comma between digits does not count.
bool has_separator(std::string_view row, std::string_view separators);

// The #, //, % or ; with which the row begins as a comment; else empty.
std::string_view comment_mark(std::string_view row, char separator = 0);
// Of such rows, one like #12,5 may be data with a label.
bool is_joined_to_mark(std::string_view row);
// Neither blank nor a comment.
bool matters(std::string_view row);

// The number of a list's row, which a spreadsheet pads to the width of its title.
std::string_view list_cell(std::string_view row);

inline char implied_decimal_mark(char separator) {
  return separator == ',' ? '.' : separator == ';' ? ',' : '\0';
}
// The mark of a fraction that cannot be a group of thousands; else 0.
char decimal_mark_in(std::string_view cell);

} // namespace simdgray::cli
