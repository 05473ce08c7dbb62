// Prints whole numbers times an exact factor, such as 360/8192 or 0.001.
#pragma once

#include "number_printing.hpp"

#include <optional>

namespace simdgray::cli {

class Scale {
public:
  // A decimal number, or one over another. Nothing for 0, or for more than 18 digits.
  static std::optional<Scale> parse(std::string_view text);

  // The shortest text that reads back as the same double. Where a double could not hold the
  // product, as many digits as tell it from its neighbours.
  void print(TextBuffer &out, Number number, char decimal_mark) const;

private:
  [[nodiscard]] std::string long_product(std::uint64_t magnitude) const;

  // The factor is numerator_ / denominator_ * 10^exponent_.
  std::uint64_t numerator_ = 1;
  std::uint64_t denominator_ = 1;
  int exponent_ = 0;
  bool negative_ = false;
};

} // namespace simdgray::cli
