// Plans the steps that put a number together from bits that lie anywhere in slices.
#pragma once

#include "fields.hpp"

namespace simdgray::plan {

struct SliceBit {
  Place slice;
  Byte bit;
  bool is_present; // if not, it is the constant `bit`

  explicit operator bool() const { return is_present; }
};

struct ScatteredBits {
  Each each;
  unsigned count = 0;
  SliceBit bits[64] = {}; // the most significant first
};

// Puts up to 16 bits together. The target has the narrowest lanes that hold them, or is a slice.
void compose(Builder &steps, const ScatteredBits &bits, bool gray, const Operand &target);
// Up to 16 bits as a slice. They are copied unless they are a whole slice already.
Operand slice_of(Builder &steps, const ScatteredBits &bits);
// Puts up to 64 bits together, in the narrowest lanes that hold them.
BitField assemble(Builder &steps, const ScatteredBits &bits);

// A slice that holds the constant for every item.
Operand constant_slice(Builder &steps, Slice constant, Each each);

// For each of the bits that is set, XORs the weight with the same number into a slice.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Operand out);

// Plans a deposit, which fills a window of each item with words. Each word is some fields and a
// constant.
class WindowMaker {
public:
  struct Part {
    Operand values; // those that are wider than `width` get a range fault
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
  // Adds up to 16 bits to a word, with the lowest of them at bit `to`.
  void add(unsigned word, ScatteredBits bits, unsigned to);
  [[nodiscard]] bool makes_zeros() const {
    return std::ranges::all_of(
        words_, [](const Word &word) { return word.count == 0 && word.constant == 0; });
  }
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
