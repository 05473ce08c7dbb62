// The stages that encode values into words, and words back into records.
#pragma once

#include "marks.hpp"
#include "words.hpp"

namespace simdgray::kernels {
namespace {

// `out` is dense words. A word stays as it was if its value is faulty.
template <class Isa, class T, bool Swap, Stage S>
SIMDGRAY_KERNEL void insert(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  using Vector = Lanes<Isa, T>;
  const auto in_file_order = [shift = int{step.shift}](Vector field) {
    field = Isa::shift_left(field, shift);
    if constexpr (Swap) {
      return Isa::swap_bytes(field);
    } else {
      return field;
    }
  };
  Words<Isa, T, Reach::dense> values(step, in);
  const Vector field = in_file_order(repeat<Isa, T>(step.mask));
  const Vector invert = in_file_order(repeat<Isa, T>(step.invert));
  const Vector bias = repeat<Isa, T>(step.bias);
  const auto rewrite = [&](Vector value, auto faulty) {
    const Vector old = load_vector<Isa, T>(out);
    const Vector change = in_file_order(Isa::encode(value + bias)) ^ invert ^ old;
    store_vector(out, old ^ Isa::zero_where(faulty, change & field));
    out += sizeof(Vector);
  };

  std::uint64_t *const marks = row_of(context, step.marks);
  if constexpr (S == Stage::insert) {
    const Vector low = repeat<Isa, T>(step.test.low);
    const Vector span = repeat<Isa, T>(step.test.span);
    mark_each<Vector>(marks, count, [&] {
      const Vector value = values.next();
      const auto faulty = Isa::above(value - low, span);
      rewrite(value, faulty);
      return Isa::template bits_of_mask<T>(faulty);
    });
  } else {
    SIMDGRAY_NO_UNROLL
    for (std::size_t first = 0; first < count; first += Vector::size) {
      rewrite(values.next(), Isa::template mask_of<T>(vector_marks<Vector>(marks, first)));
    }
  }
}

// Keeps the first `stride` bytes of each lane. It may be done in place, and writes past its end.
template <class Isa, class T>
SIMDGRAY_KERNEL void pack(const Step &step, Byte *in, Byte *out, std::size_t count,
                          Context & /*context*/) {
  constexpr std::size_t lanes = Lanes<Isa, T>::size;
  const std::size_t stride = step.stride;
  const typename Isa::template Scatter<T> scatter(stride);
  Words<Isa, T, Reach::dense> words(step, in);
  SIMDGRAY_NO_UNROLL
  for (const Byte *const end = out + count * stride; out < end; out += lanes * stride) {
    scatter(out, words.next());
  }
}

} // namespace
} // namespace simdgray::kernels
