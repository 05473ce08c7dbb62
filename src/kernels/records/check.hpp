// The stages that mark items: those outside an interval, and those of the wrong parity.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T>
constexpr std::size_t lines_to_check = sizeof(T) > 1 && sizeof(Lanes<Isa, T>) == cache_line ? 2 : 1;

template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void test(const Step &step, Byte *in, Byte * /*out*/, std::size_t count,
                          Context &context) {
  Words<Isa, T, R> words(step, in);
  const auto mask = repeat<Isa, T>(step.test.mask);
  const auto low = repeat<Isa, T>(step.test.low);
  const auto span = repeat<Isa, T>(step.test.span);
  const auto prefetch = [&, ahead = context.in_ahead] {
    words.template prefetch<lines_to_check<Isa, T>>(ahead);
  };
  mark_each<Isa, T, lines_to_check<Isa, T>>(row_of(context, step.marks), count, prefetch, [&] {
    return Isa::template bits_of_mask<T>(Isa::above((words.next() & mask) - low, span));
  });
}

template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void parity(const Step &step, Byte *in, Byte * /*out*/, std::size_t count,
                            Context &context) {
  Words<Isa, T, R> words(step, in);
  const auto mask = repeat<Isa, T>(step.test.mask);
  const auto prefetch = [&, ahead = context.in_ahead] {
    words.template prefetch<lines_to_check<Isa, T>>(ahead);
  };
  mark_each<Isa, T, lines_to_check<Isa, T>>(row_of(context, step.marks), count, prefetch, [&] {
    return Isa::disjoint(Isa::parity(words.next() & mask), repeat<Isa, T>(1));
  });
  if (step.test.low == 0) {
    flip_marks<Isa>(row_of(context, step.marks), count);
  }
}

} // namespace
} // namespace simdgray::kernels
