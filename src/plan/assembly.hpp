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

Place constant_slice(Builder &steps, Slice constant, Each each);

// XORs into a slice, for each of the bits that is set, the weight with the same number.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Place out);

// Adds the steps that make a quad of some fields and a constant, or a slice of at least one field.
class WordMaker {
public:
  WordMaker(Builder &steps, Each each, Place out, Into into = Into::quads)
      : steps_(steps), each_(each), out_(out), into_(into) {}

  // Up to 16 bits, the lowest of which goes to that one of the word.
  void add(ScatteredBits bits, unsigned to);
  // Values get a range fault if they have more bits than that.
  void add(const Target &values, unsigned width, int shift, bool gray);
  void finish(bool big_endian);

private:
  struct Term {
    Target values;
    unsigned width;
    int shift;
    bool gray;
  };

  Builder &steps_;
  Each each_;
  Place out_;
  Into into_;
  Quad constant_ = 0;
  Term terms_[quad_bits + 2] = {};
  std::size_t count_ = 0;
};

// Fills one window of items from quads.
void scatter(Builder &steps, std::span<const Place> quads, Each each, unsigned stride,
             unsigned window, Place out);

} // namespace simdgray::plan
