// The stages that mark items: those outside an interval, and those of the wrong parity.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Reach R>
void mark_words(const Items &items, MarkRow row, const Pass &pass, auto marks_of) {
  constexpr std::size_t lines = sizeof(T) > 1 && sizeof(Lanes<Isa, T>) == cache_line ? 2 : 1;
  Words<Isa, T, R> words(pass.in, items);
  const auto prefetch = [&, ahead = pass.context.in_ahead] {
    words.template prefetch<lines>(ahead);
  };
  mark_each<Isa, T, lines>(row_of(pass.context, row), pass.count, prefetch,
                           [&] { return marks_of(words.next()); });
}

template <class Isa, class T, Reach R>
void test(const Test &stage, const Pass &pass) {
  const auto mask = repeat<Isa, T>(stage.sound.mask);
  const auto low = repeat<Isa, T>(stage.sound.low);
  const auto span = repeat<Isa, T>(stage.sound.span);
  mark_words<Isa, T, R>(stage.items, stage.failed, pass, [&](auto word) {
    return Isa::template bits_of_mask<T>(Isa::above((word & mask) - low, span));
  });
}

template <class Isa, class T, Reach R>
void parity(const Parity &stage, const Pass &pass) {
  const auto mask = repeat<Isa, T>(stage.mask);
  mark_words<Isa, T, R>(stage.items, stage.failed, pass, [&](auto word) {
    return Isa::disjoint(Isa::parity(word & mask), repeat<Isa, T>(1));
  });
  if (!stage.odd) {
    std::uint64_t *const marks = row_of(pass.context, stage.failed);
    flip_marks<Isa>(marks, marks, pass.count);
  }
}

} // namespace
} // namespace simdgray::kernels
