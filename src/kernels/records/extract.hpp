// The stages that take a field from each item and decode it. Gathering, narrowing and one status
// check are fused with that, because they are all that most layouts need.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Shifts the field of each word to the bottom of its lane, and narrows the lanes from Wide to T.
// Narrowing before decoding leaves fewer vectors to decode.
template <class Isa, class T, class Wide, Reach R, bool Shifted = true>
class Fields {
public:
  Fields(const Step &step, const Byte *from)
      : words(step, from), mask_(step.mask), shift_(step.shift) {}

  // Whether the loop over these is so short that counting its passes would show.
  static constexpr bool light = sizeof(T) == sizeof(Wide) && R <= Reach::swapped;

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    words.template prefetch<Lines * sizeof(Wide) / sizeof(T)>(distance);
  }

  [[nodiscard]] Lanes<Isa, T> of(Lanes<Isa, T> word) const { return masked(shifted(word)); }

  Lanes<Isa, T> next() {
    if constexpr (Lanes<Isa, T>::size == 1) {
      return masked(repeat<Isa, T>(shifted(words.next()).data));
    } else {
      return narrowed<T, true>();
    }
  }

  Words<Isa, Wide, R> words;

private:
  [[nodiscard]] auto shifted(auto word) const {
    return Shifted ? Isa::shift_right(word, shift_) : word;
  }

  template <class X>
  [[nodiscard]] X masked(X x) const {
    return x & repeat<Isa, typename X::value_type>(mask_);
  }

  // Only 64-bit lanes can be narrowed before they are masked.
  template <class To, bool Masked>
  Lanes<Isa, To> narrowed() {
    if constexpr (sizeof(To) == sizeof(Wide)) {
      return Masked ? masked(shifted(words.next())) : shifted(words.next());
    } else {
      constexpr bool masked_before = sizeof(To) < 4;
      const auto first = narrowed<Twice<To>, masked_before>();
      const auto both = Isa::narrow(first, narrowed<Twice<To>, masked_before>());
      return masked_before ? both : masked(both);
    }
  }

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
  constexpr std::size_t lines =
      Source::light && sizeof(Vector) == cache_line && sizeof(T) > 1 ? 2 : 1;
  const auto store = [&](auto next) {
    store_each<Isa, T, lines>(out, count, fields, context, next);
  };
  const Vector invert = repeat<Isa, T>(step.invert);
  const Vector bias = repeat<Isa, T>(step.bias);
  if constexpr (S == Stage::extract_plain) {
    store([&] { return fields.next(); });
  } else if constexpr (S == Stage::extract_offset) {
    store([&] { return Isa::decode(fields.next() ^ invert) - bias; });
  } else if constexpr (S == Stage::extract_gray) {
    with_decoder<Isa, T>(step.mask,
                         [&](auto decode) { store([&] { return decode(fields.next()); }); });
  } else {
    const Vector status = repeat<Isa, T>(step.test.mask);
    std::uint64_t *const marks = row_of(context, step.marks);
    const auto prefetch = [&, in_ahead = context.in_ahead, out_ahead = context.out_ahead] {
      fields.template prefetch<lines>(in_ahead);
      prefetch_lines<Isa, lines>(out + out_ahead);
    };
    const auto loop = [&](auto marks_of, bool flipped) {
      with_decoder<Isa, T>(step.mask, [&](auto decode) {
        mark_each<Isa, T, lines>(marks, count, prefetch, [&] {
          const Vector word = fields.words.next();
          store_vector(out, decode(fields.of(word)));
          out += sizeof(Vector);
          return marks_of(word);
        });
      });
      if (flipped) {
        flip_marks<Isa>(marks, count);
      }
    };
    // Without mask registers, a single bit is an operation cheaper to find by a shift.
    if constexpr (Source::light && sizeof(T) >= 4 && sizeof(Vector) < cache_line &&
                  requires { Isa::top_bits(status); }) {
      if (count_ones(step.test.mask) == 1) {
        loop(single_bit<Isa, T>(step.test.mask), step.test.low != 0);
        return;
      }
    }
    loop([&](Vector word) { return Isa::disjoint(word, status); }, step.test.low == 0);
  }
}

} // namespace
} // namespace simdgray::kernels
