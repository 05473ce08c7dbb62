// Division by a number that is known beforehand, as a multiplication by its reciprocal.
#pragma once

#include <cstdint>

namespace simdgray {

// A hardware division would take longer than a short frame or a short call does.
class Divisor {
public:
  // The divisor may be up to 2^23.
  constexpr explicit Divisor(unsigned divisor)
      : divisor_(divisor), small_(divisor < 1U << 18 ? 1U << 22 : 1U << 17),
        reciprocal_((std::uint64_t{1} << shift) / divisor + 1) {}

  template <class T>
  [[nodiscard]] T divide(T x) const {
    return x < small_ ? static_cast<T>(divide_small(x)) : x / divisor_;
  }
  [[nodiscard]] std::uint64_t divide_small(std::uint64_t x) const {
    return x * reciprocal_ >> shift;
  }

private:
  static constexpr unsigned shift = 40;
  unsigned divisor_;
  unsigned small_; // below this, the multiplication is exact
  std::uint64_t reciprocal_;
};

} // namespace simdgray
