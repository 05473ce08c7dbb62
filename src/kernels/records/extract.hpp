// The stages that take a field from each item and decode it. Gathering, narrowing and one status
// check are fused with that, because they are all that most layouts need.
#pragma once

#include "marks.hpp"
#include "words.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Reach R, bool Shifted = true>
class Fields {
public:
  Fields(const Step &step, const Byte *from)
      : words(step, from), mask_(repeat<Isa, T>(step.mask)), shift_(step.shift) {}

  [[nodiscard]] Lanes<Isa, T> of(Lanes<Isa, T> word) const {
    return (Shifted ? Isa::shift_right(word, shift_) : word) & mask_;
  }
  Lanes<Isa, T> next() { return of(words.next()); }

  Words<Isa, T, R> words;

private:
  Lanes<Isa, T> mask_;
  int shift_;
};

// Narrowing before decoding halves the work of that.
template <class Isa, class T, Reach R>
class NarrowedFields {
public:
  NarrowedFields(const Step &step, const Byte *from)
      : words_(step, from), mask_(step.mask), shift_(step.shift) {}

  Lanes<Isa, T> next() {
    const auto first = Isa::shift_right(words_.next(), shift_);
    if constexpr (Lanes<Isa, T>::size == 1) {
      return repeat<Isa, T>(first.data & mask_);
    } else {
      return narrow_masked<Isa, T>(first, Isa::shift_right(words_.next(), shift_), mask_);
    }
  }

private:
  Words<Isa, Twice<T>, R> words_;
  std::uint64_t mask_;
  int shift_;
};

// Calls `loop` with a function that decodes fields of this mask, in as few operations as it can.
template <class Isa, class T>
void with_decoder(std::uint64_t mask, auto loop) {
  if constexpr (Isa::template short_bits<T> != 0) {
    if (mask >> Isa::template short_bits<T> == 0) {
      loop([](auto x) { return Isa::decode_short(x); });
      return;
    }
  }
  loop([](auto x) { return Isa::decode(x); });
}

template <class Isa, class T, class Source, Stage S>
SIMDGRAY_KERNEL void extract(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context) {
  using Vector = Lanes<Isa, T>;
  Source fields(step, in);
  const Vector invert = repeat<Isa, T>(step.invert);
  const Vector bias = repeat<Isa, T>(step.bias);
  if constexpr (S == Stage::extract_plain) {
    store_each<Vector>(out, count, [&] { return (fields.next() ^ invert) - bias; });
  } else {
    with_decoder<Isa, T>(step.mask, [&](auto decode) {
      if constexpr (S == Stage::extract_gray) {
        store_each<Vector>(out, count, [&] { return decode(fields.next()); });
      } else if constexpr (S == Stage::extract_offset) {
        store_each<Vector>(out, count, [&] { return decode(fields.next() ^ invert) - bias; });
      } else {
        const Vector status = repeat<Isa, T>(step.test.mask);
        const Vector sound = repeat<Isa, T>(step.test.low);
        mark_each<Vector>(row_of(context, step.marks), count, [&] {
          const Vector word = fields.words.next();
          store_vector(out, decode(fields.of(word)));
          out += sizeof(Vector);
          return Isa::differing(word & status, sound);
        });
      }
    });
  }
}

} // namespace
} // namespace simdgray::kernels
