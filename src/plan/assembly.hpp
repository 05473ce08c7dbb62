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
void compose(Builder &steps, const ScatteredBits &bits, bool gray, const Operand &target);
// For up to 16 bits. They are copied unless they are a whole slice already.
Operand slice_of(Builder &steps, const ScatteredBits &bits);
Field assemble(Builder &steps, const ScatteredBits &bits);

// A slice that holds the constant for every item.
Operand constant_slice(Builder &steps, Slice constant, Each each);

// XORs into a slice, for each of the bits that is set, the weight with the same number.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Operand out);

// Adds the steps that make a quad or a slice of some fields and a constant.
class WordMaker {
public:
  WordMaker(Builder &steps, Operand out) : steps_(steps), out_(out) {}

  // Up to 16 bits, the lowest of which goes to that one of the word.
  void add(ScatteredBits bits, unsigned to);
  // Values get a range fault if they have more bits than that.
  void add(const Operand &values, unsigned width, int shift, bool gray);
  void finish(bool big_endian);

private:
  struct Term {
    Operand values;
    unsigned width;
    int shift;
    bool gray;
  };

  Builder &steps_;
  Operand out_;
  Quad constant_ = 0;
  Term terms_[quad_bits + 2] = {};
  std::size_t count_ = 0;
};

// Fills one window of items from quads.
void scatter(Builder &steps, std::span<const Operand> quads, unsigned window, Operand out);

} // namespace simdgray::plan
