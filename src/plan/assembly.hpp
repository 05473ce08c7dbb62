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
BitField assemble(Builder &steps, const ScatteredBits &bits);

// A slice that holds the constant for every item.
Operand constant_slice(Builder &steps, Slice constant, Each each);

// XORs into a slice, for each of the bits that is set, the weight with the same number.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Operand out);

// Adds the steps that fill a window of each item with words, of some fields and a constant each.
class WindowMaker {
public:
  struct Part {
    Operand values; // which get a range fault if they are wider
    unsigned width;
    int shift;
    bool gray = false;
  };

  WindowMaker(Builder &steps, Operand items, unsigned window = 0)
      : steps_(steps), items_(items), window_(window) {}

  [[nodiscard]] unsigned word_bytes() const {
    return items_.bytes == sizeof(Slice) ? sizeof(Slice) : sizeof(Dword);
  }
  void add(unsigned word, const Part &part) { words_[word].parts[words_[word].count++] = part; }
  // Up to 16 bits, the lowest of which goes to that one of the word.
  void add(unsigned word, ScatteredBits bits, unsigned to);
  void finish(bool big_endian);

private:
  struct Word {
    Part parts[dword_bits + 2] = {};
    std::size_t count = 0;
    Dword constant = 0;
  };

  void join_parts();

  Builder &steps_;
  Operand items_;
  unsigned window_;
  Word words_[words_in_window];
};

} // namespace simdgray::plan
