// The stages that turn decoded indices into values: widening with an offset, and `wrap`.
#pragma once

#include "loops.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, class From>
void widen(const Widen &stage, const Work &work) {
  Widened<Isa, T, From> items{work.in};
  const auto invert = repeat<Isa, T>(stage.invert);
  const auto bias = repeat<Isa, T>(stage.bias);
  store_each<Isa, T>(work, NoPrefetch{}, [&] { return (items.next() ^ invert) - bias; });
}

template <class Isa, class T>
void wrap(const Wrap &stage, const Work &work) {
  Loader<Isa, T> indices(work.in);
  const auto lowest = repeat<Isa, T>(stage.lowest);
  const auto span = repeat<Isa, T>(stage.span);
  const auto steps = repeat<Isa, T>(stage.span + 1);
  const auto rotation = repeat<Isa, T>(stage.rotation);
  const auto move = repeat<Isa, T>(stage.least - stage.rotation);
  const auto bias = repeat<Isa, T>(stage.bias);
  store_each<Isa, T>(work, NoPrefetch{}, [&] {
    const auto index = indices.next();
    const auto reading = index - lowest;
    const auto turned = Isa::add_where(Isa::above(rotation, reading), reading + move, steps);
    return Isa::select(Isa::above(reading, span), index - bias, turned);
  });
}

} // namespace
} // namespace simdgray::kernels
