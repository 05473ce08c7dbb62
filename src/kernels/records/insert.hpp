// The stages that encode values into words, and words back into records.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Rewrites the field of dense words, a vector at a time.
template <class Isa, class T, bool Swap>
class Rewriter {
  using Vector = Lanes<Isa, T>;

public:
  Rewriter(const Step &step, Byte *words)
      : next_word(words), shift_(step.shift), field_(in_file_order(repeat<Isa, T>(step.mask))),
        invert_(repeat<Isa, T>(step.invert)) {}

  // For an index that fits the field, which is not inverted.
  void put(Vector index) {
    store((load_vector<Isa, T>(next_word) & ~field_) | in_file_order(Isa::encode(index)));
  }

  void put_unless(auto faulty, Vector index) {
    const Vector old = load_vector<Isa, T>(next_word);
    const Vector code = in_file_order(Isa::encode(index) ^ invert_);
    store(Isa::select(faulty, old, old ^ ((old ^ code) & field_)));
  }

  Byte *next_word;

private:
  [[nodiscard]] Vector in_file_order(Vector field) const {
    if constexpr (Swap) {
      return Isa::swap_bytes(Isa::shift_left(field, shift_));
    } else {
      return Isa::shift_left(field, shift_);
    }
  }

  void store(Vector word) {
    store_vector(next_word, word);
    next_word += sizeof(Vector);
  }

  int shift_;
  Vector field_;
  Vector invert_;
};

// A word stays as it was if its value fails the test. Most blocks of most layouts are values that
// fit their field as they are, which one OR for each vector shows.
template <class Isa, class T, bool Swap>
SIMDGRAY_KERNEL void insert(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  using Vector = Lanes<Isa, T>;
  // As many as stay in registers, or as fill a word of marks.
  constexpr std::size_t block = Vector::size == 1 || 4 * Vector::size > group ? group : 4 * Vector::size;
  constexpr std::size_t vectors = block / Vector::size;
  Words<Isa, T, Reach::dense> values(step, in);
  Rewriter<Isa, T, Swap> words(step, out);
  const bool as_they_are = (step.invert | step.bias) == 0 && step.test.span == step.mask;
  const Vector beyond = repeat<Isa, T>(~step.mask);
  const Vector bias = repeat<Isa, T>(step.bias);
  const Vector low = repeat<Isa, T>(step.test.low);
  const Vector span = repeat<Isa, T>(step.test.span);
  const std::size_t ahead = context.out_ahead;
  auto *const marks = reinterpret_cast<Byte *>(row_of(context, step.marks));
  std::memset(marks, 0, (count + group - 1) / group * sizeof(std::uint64_t));
  for (std::size_t first = 0; first < count; first += block) {
    Words<Isa, T, Reach::dense> again = values;
    values.template prefetch<block * sizeof(T) / cache_line>(ahead);
    prefetch_lines<Isa, block * sizeof(T) / cache_line>(words.next_word + ahead);
    Vector held[vectors];
    Vector seen(T{0});
    SIMDGRAY_UNROLL_4
    for (Vector &value : held) {
      value = Isa::in_register(values.next());
      seen = seen | value;
    }
    if (as_they_are && Isa::differing(seen & beyond, Vector(T{0})) == 0) [[likely]] {
      SIMDGRAY_UNROLL_4
      for (const Vector &value : held) {
        words.put(value);
      }
    } else {
      mark_each<Isa, T>(marks + first / 8, block, [] {}, [&] {
        const Vector value = again.next();
        const auto faulty = Isa::above(value - low, span);
        words.put_unless(faulty, value + bias);
        return Isa::template bits_of_mask<T>(faulty);
      });
    }
  }
}

template <class Isa, class T, bool Swap>
SIMDGRAY_KERNEL void insert_unmarked(const Step &step, Byte *in, Byte *out, std::size_t count,
                                     Context &context) {
  using Vector = Lanes<Isa, T>;
  Words<Isa, T, Reach::dense> values(step, in);
  Rewriter<Isa, T, Swap> words(step, out);
  const Vector bias = repeat<Isa, T>(step.bias);
  const std::size_t ahead = context.out_ahead;
  const std::uint64_t *const marks = row_of(context, step.marks);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < count; first += Vector::size) {
    prefetch_lines<Isa>(words.next_word + ahead);
    words.put_unless(Isa::template mask_of<T>(vector_marks<Vector>(marks, first)),
                     values.next() + bias);
  }
}

// Keeps the first `stride` bytes of each lane. Writes no byte past the last item.
template <class Isa, class T>
SIMDGRAY_KERNEL void pack(const Step &step, Byte *in, Byte *out, std::size_t count,
                          Context & /*context*/) {
  using Vector = Lanes<Isa, T>;
  const std::size_t advance = Vector::size * step.stride;
  const typename Isa::template Scatter<T> scatter(step.stride);
  Words<Isa, T, Reach::dense> words(step, in);
  std::size_t left = count * step.stride;
  SIMDGRAY_NO_UNROLL
  for (; left >= sizeof(Vector); left -= advance, out += advance) {
    scatter(out, words.next());
  }
  Byte last[2 * sizeof(Vector)];
  scatter(last, words.next());
  scatter(last + advance, words.next());
  std::memcpy(out, last, left);
}

} // namespace
} // namespace simdgray::kernels
