// Gray code by its definition, a bit at a time. Shares nothing with the library.
#pragma once

#include <cstdint>

namespace reference {

inline std::uint64_t bit(std::uint64_t word, unsigned index) {
  return index < 64 ? word >> index & 1 : 0;
}

// A bit of the code is set where the value's bit differs from the one above it.
template <class T>
T encode(T value) {
  std::uint64_t code = 0;
  for (unsigned i = 0; i < 8 * sizeof(T); ++i) {
    code |= std::uint64_t{bit(value, i) != bit(value, i + 1) ? 1U : 0U} << i;
  }
  return static_cast<T>(code);
}

// A bit of the value is set where an odd number of the code's bits are set from there up.
template <class T>
T decode(T code) {
  std::uint64_t value = 0;
  std::uint64_t ones = 0;
  for (unsigned i = 8 * sizeof(T); i-- != 0;) {
    ones += bit(code, i);
    value |= (ones % 2) << i;
  }
  return static_cast<T>(value);
}

} // namespace reference
