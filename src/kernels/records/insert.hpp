// The stages that encode values into the field of records of up to eight bytes.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Records that are as long as a lane.
template <class Isa, class T>
class DenseRecords {
public:
  DenseRecords(const Step & /*step*/, Byte *first, std::size_t /*count*/) : next(first) {}

  void rewrite(auto change) {
    store_vector(next, change(Isa::in_register(load_vector<Isa, T>(next))));
    next += sizeof(Lanes<Isa, T>);
  }

  Byte *next;
};

// Records of more than half a lane. A store spills into the records that follow, so those are
// loaded before it, and what follows the last group is put back.
template <class Isa, class T>
class CloseRecords {
  using Vector = Lanes<Isa, T>;

public:
  CloseRecords(const Step &step, Byte *first, std::size_t count)
      : next(first), gather_(8 * step.stride, 0, false), scatter_(step.stride),
        advance_(Vector::size * step.stride), loaded_(gather_(first)),
        beyond_(load_vector<Isa, T>(first + padded(count) * step.stride)) {}
  ~CloseRecords() { store_vector(next, beyond_); }
  CloseRecords(const CloseRecords &) = delete;
  CloseRecords &operator=(const CloseRecords &) = delete;

  void rewrite(auto change) {
    const Vector changed = change(loaded_);
    loaded_ = gather_(next + advance_);
    scatter_(next, changed);
    next += advance_;
  }

  Byte *next;

private:
  typename Isa::template Gather<T, 1> gather_;
  typename Isa::template Scatter<T> scatter_;
  std::size_t advance_;
  Vector loaded_;
  Vector beyond_;
};

// Rewrites the field of whole groups of records, a vector at a time.
template <class Isa, class T, Reach R, bool Swap>
class Rewriter {
  using Vector = Lanes<Isa, T>;

public:
  Rewriter(const Step &step, Byte *records, std::size_t count)
      : records_(step, records, count), shift_(step.shift),
        field_(in_file_order(repeat<Isa, T>(step.mask))), invert_(repeat<Isa, T>(step.invert)) {}

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, Lines>(records_.next + distance);
  }

  // For an index that fits the field, which is not inverted.
  void put(Vector index) {
    records_.rewrite(
        [&](Vector old) { return (old & ~field_) | in_file_order(Isa::encode(index)); });
  }

  void put_unless(auto faulty, Vector index) {
    const Vector code = in_file_order(Isa::encode(index) ^ invert_);
    records_.rewrite(
        [&](Vector old) { return Isa::select(faulty, old, old ^ ((old ^ code) & field_)); });
  }

private:
  [[nodiscard]] Vector in_file_order(Vector field) const {
    if constexpr (Swap) {
      return Isa::swap_bytes(Isa::shift_left(field, shift_));
    } else {
      return Isa::shift_left(field, shift_);
    }
  }

  std::conditional_t<R == Reach::close, CloseRecords<Isa, T>, DenseRecords<Isa, T>> records_;
  int shift_;
  Vector field_;
  Vector invert_;
};

// A record stays as it was if its value fails the test. Most blocks of most layouts are values that
// fit their field as they are, which one OR for each vector shows.
template <class Isa, class T, Reach R, bool Swap>
SIMDGRAY_KERNEL void insert(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  using Vector = Lanes<Isa, T>;
  // As many as stay in registers, or as fill a word of marks.
  constexpr std::size_t block =
      Vector::size == 1 || 4 * Vector::size > group ? group : 4 * Vector::size;
  constexpr std::size_t lines = block * sizeof(T) / cache_line;
  Words<Isa, T, Reach::dense> values(step, in);
  Rewriter<Isa, T, R, Swap> records(step, out, count);
  const bool as_they_are = (step.invert | step.bias) == 0 && step.test.span == step.mask;
  const Vector beyond = repeat<Isa, T>(~step.mask);
  const Vector bias = repeat<Isa, T>(step.bias);
  const Vector low = repeat<Isa, T>(step.test.low);
  const Vector span = repeat<Isa, T>(step.test.span);
  const std::size_t ahead = context.out_ahead;
  const std::size_t end = padded(count);
  auto *const marks = reinterpret_cast<Byte *>(row_of(context, step.marks));
  bool all_sound = true;
  for (std::size_t first = 0; first < end; first += block) {
    Words<Isa, T, Reach::dense> again = values;
    if (ahead != near_ahead) { // the loads bring in each line before it is written
      values.template prefetch<lines>(ahead);
      records.template prefetch<lines>(ahead);
    }
    Vector held[block / Vector::size];
    Vector seen(T{0});
    SIMDGRAY_UNROLL_4
    for (Vector &value : held) {
      value = Isa::in_register(values.next());
      seen = seen | value;
    }
    if (as_they_are && Isa::disjoint(seen, beyond) == all_lanes<Vector>) [[likely]] {
      SIMDGRAY_UNROLL_4
      for (const Vector &value : held) {
        records.put(value);
      }
    } else {
      if (all_sound) {
        all_sound = false;
        clear_marks<Isa>(row_of(context, step.marks), count);
      }
      mark_each<Isa, T>(
          marks + first / 8, block, [] {},
          [&] {
            const Vector value = again.next();
            const auto faulty = Isa::above(value - low, span);
            records.put_unless(faulty, value + bias);
            return Isa::template bits_of_mask<T>(faulty);
          });
    }
  }
  context.all_sound = all_sound;
}

template <class Isa, class T, Reach R, bool Swap>
SIMDGRAY_KERNEL void insert_unmarked(const Step &step, Byte *in, Byte *out, std::size_t count,
                                     Context &context) {
  using Vector = Lanes<Isa, T>;
  Words<Isa, T, Reach::dense> values(step, in);
  Rewriter<Isa, T, R, Swap> records(step, out, count);
  const Vector bias = repeat<Isa, T>(step.bias);
  const std::size_t ahead = context.out_ahead;
  const std::uint64_t *const marks = row_of(context, step.marks);
  const std::size_t end = padded(count);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < end; first += Vector::size) {
    records.template prefetch<1>(ahead);
    records.put_unless(Isa::template mask_of<T>(vector_marks<Vector>(marks, first)),
                       values.next() + bias);
  }
}

} // namespace
} // namespace simdgray::kernels
