// The stages that mark items: those outside an interval, and those of the wrong parity.
#pragma once

#include "marks.hpp"
#include "words.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void test(const Step &step, Byte *in, Byte * /*out*/, std::size_t count,
                          Context &context) {
  Words<Isa, T, R> words(step, in);
  const auto mask = repeat<Isa, T>(step.test.mask);
  const auto low = repeat<Isa, T>(step.test.low);
  const auto span = repeat<Isa, T>(step.test.span);
  mark_each<Lanes<Isa, T>>(row_of(context, step.marks), count, [&] {
    return Isa::template bits_of_mask<T>(Isa::above((words.next() & mask) - low, span));
  });
}

// Decoding leaves the parity of a lane in its lowest bit.
template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void parity(const Step &step, Byte *in, Byte * /*out*/, std::size_t count,
                            Context &context) {
  Words<Isa, T, R> words(step, in);
  const auto mask = repeat<Isa, T>(step.test.mask);
  const auto wanted = repeat<Isa, T>(step.test.low);
  mark_each<Lanes<Isa, T>>(row_of(context, step.marks), count, [&] {
    return Isa::differing(Isa::decode(words.next() & mask) & repeat<Isa, T>(1), wanted);
  });
}

} // namespace
} // namespace simdgray::kernels
