// The stages between indices in lanes and values in the caller's type.
//
// Changes of width are loops of fixed length, which compilers turn into the instruction set's own
// widening and narrowing moves. xsimd's converting loads rely on the same.
#pragma once

#include "block.hpp"

namespace simdgray::kernels {
namespace {

template <std::size_t Bytes>
using Unsigned =
    std::conditional_t<Bytes <= 2, std::conditional_t<Bytes <= 1, std::uint8_t, std::uint16_t>,
                       std::conditional_t<Bytes == 4, std::uint32_t, std::uint64_t>>;

// Calls `visit` with a zero of the unsigned type that has this size, which is not the size of T.
template <class T>
void with_other_type(std::size_t bytes, auto visit) {
  const auto consider = [&]<class Value>(Value zero) {
    if constexpr (sizeof(Value) != sizeof(T)) {
      if (bytes == sizeof(Value)) {
        visit(zero);
      }
    }
  };
  consider(std::uint8_t{});
  consider(std::uint16_t{});
  consider(std::uint32_t{});
  consider(std::uint64_t{});
}

template <class Value, class T, std::size_t Count>
void resize(Byte *__restrict to, const Byte *__restrict lanes, std::uint64_t addend) {
  for (std::size_t i = 0; i < Count; ++i) {
    write(to + i * sizeof(Value), Value(Value(read<T>(lanes + i * sizeof(T))) + Value(addend)));
  }
}

template <class Value, class Arch, class T>
void store_resized(Byte *to, const BlockOf<Arch, T> &block, std::uint64_t addend) {
  alignas(Arch::alignment()) Byte lanes[BlockOf<Arch, T>::bytes];
  block.store_to(lanes);
  resize<Value, T, BlockOf<Arch, T>::records>(to, lanes, addend);
}

template <class Isa, class T>
void store_values(const Plan &plan, Block<Isa, T> indices, Byte *to) {
  if (plan.value_bytes == sizeof(T)) {
    if (plan.bias != 0) {
      indices.apply([&](auto x) { return x - repeat<Isa, T>(plan.bias); });
    }
    indices.store_to(to);
    return;
  }
  with_other_type<T>(plan.value_bytes,
                     [&]<class Value>(Value) { store_resized<Value>(to, indices, 0 - plan.bias); });
}

// For values half as wide as the lanes: narrowing the codes first halves the work of decoding.
template <class Isa, class T>
void decode_narrowed(const Plan &plan, const Block<Isa, T> &codes, Byte *to) {
  using Half = Unsigned<sizeof(T) / 2>;
  alignas(Isa::size) Byte narrow[Block<Isa, T>::records * sizeof(Half)];
  store_resized<Half>(narrow, codes, 0);
  for (std::size_t at = 0; at < sizeof narrow; at += Isa::size) {
    const auto indices =
        Isa::decode(load_vector<Isa, Half>(narrow + at) & repeat<Isa, Half>(plan.mask));
    store_vector(to + at, indices - repeat<Isa, Half>(plan.bias));
  }
}

// False if a value lies so far out of range that a lane would not show it.
template <class Isa, class T>
bool load_values(const Plan &plan, Block<Isa, T> &indices, const Byte *from) {
  if (plan.value_bytes == sizeof(T)) {
    indices = Block<Isa, T>::load_from(from);
    if (plan.bias != 0) {
      indices.apply([&](auto x) { return x + repeat<Isa, T>(plan.bias); });
    }
    return true;
  }
  alignas(Isa::size) Byte lanes[Block<Isa, T>::bytes];
  bool whole = false;
  with_other_type<T>(plan.value_bytes, [&]<class Value>(Value seen) {
    for (std::size_t i = 0; i < Block<Isa, T>::records; ++i) {
      const auto step =
          Value(read<Value>(from + i * sizeof(Value)) + Value(plan.bias - plan.lowest));
      seen |= step;
      write(lanes + i * sizeof(T), T(T(step) + T(plan.lowest)));
    }
    whole = T(seen) == seen;
  });
  if (whole) {
    indices = Block<Isa, T>::load_from(lanes);
  }
  return whole;
}

} // namespace
} // namespace simdgray::kernels
