// The kernels for one number of many 64-bit limbs.
#pragma once

#include "fill.hpp"
#include "scan.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa>
SIMDGRAY_KERNEL void encode_wide(const Byte *in, Byte *out, std::size_t bytes) {
  // The top limb has none above it to load, so it is left to the scalar loop.
  const std::size_t body = bytes > Isa::size ? bytes - sizeof(Limb) : 0;
  if (body != 0) {
    fill<Isa, Limb>(out, body, [in](std::size_t offset) {
      return [from = in + offset]() mutable {
        const auto x = load_vector<Isa, Limb>(from);
        const auto above = load_vector<Isa, Limb>(from + sizeof(Limb));
        from += Isa::size;
        return Isa::encode(x) ^ (above << 63);
      };
    });
  }
  encode_wide_plainly(in + body, out + body, bytes - body);
}

// A limb that is decoded alone has its parity in bit 0. It must be inverted if the limbs above it
// have odd parity in all, which is a prefix XOR over those bits.
template <class Isa>
SIMDGRAY_KERNEL void decode_wide(const Byte *in, Byte *out, std::size_t bytes) {
  std::size_t end = bytes - bytes % Isa::size;
  auto parities = repeat<Isa, Limb>(decode_limbs(in + end, out + end, bytes - end));
  SlidingWindow<Isa, Limb, XorDownwards<Isa>, Lanes<Isa, Limb>::size> window;
  for (; end != 0; end -= Isa::size) {
    const auto alone = Isa::decode(load_vector<Isa, Limb>(in + end - Isa::size));
    parities ^= window(alone);
    const auto odd_above = (parities ^ alone) & repeat<Isa, Limb>(1);
    store_vector(out + end - Isa::size, alone ^ (repeat<Isa, Limb>(0) - odd_above));
  }
}

} // namespace
} // namespace simdgray::kernels
