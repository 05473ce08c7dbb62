// The stages that mirror the gather: from fields to quads, and from quads to items of any size.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Takes the codes of the values that were too wide out of the words again, and marks their rows.
template <class Isa, class Word, class Value>
[[gnu::cold]] SIMDGRAY_KERNEL void undo_too_wide(const Deposit &stage, const Work &work,
                                                 bool gray) {
  using Vector = Lanes<Isa, Word>;
  std::uint64_t *const marks = work.marks_out();
  Widened<Isa, Word, Value> values{work.in};
  SIMDGRAY_NO_UNROLL
  for (std::size_t row = 0; row < work.count; row += Vector::size) {
    const Vector value = values.next();
    const auto is_too_wide = Isa::above(value, repeat<Isa, Word>(low_bits(stage.width)));
    Vector code = Isa::select(is_too_wide, gray ? Isa::encode(value) : value, Vector(Word{0}));
    code = stage.shift >= 0 ? Isa::shift_left(code, stage.shift)
                            : Isa::shift_right(code, -stage.shift);
    Byte *const words = work.out + row * sizeof(Word);
    store_vector(words,
                 load_vector<Isa, Word>(words) ^ (stage.swaps ? Isa::swap_bytes(code) : code));
    marks[row / group] |= std::uint64_t{Isa::template bits_of_mask<Word>(is_too_wide)}
                          << row % group;
  }
}

// It trusts the values, and notes only whether any was too wide.
template <class Isa, class Word, class Value, Code C, Move Way>
void deposit(const Deposit &stage, const Work &work) {
  using Vector = Lanes<Isa, Word>;
  constexpr std::size_t vectors = 4 * Vector::size > group ? 2 : 4;
  constexpr std::size_t value_bytes = vectors * Vector::size * sizeof(Value); // of a pass
  const Vector constant = repeat<Isa, Word>(stage.constant);
  const Vector constants[] = {constant, constant, constant, constant};
  constexpr std::size_t word_bytes = vectors * sizeof(Vector);
  const bool begins = work.step.in[1].place == Place::none;
  const Byte *earlier = begins ? reinterpret_cast<const Byte *>(constants) : work.out;
  const std::size_t earlier_step = begins ? 0 : word_bytes;
  const std::size_t in_ahead = work.context.in_ahead / sizeof(std::uint64_t) * sizeof(Value);
  const std::size_t out_ahead = work.context.out_ahead;
  const int shift = Way == Move::up ? stage.shift : -stage.shift;
  Widened<Isa, Word, Value> values{work.in};
  Lanes<Isa, Quad> seen(Quad{0});
  const bool swaps = stage.swaps;
  Byte *out = work.out;
  const std::size_t passes = padded(work.count) / (vectors * Vector::size);
  SIMDGRAY_INDEPENDENT
  for (std::size_t pass = 0; pass < passes; ++pass, out += word_bytes, earlier += earlier_step) {
    if ((in_ahead | out_ahead) != 0) {
      prefetch_lines<Isa, (value_bytes + cache_line - 1) / cache_line>(values.from + in_ahead);
      prefetch_lines<Isa, word_bytes / cache_line>(out + out_ahead);
    }
    for (std::size_t at = 0; at < value_bytes; at += sizeof seen) {
      seen = seen | load_vector<Isa, Quad>(values.from + at);
    }
    Vector made[vectors];
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < vectors; ++i) {
      const Vector value = values.next();
      const Vector code = C == Code::gray ? Isa::encode(value) : value;
      made[i] = (Way == Move::up ? Isa::shift_left(code, shift) : Isa::shift_right(code, shift)) ^
                load_vector<Isa, Word>(earlier + i * sizeof(Vector));
    }
    if (swaps) {
      SIMDGRAY_UNROLL
      for (Vector &word : made) {
        word = Isa::swap_bytes(word);
      }
    }
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < vectors; ++i) {
      store_vector(out + i * sizeof(Vector), made[i]);
    }
  }
  if (work.step.marks_out != work.step.marks_in[0]) {
    clear_marks<Isa>(work.marks_out(), work.count);
  }
  constexpr std::uint64_t in_each_value = UINT32_MAX / low_bits(bits_of<Value>);
  if (Isa::disjoint(seen, repeat<Isa, Quad>(~(low_bits(stage.width) * in_each_value))) !=
      all_lanes<decltype(seen)>) {
    undo_too_wide<Isa, Word, Value>(stage, work, C == Code::gray);
  }
}

template <class Isa, class Word>
void store_constant(const Constant &stage, const Work &work) {
  store_each<Isa, Word>(work, NoPrefetch{},
                        [value = repeat<Isa, Word>(stage.value)] { return value; });
}

template <class Isa, std::size_t Count, Access F>
void scatter(const Scatter &stage, const Work &work) {
  using Vector = Lanes<Isa, Quad>;
  constexpr std::size_t passes = 4 / Count; // at once
  const Byte *quads[Count];
  for (std::size_t i = 0; i < Count; ++i) {
    quads[i] = work.input(i);
  }
  const typename Isa::template Placer<Count, F> place(stage);
  const std::size_t advance = Vector::size * stage.stride;
  const std::size_t ahead = work.context.out_ahead;
  Byte *to = work.out + stage.window;
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0, end = work.count * sizeof(Quad); at < end;) {
    if (ahead != 0) {
      prefetch_lines<Isa, passes * Count * sizeof(Vector) / cache_line>(to + ahead);
    }
    for (std::size_t pass = 0; pass < passes; ++pass, at += sizeof(Vector), to += advance) {
      Vector vectors[Count];
      for (std::size_t i = 0; i < Count; ++i) {
        vectors[i] = load_vector<Isa, Quad>(quads[i] + at);
      }
      place(to, vectors);
    }
  }
}

} // namespace
} // namespace simdgray::kernels
