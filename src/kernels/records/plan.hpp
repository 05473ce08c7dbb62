// A checked layout, in the form that the record kernels want.
#pragma once

#include "kernels/kernels.hpp"

namespace simdgray::kernels {

// Gray-excess, signed readings and the zero all come down to offsets, modulo 2^64, of
//
//   index = from_gray(((word >> shift) ^ invert) & mask)
//
// Signed readings flip the index's top bit, by way of `invert`, so indices rise with readings.
struct Plan {
  std::size_t stride;
  std::size_t word_bytes;
  std::size_t value_bytes;
  bool big_endian;
  bool reversed_bits;
  bool odd_parity;
  int shift;
  std::uint64_t mask;
  std::uint64_t invert;
  std::uint64_t lowest; // of the sound indices; not 0 only for Gray-excess
  std::uint64_t span;   // the highest sound index less the lowest: steps - 1
  std::uint64_t origin; // reading = index - origin
  std::uint64_t bias;   // value = index - bias
  std::uint64_t status_mask;
  std::uint64_t status_ok;
  std::uint64_t parity_mask;
  std::uint64_t max_move; // the longest tracked move that is no jump
};

} // namespace simdgray::kernels
