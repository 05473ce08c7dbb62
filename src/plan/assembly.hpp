// The steps that put a number together from bits that lie anywhere in slices.
#pragma once

#include "fields.hpp"

namespace simdgray::plan {

struct SliceBit {
  Place slice;
  Byte bit;
  bool is_present; // else it is the constant `bit`

  explicit operator bool() const { return is_present; }
};

struct ScatteredBits {
  Each each;
  unsigned count = 0;
  SliceBit bits[64] = {}; // the most significant first
};

// For up to 16 bits, into the narrowest lanes that hold them or into a slice.
void compose(Builder &steps, const ScatteredBits &bits, bool gray, const Target &target);
// For up to 16 bits. They are copied unless they are a whole slice already.
Place slice_of(Builder &steps, const ScatteredBits &bits);
Field assemble(Builder &steps, const ScatteredBits &bits);

// XORs into a slice, for each of the bits that is set, the weight with the same number.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Place out);

// Fills one window of items from slices. `big_endian` slices have their high byte first.
void scatter(Builder &steps, std::span<const Place> slices, bool big_endian, Each each,
             unsigned stride, unsigned window, Place out);

} // namespace simdgray::plan
