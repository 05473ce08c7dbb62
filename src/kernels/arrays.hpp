// The kernels that encode and decode arrays of whole integers.
//
// Encoding is x ^ (x >> 1), and decoding is a prefix XOR from the top bit down. Each instruction
// set brings its best way to do those to one vector; this file has the loops around them.
#pragma once

#include "fill.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Direction D>
Lanes<Isa, Byte> convert_vector(Lanes<Isa, Byte> x) {
  // Without this, GCC loads x anew for each use, and the loads delay the stores.
  x = Isa::in_register(x);
  if constexpr (D == Direction::encode) {
    return as<Byte>(Isa::encode(as<T>(x)));
  } else {
    return as<Byte>(Isa::decode(as<T>(x)));
  }
}

// Converts the vector at an address. Some backends read past it, so it must not be the buffer's
// last.
template <class Isa, class T, Direction D>
Lanes<Isa, Byte> convert_inside(const Byte *at) {
  if constexpr (D == Direction::decode && sizeof(T) > 1 &&
                requires { Isa::template decode_at<T>(at); }) {
    return as<Byte>(Isa::template decode_at<T>(at));
  } else {
    return convert_vector<Isa, T, D>(load_vector<Isa>(at));
  }
}

template <class Isa, class T, Direction D>
SIMDGRAY_KERNEL simdgray_status convert_cached(const Byte *in, Byte *out, std::size_t bytes) {
  const auto convert = [](auto x) { return convert_vector<Isa, T, D>(x); };
  if (bytes <= Isa::size) [[likely]] { // a taken branch shows only in a short call
    if (Isa::convert_short(in, out, bytes, convert)) {
      return SIMDGRAY_OK;
    }
    if (bytes < Isa::size) {
      return convert_plainly<T, D>(in, out, bytes);
    }
  }
  const auto source = [in](auto convert_at) {
    return [=](std::size_t offset) {
      return [=, from = in + offset]() mutable {
        from += Isa::size;
        return convert_at(from - Isa::size);
      };
    };
  };
  fill<Isa, T>(out, bytes, source([=](const Byte *at) { return convert(load_vector<Isa>(at)); }),
               source([](const Byte *at) { return convert_inside<Isa, T, D>(at); }));
  return SIMDGRAY_OK;
}

// The loop for buffers that are larger than the caches. There a core's speed is set by the number
// of cache lines that it has in flight, and the hardware prefetches only within a page, so the loop
// prefetches. With streaming stores, `out` must be aligned to T.
template <class Isa, class T, Direction D, bool Streaming>
SIMDGRAY_KERNEL simdgray_status convert_large(const Byte *in, Byte *out, std::size_t bytes) {
  constexpr std::size_t ahead = 2048;
  std::size_t done =
      cache_line - (reinterpret_cast<std::uintptr_t>(out) & (cache_line - sizeof(T)));
  convert_cached<Isa, T, D>(in, out, done);
  SIMDGRAY_NO_UNROLL
  for (; done + ahead < bytes; done += cache_line) {
    Isa::prefetch(in + done + ahead);
    if constexpr (!Streaming) {
      Isa::prefetch(out + done + ahead);
    }
    for (std::size_t part = 0; part < cache_line; part += Isa::size) {
      const auto x = convert_inside<Isa, T, D>(in + done + part);
      Streaming ? Isa::stream(out + done + part, x) : store_vector(out + done + part, x);
    }
  }
  if constexpr (Streaming) {
    Isa::finish_streaming();
  }
  return convert_cached<Isa, T, D>(in + done, out + done, bytes - done);
}

} // namespace
} // namespace simdgray::kernels
