// Encoding and decoding arrays of whole integers.
#pragma once

#include "fill.hpp"

namespace simdgray::kernels {
namespace {

// Streaming needs `out` to be aligned to T.
template <class Isa, class T, Direction D, Stores S>
SIMDGRAY_KERNEL simdgray_status convert_array(const Byte *in, Byte *out, std::size_t bytes) {
  const auto convert = [](Lanes<Isa, Byte> x) {
    if constexpr (D == Direction::encode) {
      return as<Byte>(Isa::encode(as<T>(x)));
    } else {
      return as<Byte>(Isa::decode(as<T>(x)));
    }
  };
  if (bytes < Isa::size) {
    return Isa::convert_short(in, out, bytes, convert) ? SIMDGRAY_OK
                                                       : convert_plainly<T, D>(in, out, bytes);
  }
  fill<Isa, T, S>(out, bytes, [=](std::size_t offset) {
    return [convert, from = in + offset]() mutable {
      const auto x = load_vector<Isa>(from);
      from += Isa::size;
      return convert(x);
    };
  });
  return SIMDGRAY_OK;
}

} // namespace
} // namespace simdgray::kernels
