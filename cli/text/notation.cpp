// Reads the notations of programming languages, PLCs, simulators and spreadsheets.
#include "notation.hpp"

#include "cells.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

unsigned digit_value(char c) {
  if (c >= '0' && c <= '9') {
    return static_cast<unsigned>(c - '0');
  }
  const int lower = c | 0x20;
  return lower >= 'a' && lower <= 'z' ? static_cast<unsigned>(lower - 'a' + 10) : 99;
}

// After a prefix, spaces may group the digits as underscores do.
Parsed parse_digits(std::string_view digits, unsigned radix, bool prefixed = false) {
  Parsed parsed{.problem = Problem::none, .number = {}, .radix = radix, .digits = digits};
  std::uint64_t &value = parsed.number.magnitude;
  std::size_t count = 0;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if (((digits[i] == '_' && i != 0) || (digits[i] == ' ' && prefixed)) &&
        i + 1 != digits.size()) {
      continue;
    }
    const unsigned digit = digit_value(digits[i]);
    if (digit >= radix) {
      return {};
    }
    if (value >> 60 != 0 && value > (UINT64_MAX - digit) / radix) {
      parsed.problem = Problem::too_large;
    }
    value = value * radix + digit;
    ++count;
  }
  parsed.width = radix == 2 ? count : radix == 16 ? 4 * count : 0;
  return count != 0 ? parsed : Parsed{};
}

bool take(std::string_view &text, std::string_view any_of) {
  const bool found = !text.empty() && any_of.find(text.front()) != std::string_view::npos;
  text.remove_prefix(found ? 1 : 0);
  return found;
}

std::string_view take_digits(std::string_view &text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of(decimal_digits));
  text.remove_prefix(digits.size());
  return digits;
}

// Removes 0x, 0b or the 16# of IEC 61131-3, with a type before it as in W#16#FF. 0 if none.
unsigned take_radix(std::string_view &text, Radix bare) {
  if (text.size() > 2 && text[0] == '0') {
    const int letter = text[1] | 0x20;
    if (letter == 'x' || (letter == 'b' && bare != Radix::hex)) {
      text.remove_prefix(2);
      return letter == 'x' ? 16 : 2;
    }
  }
  const std::size_t mark = text.rfind('#');
  if (mark == std::string_view::npos) {
    return 0;
  }
  std::string_view base = text.substr(0, mark);
  const std::size_t type_end = base.find_first_not_of("BDEILNORSTUWY");
  if (type_end != 0 && type_end != std::string_view::npos && base[type_end] == '#') {
    base.remove_prefix(type_end + 1);
  }
  const unsigned radix = base == "2"    ? 2
                         : base == "8"  ? 8
                         : base == "10" ? 10
                         : base == "16" ? 16
                                        : 0;
  text.remove_prefix(radix != 0 ? mark + 1 : 0);
  return radix;
}

// 8'h1A, whose size is its width.
Parsed parse_verilog(std::string_view text) {
  const std::string_view size = take_digits(text);
  take(text, "'");
  take(text, "sS");
  const unsigned radix = take(text, "hH")   ? 16
                         : take(text, "bB") ? 2
                         : take(text, "dD") ? 10
                         : take(text, "oO") ? 8
                                            : 0;
  Parsed parsed = parse_digits(text, radix);
  const std::uint64_t width = parse_digits(size, 10).number.magnitude;
  if (parsed.problem == Problem::none && width != 0 && width <= 64) {
    parsed.width = static_cast<std::size_t>(width);
    return width < 64 && parsed.number.magnitude >> width != 0 ? Parsed{} : parsed;
  }
  return parsed;
}

// 1,234,567. A single group could be a fraction, unless the table has shown its decimal mark.
std::optional<Parsed> parse_grouped(std::string_view text, const Notation &notation) {
  std::string digits(take_digits(text));
  if (digits.empty() || digits.size() > 3 || digits.front() == '0' || text.empty()) {
    return std::nullopt;
  }
  const char mark = text.front();
  std::size_t groups = 0;
  for (; (mark == ',' || mark == '.') && text.starts_with(mark); ++groups) {
    text.remove_prefix(1);
    const std::string_view group = take_digits(text);
    if (group.size() != 3) {
      return std::nullopt;
    }
    digits += group;
  }
  const bool zero_fraction =
      take(text, mark == ',' ? "." : ",") && !text.empty() && text.find_first_not_of('0') == npos;
  const bool sure =
      groups > 1 || zero_fraction || (notation.seen_mark != 0 && !notation.is_decimal_mark(mark));
  if (groups == 0 || !sure || !(text.empty() || zero_fraction)) {
    return std::nullopt;
  }
  return Parsed{.problem = parse_digits(digits, 10).problem,
                .number = parse_digits(digits, 10).number,
                .digits = {}};
}

Parsed with_problem(Problem problem) { return {.problem = problem, .number = {}, .digits = {}}; }

// An exponent passes only if every digit is written out, and a double could have held them all.
Parsed parse_scientific(std::string_view whole, std::string_view fraction, std::string_view rest) {
  const bool negative = rest.starts_with('-');
  take(rest, "+-");
  const Parsed exponent = parse_digits(take_digits(rest), 10);
  if (exponent.problem != Problem::none || !rest.empty()) {
    return {};
  }
  const std::string digits = std::string(1, '0').append(whole).append(fraction);
  const std::uint64_t places = exponent.number.magnitude;
  if (!negative && places > fraction.size()) {
    return with_problem(Problem::rounded);
  }
  const std::size_t point =
      1 + (negative ? whole.size() - std::min<std::uint64_t>(places, whole.size())
                    : whole.size() + places);
  if (digits.find_first_not_of('0', point) != std::string::npos) {
    return with_problem(Problem::fraction);
  }
  const Parsed parsed = parse_digits(std::string_view(digits).substr(0, point), 10);
  return parsed.problem != Problem::none || parsed.number.magnitude >> 53 != 0
             ? with_problem(Problem::rounded)
             : Parsed{.problem = Problem::none, .number = parsed.number, .digits = {}};
}

// What spreadsheets make of whole numbers: 1234.0, 1234,0 or 1.234E+03.
Parsed parse_decimal_form(std::string_view text, const Notation &notation) {
  const std::string_view whole = take_digits(text);
  const char mark = text.empty() ? '\0' : text.front();
  const std::string_view fraction = take(text, ".,") ? take_digits(text) : std::string_view();
  if (whole.empty() && fraction.empty()) {
    return {};
  }
  if (take(text, "eE")) {
    return parse_scientific(whole, fraction, text);
  }
  if (!text.empty()) {
    return {};
  }
  if (fraction.size() == 3 && !whole.empty() && whole.size() <= 3 && whole.front() != '0' &&
      !notation.is_decimal_mark(mark)) {
    return with_problem(Problem::maybe_thousands);
  }
  if (fraction.find_first_not_of('0') != std::string_view::npos) {
    return with_problem(Problem::fraction);
  }
  return parse_digits(whole.empty() ? "0" : whole, 10);
}

Parsed parse_unsigned(std::string_view text, const Notation &notation) {
  if (const unsigned radix = take_radix(text, notation.radix)) {
    return parse_digits(text, radix, radix != 10);
  }
  if (text.find('\'') != npos) {
    return parse_verilog(text);
  }
  if (notation.radix != Radix::dec) {
    return parse_digits(text, static_cast<unsigned>(notation.radix));
  }
  const Parsed parsed = parse_digits(text, 10);
  if (parsed.problem == Problem::not_a_number) {
    const std::optional<Parsed> grouped = parse_grouped(text, notation);
    return grouped ? *grouped : parse_decimal_form(text, notation);
  }
  if (notation.assumed && text.size() > 1 && text.front() == '0' &&
      text.find_first_not_of("01_") == std::string_view::npos) {
    return with_problem(Problem::maybe_binary);
  }
  return parsed;
}

} // namespace

Parsed parse_number(std::string_view text, const Notation &notation) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative || text.starts_with('+') ? 1 : 0);
  Parsed parsed = parse_unsigned(text, notation);
  parsed.number.negative =
      negative && (parsed.number.magnitude != 0 || parsed.problem != Problem::none);
  return parsed;
}

std::optional<bool> parse_truth(std::string_view text) {
  const bool is_true = same_ascii_letters(text, "true");
  return is_true || same_ascii_letters(text, "false") ? std::optional(is_true) : std::nullopt;
}

std::string explain(Problem problem, std::string_view text, const Notation &notation) {
  switch (problem) {
  case Problem::fraction:
    return "is a fraction, and only whole numbers have a Gray code";
  case Problem::too_large:
    return "is too large for 64 bits";
  case Problem::rounded:
    return "may have been rounded, as spreadsheets do; export the column with all its digits";
  case Problem::maybe_thousands:
    return "may have a thousands separator or be a fraction; write it with digits alone";
  case Problem::maybe_binary:
    return "looks binary, but decimal was assumed; give --from bin or --from dec";
  default:
    break;
  }
  if (notation.radix == Radix::hex) {
    return "is not a hexadecimal number";
  }
  return std::string(notation.radix == Radix::bin ? "is not a binary number"
                                                  : "is not a decimal number") +
         (parse_digits(text, 16).problem == Problem::none ? "; for hexadecimal, give --from hex"
                                                          : "");
}

std::vector<std::uint64_t> limbs_of(const Parsed &parsed) {
  std::vector<std::uint64_t> limbs((parsed.width + 63) / 64);
  std::size_t width = 0;
  for (std::size_t at = parsed.digits.size(); at-- != 0 && width < parsed.width;) {
    if (const std::uint64_t digit = digit_value(parsed.digits[at]); digit < parsed.radix) {
      limbs[width / 64] |= digit << (width % 64);
      width += parsed.radix == 2 ? 1 : 4;
    }
  }
  return limbs;
}

std::size_t remark_in(std::string_view cell) {
  return std::min({cell.find("//"), cell.find(" #"), cell.find("\t#")});
}

std::string_view number_in(std::string_view cell) {
  const std::size_t remark = remark_in(cell);
  cell = remark != 0 ? trim(cell.substr(0, remark)) : cell;
  const bool in_quotes = cell.size() > 2 && cell.front() == '\'' && cell.back() == '\'';
  return in_quotes ? cell.substr(1, cell.size() - 2) : cell;
}

} // namespace simdgray::cli
