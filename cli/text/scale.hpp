// Prints whole numbers times an exact factor, such as 360/8192 or 0.001.
#pragma once

#include "digits.hpp"

#include <optional>

namespace simdgray::cli {

class Scale {
public:
  // A decimal number, or one over another. Nothing for 0, or for more than 18 digits.
  static std::optional<Scale> parse(std::string_view text);

  // The shortest text that reads back as the same double. Where a double could not hold the
  // product, as many digits as tell it from its neighbours.
  char *print(char *to, Number number, char decimal_mark) const {
    *to = '-';
    to += number.magnitude != 0 && number.negative != negative_ ? 1 : 0;
    return number.magnitude <= most_exact_
               ? print_fixed_point(to, number.magnitude * multiplier_, places_, decimal_mark)
               : print_rounded(to, number.magnitude, decimal_mark);
  }

  // The room that it needs, with two exponents of 100 and as many digits as may come with those.
  static constexpr std::size_t longest_text = 400;

private:
  char *print_rounded(char *to, std::uint64_t magnitude, char decimal_mark) const;
  void find_decimal_form();
  [[nodiscard]] std::string long_product(std::uint64_t magnitude) const;

  // The factor is numerator_ / denominator_ * 10^exponent_.
  std::uint64_t numerator_ = 1;
  std::uint64_t denominator_ = 1;
  int exponent_ = 0;
  bool negative_ = false;

  // A denominator that divides a power of ten makes the factor multiplier_ / 10^places_. Up to
  // most_exact_, the product then has few enough digits to be its double's shortest text.
  std::uint64_t multiplier_ = 0;
  unsigned places_ = 0;
  std::uint64_t most_exact_ = 0;
};

} // namespace simdgray::cli
