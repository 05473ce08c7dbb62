// The unrolled loop that fills a buffer a vector at a time. It needs no scalar tail, as its ends
// overlap.
#pragma once

#include "lanes.hpp"

namespace simdgray::kernels {
namespace {

// Stores so many vectors. Each pair is computed before either is stored.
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

// Stores vectors % (2 * Count) vectors, with a branch for each bit of that number. Returns where
// they end.
template <class Isa, std::size_t Count>
Byte *put_remainder(Byte *out, std::size_t vectors, auto &next) {
  if constexpr (Count == 0) {
    return out;
  } else {
    if ((vectors & Count) != 0) {
      put_vectors<Isa, Count>(out, next);
      out += Count * Isa::size;
    }
    return put_remainder<Isa, Count / 2>(out, vectors, next);
  }
}

// Fills at least one vector's worth of elements of type T. `source_at(offset)` gives a function
// whose calls yield the vectors from that byte offset on. `inner_at` is the same, but is
// never asked for the last vector.
//
// The first and last vector overlap an aligned body. Vectors that overlap are computed before
// either is stored, which keeps a conversion in place right.
template <class Isa, class T>
void fill(Byte *out, std::size_t bytes, auto source_at, auto inner_at) {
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

  auto next = inner_at(aligned + size);
  Byte *to = out + aligned + size;
  const std::size_t body = (last - aligned - 1) / size - 1; // leaves between one and two vectors
  for (const Byte *const end = to + (body - body % unrolled) * size; to != end;
       to += unrolled * size) {
    put_vectors<Isa, unrolled>(to, next);
  }
  to = put_remainder<Isa, unrolled / 2>(to, body, next);
  put(static_cast<std::size_t>(to - out), last);
}

template <class Isa, class T>
void fill(Byte *out, std::size_t bytes, auto source_at) {
  fill<Isa, T>(out, bytes, source_at, source_at);
}

} // namespace
} // namespace simdgray::kernels
