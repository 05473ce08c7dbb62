// The stages that put together a field whose bits are split up or out of order.
#pragma once

#include "words.hpp"

namespace simdgray::kernels {
namespace {

// Moving bits distributes over XOR, and so does decoding: the tables may do both.
template <class Isa, int Nibbles>
SIMDGRAY_KERNEL void look_up(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context) {
  constexpr std::size_t lines = sizeof(Lanes<Isa, Byte>) == cache_line ? 2 : 1;
  using Table = typename Isa::NibbleTable;
  Words<Isa, std::uint16_t, Reach::dense> words(step, in);
  [&]<int... Nibble>(std::integer_sequence<int, Nibble...>) {
    const Table tables[] = {Table(step.tables + Nibble * nibble_table_bytes)...};
    store_each<Isa, std::uint16_t, lines>(out, count, words, context, [&] {
      const auto x = words.next();
      return (tables[Nibble](Nibble == 0 ? x : x >> (4 * Nibble)) ^ ...);
    });
  }(std::make_integer_sequence<int, Nibbles>());
}

// What `out` holds so far fits its lane when shifted.
template <class Isa, class T>
SIMDGRAY_KERNEL void append(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  Words<Isa, T, Reach::dense> earlier(step, out);
  Words<Isa, T, Reach::dense> later(step, in);
  store_each<Isa, T>(out, count, NoPrefetch{}, context, [&, shift = int{step.shift}] {
    return Isa::shift_left(earlier.next(), shift) ^ later.next();
  });
}

} // namespace
} // namespace simdgray::kernels
