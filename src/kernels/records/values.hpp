// The stages between indices in lanes and values in the caller's type.
//
// Changes of width are loops of fixed length, which compilers turn into the instruction set's own
// widening and narrowing moves. xsimd's converting loads rely on the same.
#pragma once

#include "block.hpp"

namespace simdgray::kernels {
namespace {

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
void store_resized(Byte *__restrict to, const Byte *__restrict lanes, std::uint64_t addend) {
  for (std::size_t i = 0; i < Count; ++i) {
    write(to + i * sizeof(Value), Value(Value(read<T>(lanes + i * sizeof(T))) + Value(addend)));
  }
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
  alignas(Isa::size) Byte lanes[Block<Isa, T>::bytes];
  indices.store_to(lanes);
  with_other_type<T>(plan.value_bytes, [&]<class Value>(Value) {
    store_resized<Value, T, Block<Isa, T>::records>(to, lanes, 0 - plan.bias);
  });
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
