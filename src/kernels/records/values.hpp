// The stages between indices and values that extracting does not cover.
#pragma once

#include "words.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, class From>
SIMDGRAY_KERNEL void widen(const Step &step, Byte *in, Byte *out, std::size_t count,
                           Context &context) {
  const auto invert = repeat<Isa, T>(step.invert);
  const auto bias = repeat<Isa, T>(step.bias);
  store_each<Isa, T>(out, count, NoPrefetch{}, context, [&] {
    const auto x = Isa::template widen<T, From>(in);
    in += Lanes<Isa, T>::size * sizeof(From);
    return (x ^ invert) - bias;
  });
}

// Turns the interval of `test` back by `rotation`, and moves it to 0. What lies outside it only
// loses the bias.
template <class Isa, class T>
SIMDGRAY_KERNEL void wrap(const Step &step, Byte *in, Byte *out, std::size_t count,
                          Context &context) {
  Words<Isa, T, Reach::dense> indices(step, in);
  const auto low = repeat<Isa, T>(step.test.low);
  const auto span = repeat<Isa, T>(step.test.span);
  const auto steps = repeat<Isa, T>(step.test.span + 1);
  const auto rotation = repeat<Isa, T>(step.rotation);
  const auto bias = repeat<Isa, T>(step.bias);
  store_each<Isa, T>(out, count, NoPrefetch{}, context, [&] {
    const auto index = indices.next();
    const auto reading = index - low;
    const auto turned = Isa::add_where(Isa::above(rotation, reading), reading - rotation, steps);
    return Isa::select(Isa::above(reading, span), index - bias, turned);
  });
}

} // namespace
} // namespace simdgray::kernels
