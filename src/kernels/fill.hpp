// The loop that writes a buffer a vector at a time.
#pragma once

#include "lanes.hpp"

namespace simdgray::kernels {
namespace {

enum class Stores : Byte { cached, streaming };

// Fills at least one vector's worth of elements of type T. `source_at(offset)` gives a function
// whose calls yield the vectors from that byte offset on.
//
// The first and last vector overlap an aligned body. They are computed before it and stored after
// it, which keeps a conversion in place right.
template <class Isa, class T, Stores S = Stores::cached>
void fill(Byte *out, std::size_t bytes, auto source_at) {
  constexpr std::size_t size = Isa::size;
  const std::size_t last = bytes - size;
  const auto head = source_at(0)();
  const auto tail = source_at(last)();

  const auto put = [out](std::size_t at, auto x) {
    if constexpr (S == Stores::streaming) {
      Isa::stream(out + at, as<Byte>(x));
    } else {
      store_vector(out + at, x);
    }
  };
  std::size_t at = size - (reinterpret_cast<std::uintptr_t>(out) & (size - sizeof(T)));
  auto next = source_at(at);
  for (; at + 3 * size < last; at += 4 * size) {
    const auto a = next();
    const auto b = next();
    const auto c = next();
    const auto d = next();
    put(at, a);
    put(at + size, b);
    put(at + 2 * size, c);
    put(at + 3 * size, d);
  }
  for (; at < last; at += size) {
    put(at, next());
  }
  if constexpr (S == Stores::streaming) {
    Isa::finish_streaming();
  }
  store_vector(out, head);
  store_vector(out + last, tail);
}

} // namespace
} // namespace simdgray::kernels
