// The loop that writes a buffer a vector at a time.
#pragma once

#include "lanes.hpp"

namespace simdgray::kernels {
namespace {

// In pairs: both vectors are computed, then stored in order.
template <class Isa, std::size_t Count>
void put_vectors(Byte *out, auto &next) {
  if constexpr (Count == 1) {
    store_vector(out, next());
  } else if constexpr (Count == 2) {
    const auto first = next();
    const auto second = next();
    store_vector(out, first);
    store_vector(out + Isa::size, second);
  } else {
    put_vectors<Isa, Count / 2>(out, next);
    put_vectors<Isa, Count / 2>(out + Count / 2 * Isa::size, next);
  }
}

// Fills at least one vector's worth of elements of type T. `source_at(offset)` gives a function
// whose calls yield the vectors from that byte offset on.
//
// The first and last vector overlap an aligned body. Vectors that overlap are computed before
// either is stored, which keeps a conversion in place right.
template <class Isa, class T>
void fill(Byte *out, std::size_t bytes, auto source_at) {
  constexpr std::size_t size = Isa::size;
  constexpr std::size_t unrolled = 8;
  const std::size_t last = bytes - size;
  const auto put = [&](auto... offsets) {
    [&](auto... x) { (store_vector(out + offsets, x), ...); }(source_at(offsets)()...);
  };
  if (bytes <= 2 * size) {
    put(std::size_t{0}, last);
    return;
  }
  if (bytes <= 4 * size) {
    put(std::size_t{0}, size, last - size, last);
    return;
  }
  const std::size_t aligned = size - (reinterpret_cast<std::uintptr_t>(out) & (size - sizeof(T)));
  put(std::size_t{0}, aligned);

  auto next = source_at(aligned + size);
  Byte *to = out + aligned + size;
  std::size_t left = (last - aligned - 1) / size - 1;
  for (; left >= unrolled; left -= unrolled, to += unrolled * size) {
    put_vectors<Isa, unrolled>(to, next);
  }
  SIMDGRAY_NO_UNROLL
  for (; left != 0; --left, to += size) {
    put_vectors<Isa, 1>(to, next);
  }
  put(static_cast<std::size_t>(to - out), last);
}

} // namespace
} // namespace simdgray::kernels
