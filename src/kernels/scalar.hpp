// The two formulas, and the plain loops that serve the scalar backend and the others' leftovers.
//
// Kernel headers use an unnamed namespace, so that the linker cannot give one backend another's
// copy of a function. For the same reason they call no inline function of the standard library.
#pragma once

#include "kernels.hpp"

#include <cstring>

#if defined(__AVX2__) && defined(_MSC_VER)
#include <nmmintrin.h>
#endif

namespace simdgray::kernels {
namespace {

enum class Direction : Byte { encode, decode };

template <class T>
constexpr int bits_of = 8 * sizeof(T);

// X is an integer or a vector of them.
template <class X>
X to_gray(X x) {
  return X(x ^ (x >> 1));
}

// A prefix XOR from the top bit down. Each step doubles the number of higher bits that are XORed
// into every bit.
template <int Bits, class X>
X from_gray(X x) {
  if constexpr (Bits == 1) {
    return x;
  } else {
    x = from_gray<Bits / 2>(x);
    return X(x ^ (x >> (Bits / 2)));
  }
}

// Reverses the bits of each byte, by swapping nibbles, then pairs, then bits. `bytes` repeats a
// byte across an X.
template <class X>
constexpr X reverse_bits_of_bytes(X x, auto bytes) {
  x = ((x >> 4) & bytes(0x0F)) | ((x & bytes(0x0F)) << 4);
  x = ((x >> 2) & bytes(0x33)) | ((x & bytes(0x33)) << 2);
  return ((x >> 1) & bytes(0x55)) | ((x & bytes(0x55)) << 1);
}

constexpr std::uint64_t mirror_bytes(std::uint64_t x) {
  return reverse_bits_of_bytes(x, [](std::uint64_t byte) { return byte * 0x0101010101010101; });
}

// Compilers turn this into one instruction.
template <class T>
T byte_swapped(T x) {
  if constexpr (sizeof(T) == 8) {
    return T{byte_swapped(std::uint32_t(x))} << 32 | byte_swapped(std::uint32_t(x >> 32));
  } else if constexpr (sizeof(T) == 4) {
    return x >> 24 | (x >> 8 & 0xFF00) | (x << 8 & 0xFF0000) | x << 24;
  } else {
    return sizeof(T) == 2 ? static_cast<T>(x << 8 | x >> 8) : x;
  }
}

// The population count of a number that has at most so many bits.
template <std::size_t Bits = 64>
std::size_t count_ones(std::uint64_t x) {
  if constexpr (Bits <= 2) {
    return static_cast<std::size_t>(x - x / 2);
  }
#if defined(__POPCNT__) || defined(__aarch64__)
  return static_cast<std::size_t>(__builtin_popcountll(x));
#elif defined(__AVX2__) && defined(_MSC_VER) // which has no macro for POPCNT
  return static_cast<std::size_t>(_mm_popcnt_u64(x));
#else
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return static_cast<std::size_t>(((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
#endif
}

// Loads and stores go through memcpy, because a buffer may lie at any address.
template <class T>
T read(const Byte *from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

template <class T>
void write(Byte *to, T value) {
  std::memcpy(to, &value, sizeof(T));
}

template <Direction D, class T>
T convert_value(T x) {
  return D == Direction::encode ? to_gray(x) : from_gray<bits_of<T>>(x);
}

template <class T, Direction D>
simdgray_status convert_plainly(const Byte *in, Byte *out, std::size_t bytes) {
  for (std::size_t at = 0; at < bytes; at += sizeof(T)) {
    write(out + at, convert_value<D>(read<T>(in + at)));
  }
  return SIMDGRAY_OK;
}

template <class T>
void sequence_plainly(std::uint64_t first, Byte *out, std::size_t bytes) {
  auto index = static_cast<T>(first);
  for (std::size_t at = 0; at < bytes; at += sizeof(T)) {
    write<T>(out + at, to_gray(index++));
  }
}

// Counting up to `index` flips the bit of the code at the lowest 1 of `index`, or the top bit.
constexpr Byte flipped_bit(std::uint64_t index) {
  Byte bit = 0;
  for (; bit < 63 && (index & 1) == 0; index >>= 1) {
    ++bit;
  }
  return bit;
}

inline void transitions_plainly(std::uint64_t first, Byte *out, std::size_t bytes) {
  for (std::size_t i = 0; i < bytes; ++i) {
    out[i] = flipped_bit(first + i + 1);
  }
}

using Limb = std::uint64_t;

// The number must have at least one limb.
inline void encode_wide_plainly(const Byte *in, Byte *out, std::size_t bytes) {
  const std::size_t top = bytes - sizeof(Limb);
  for (std::size_t at = 0; at < top; at += sizeof(Limb)) {
    write<Limb>(out + at,
                to_gray(read<Limb>(in + at)) ^ (read<Limb>(in + at + sizeof(Limb)) << 63));
  }
  write<Limb>(out + top, to_gray(read<Limb>(in + top)));
}

// Decodes from the top limb down. Returns all ones if the parity of the limbs is odd, and else
// zero.
inline Limb decode_limbs(const Byte *in, Byte *out, std::size_t bytes) {
  Limb flip = 0;
  for (std::size_t end = bytes; end != 0; end -= sizeof(Limb)) {
    const Limb value = from_gray<64>(read<Limb>(in + end - sizeof(Limb))) ^ flip;
    write<Limb>(out + end - sizeof(Limb), value);
    flip = 0 - (value & 1);
  }
  return flip;
}

} // namespace
} // namespace simdgray::kernels
