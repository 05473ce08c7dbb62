// The kernels for runs of consecutive codes, and for the bits that change between them, which form
// the ruler sequence.
#pragma once

#include "fill.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T>
SIMDGRAY_KERNEL void sequence(std::uint64_t first, Byte *out, std::size_t bytes) {
  constexpr std::size_t lanes = Isa::size / sizeof(T);
  static constexpr ConstantTable<T, lanes> lane_numbers([](std::size_t i) { return i; });
  if (bytes < Isa::size) {
    sequence_plainly<T>(first, out, bytes);
    return;
  }
  fill<Isa, T>(out, bytes, [first](std::size_t offset) {
    const auto start = repeat<Isa, T>(first + offset / sizeof(T));
    return [indices = start + load_vector<Isa, T>(lane_numbers.bytes())]() mutable {
      const auto codes = Isa::encode(indices);
      indices += repeat<Isa, T>(lanes);
      return codes;
    };
  });
}

// The transitions repeat every 256 steps, but for one in each period. So they are copied from a
// table, and that one is patched afterwards, while the piece is still in the cache.
template <class Isa>
SIMDGRAY_KERNEL void transitions(std::uint64_t first, Byte *out, std::size_t bytes) {
  constexpr std::size_t period = 256;
  constexpr std::size_t cacheful = 16384;
  static constexpr ConstantTable<Byte, period + Isa::size> ruler(flipped_bit);
  while (bytes >= Isa::size) {
    const std::size_t part = bytes < cacheful ? bytes : cacheful;
    fill<Isa, Byte>(out, part, [first](std::size_t offset) {
      return [index = first + 1 + offset]() mutable {
        const auto bits = load_vector<Isa>(ruler.bytes() + index % period);
        index += Isa::size;
        return bits;
      };
    });
    for (std::size_t at = ~first % period; at < part; at += period) {
      const std::uint64_t index = first + 1 + at;
      const std::uint64_t second_byte = index / period % period;
      out[at] = second_byte != 0 ? Byte(8 + ruler.entries[second_byte]) : flipped_bit(index);
    }
    first += part;
    out += part;
    bytes -= part;
  }
  transitions_plainly(first, out, bytes);
}

} // namespace
} // namespace simdgray::kernels
