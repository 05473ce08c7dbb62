// One number of many 64-bit limbs.
#pragma once

#include "lanes.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa>
SIMDGRAY_KERNEL void encode_wide(const Byte *in, Byte *out, std::size_t bytes) {
  std::size_t at = 0;
  for (; at + Isa::size < bytes; at += Isa::size) {
    const auto above = load_vector<Isa, Limb>(in + at + sizeof(Limb));
    store_vector(out + at, Isa::encode(load_vector<Isa, Limb>(in + at)) ^ (above << 63));
  }
  encode_wide_plainly(in + at, out + at, bytes - at);
}

// Fed vectors from the top down, XORs into each limb the limbs above it, Span bytes in all. As in
// from_gray, each step doubles the span.
template <class Isa, std::size_t Span>
struct SlidingXor {
  SlidingXor<Isa, Span / 2> narrower;
  Lanes<Isa, Byte> above = repeat<Isa, Byte>(0);

  Lanes<Isa, Byte> operator()(Lanes<Isa, Byte> x) {
    x = narrower(x);
    const auto wider = x ^ Isa::template join<Span / 2>(x, above);
    above = x;
    return wider;
  }
};

template <class Isa>
struct SlidingXor<Isa, sizeof(Limb)> {
  Lanes<Isa, Byte> operator()(Lanes<Isa, Byte> x) { return x; }
};

// A limb decoded alone has its parity in bit 0. It must be inverted if all above it are odd in sum.
template <class Isa>
SIMDGRAY_KERNEL void decode_wide(const Byte *in, Byte *out, std::size_t bytes) {
  std::size_t end = bytes - bytes % Isa::size;
  auto parities = repeat<Isa, Limb>(decode_limbs(in + end, out + end, bytes - end));
  SlidingXor<Isa, Isa::size> xor_of_a_vector;
  for (; end != 0; end -= Isa::size) {
    const auto alone = Isa::decode(load_vector<Isa, Limb>(in + end - Isa::size));
    parities ^= as<Limb>(xor_of_a_vector(as<Byte>(alone)));
    const auto odd_above = (parities ^ alone) & repeat<Isa, Limb>(1);
    store_vector(out + end - Isa::size, alone ^ (repeat<Isa, Limb>(0) - odd_above));
  }
}

} // namespace
} // namespace simdgray::kernels
