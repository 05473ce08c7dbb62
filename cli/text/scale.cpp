// Keeps a factor as a fraction, so that 3 times 0.1 is 0.3.
#include "scale.hpp"

#include "cells.hpp"

#include <limits>
#include <numeric>

namespace simdgray::cli {
namespace {

constexpr std::uint64_t exact_in_double = std::uint64_t{1} << 53;
constexpr std::size_t most_digits = 18;
constexpr int largest_exponent = 100;

struct Decimal {
  std::uint64_t digits;
  int exponent;
  bool negative;
};

std::optional<Decimal> parse_decimal(std::string_view text) {
  Decimal decimal{0, 0, text.starts_with('-')};
  text.remove_prefix(decimal.negative || text.starts_with('+') ? 1 : 0);
  if (const std::size_t e = text.find_first_of("eE"); e != npos) {
    const Parsed power = parse_number(text.substr(e + 1), {});
    if (power.problem != Problem::none || power.number.magnitude > largest_exponent) {
      return std::nullopt;
    }
    decimal.exponent = static_cast<int>(power.number.bits());
    text = text.substr(0, e);
  }
  std::string digits(text);
  if (const std::size_t point = digits.find('.'); point != npos) {
    digits.erase(point, 1);
    decimal.exponent -= static_cast<int>(digits.size() - point);
  }
  for (; digits.ends_with('0'); ++decimal.exponent) {
    digits.pop_back();
  }
  digits.erase(0, digits.find_first_not_of('0'));
  const char *const end = digits.data() + digits.size();
  const bool is_number =
      !digits.empty() && std::from_chars(digits.data(), end, decimal.digits).ptr == end;
  return is_number && digits.size() <= most_digits ? std::optional(decimal) : std::nullopt;
}

} // namespace

std::optional<Scale> Scale::parse(std::string_view text) {
  const std::size_t bar = text.find('/');
  const std::optional<Decimal> above = parse_decimal(trim(text.substr(0, bar)));
  const std::optional<Decimal> below =
      parse_decimal(bar != npos ? trim(text.substr(bar + 1)) : "1");
  if (!above || !below) {
    return std::nullopt;
  }
  Scale scale;
  scale.numerator_ = above->digits;
  scale.denominator_ = below->digits;
  scale.exponent_ = above->exponent - below->exponent;
  scale.negative_ = above->negative != below->negative;
  for (; scale.exponent_ > 0 && scale.numerator_ < exact_in_double / 10; --scale.exponent_) {
    scale.numerator_ *= 10;
  }
  for (; scale.exponent_ < 0 && scale.denominator_ < exact_in_double / 10; ++scale.exponent_) {
    scale.denominator_ *= 10;
  }
  const std::uint64_t common = std::gcd(scale.numerator_, scale.denominator_);
  scale.numerator_ /= common;
  scale.denominator_ /= common;
  scale.find_decimal_form();
  return scale;
}

void Scale::find_decimal_form() {
  constexpr std::uint64_t limit = powers_of_ten[std::numeric_limits<double>::digits10];
  for (unsigned places = 0; exponent_ == 0 && powers_of_ten[places] <= limit; ++places) {
    const std::uint64_t factor = powers_of_ten[places] / denominator_;
    if (powers_of_ten[places] % denominator_ == 0 && numerator_ <= limit / factor) {
      multiplier_ = numerator_ * factor;
      places_ = places;
      most_exact_ = (limit - 1) / multiplier_;
      return;
    }
  }
}

// Long multiplication, then long division until the remainder cannot matter.
std::string Scale::long_product(std::uint64_t magnitude) const {
  std::string digits = std::to_string(magnitude);
  std::uint64_t carry = 0;
  for (std::size_t i = digits.size(); i-- != 0; carry /= 10) {
    carry += static_cast<std::uint64_t>(digits[i] - '0') * numerator_;
    digits[i] = static_cast<char>('0' + carry % 10);
  }
  const std::size_t places = std::to_string(denominator_).size() + most_digits;
  digits = std::string(static_cast<std::size_t>(std::max(0, -exponent_)), '0') +
           std::to_string(carry) + digits +
           std::string(places + static_cast<std::size_t>(std::max(0, exponent_)), '0');
  std::uint64_t remainder = 0;
  for (char &digit : digits) {
    remainder = remainder * 10 + static_cast<std::uint64_t>(digit - '0');
    digit = static_cast<char>('0' + remainder / denominator_);
    remainder %= denominator_;
  }
  digits.insert(digits.size() - places - static_cast<std::size_t>(std::max(0, -exponent_)), ".");
  digits.erase(digits.find_last_not_of('0') + 1);
  digits.erase(0, std::min(digits.find_first_not_of('0'), digits.find('.') - 1));
  return digits.substr(0, digits.size() - (digits.ends_with('.') ? 1 : 0));
}

char *Scale::print_rounded(char *to, std::uint64_t magnitude, char decimal_mark) const {
  // Below this, neighbouring products are different doubles.
  const bool fits = exponent_ == 0 && denominator_ <= exact_in_double &&
                    magnitude <= exact_in_double / 4 / numerator_;
  const double value =
      static_cast<double>(magnitude * numerator_) / static_cast<double>(denominator_);
  char *const end =
      fits ? std::to_chars(to, to + longest_number, value, std::chars_format::fixed).ptr
           : std::ranges::copy(long_product(magnitude), to).out;
  std::replace(to, end, '.', decimal_mark);
  return end;
}

} // namespace simdgray::cli
