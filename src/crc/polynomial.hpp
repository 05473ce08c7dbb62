// Arithmetic modulo a CRC's polynomial, and the constants that follow from it.
#pragma once

#include "kernels.hpp"

namespace simdgray::crc {

class Polynomial {
public:
  // `poly` includes its top bit. A reflected CRC takes each byte's lowest bit first.
  Polynomial(std::uint64_t poly, bool is_reflected);

  // The register for an initial value, as the CRC catalogue prints that.
  [[nodiscard]] Register register_of(std::uint32_t init) const;
  // What so many bytes of zeros multiply a register by.
  [[nodiscard]] Register after_zeros(std::size_t bytes) const;
  [[nodiscard]] Register product(Register a, Register b) const;

  // The register after each message, by the best kernel of the active backend.
  void run(Register start, const Messages &messages, Register *results) const;
  [[nodiscard]] Register after(Register start, const Byte *bytes, std::size_t length) const {
    run(start, {bytes, length}, &start);
    return start;
  }

  [[nodiscard]] const Constants &constants() const { return constants_; }

private:
  // Converts between a register and a remainder, which has the coefficient of x^31 in its top bit.
  [[nodiscard]] std::uint32_t swapped(std::uint32_t bits) const;
  [[nodiscard]] std::uint32_t times_x(std::uint32_t remainder, std::size_t power) const;
  [[nodiscard]] Multipliers multipliers_for(std::size_t bits) const;

  unsigned width_;
  std::uint32_t terms_; // the coefficients below x^32
  bool is_reflected_;
  Constants constants_;
};

} // namespace simdgray::crc
