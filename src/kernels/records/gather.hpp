// The stages that take bytes from items of any size and byte order: into slices, or as one field.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// Fills a vector for each of so many lanes of a window, from `first` on.
template <class Isa, class T, Slot S, Fill F, std::size_t Count>
class WindowLoader {
public:
  WindowLoader(const Window &window, const Byte *items, std::size_t first = 0)
      : pick_(window, first), from_(items + window.start), stride_(window.stride) {}

  // Of a long item, only one line is touched.
  template <std::size_t Items>
  void prefetch(std::size_t distance) const {
    if constexpr (Items * bytes_of(S) <= 8 * cache_line && S != Slot::larger) {
      prefetch_lines<Isa, (Items * bytes_of(S) + cache_line - 1) / cache_line>(from_ + distance);
    } else {
      constexpr std::size_t lines = Items * bytes_of(S) / cache_line;
      SIMDGRAY_NO_UNROLL
      for (std::size_t line = 0; line < lines; ++line) {
        prefetch_lines<Isa>(from_ + (distance / cache_line + line) *
                                        (S == Slot::larger ? stride_ : cache_line));
      }
    }
  }

  void next(Lanes<Isa, T> (&lanes)[Count]) {
    if constexpr (F == Fill::lanes) {
      lanes[0] = load_vector<Isa, T>(from_);
    } else {
      pick_(from_, lanes);
    }
    from_ += Lanes<Isa, T>::size * (F == Fill::partial ? stride_ : bytes_of(S));
  }

private:
  typename Isa::template Picker<T, bytes_of(S), F, Count> pick_;
  const Byte *from_;
  std::size_t stride_;
};

template <class Isa, Slot S, Fill F, std::size_t... I>
void gather_from(std::size_t first, const Gather &stage, const Work &work,
                 std::index_sequence<I...> /*slices*/) {
  using Vector = Lanes<Isa, Slice>;
  WindowLoader<Isa, Slice, S, F, sizeof...(I)> loader(stage.window, work.in, first);
  Byte *const slices[] = {address_of(work.context, stage.slices[first + I])...};
  if constexpr (Vector::size == 1) { // in the form that compilers vectorise
    store_each<Isa, Slice>({work.in, slices[0], work.count, work.context}, loader, [&] {
      Vector lanes[1];
      loader.next(lanes);
      return lanes[0];
    });
    return;
  }
  const std::size_t ahead = work.context.in_ahead;
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0, end = work.count * sizeof(Slice); at < end; at += sizeof(Vector)) {
    if (ahead != 0) {
      loader.template prefetch<Vector::size>(ahead);
    }
    Vector lanes[sizeof...(I)];
    loader.next(lanes);
    (store_vector(slices[I] + at, lanes[I]), ...);
  }
}

template <class Isa, Slot S, Fill F, std::size_t Count>
void gather(const Gather &stage, const Work &work) {
  // Without a shuffle, the slices have no load in common.
  constexpr std::size_t together = Isa::has_windows ? Count : 1;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < Count; first += together) {
    gather_from<Isa, S, F>(first, stage, work, std::make_index_sequence<together>());
  }
}

// The field of each item, in lanes of its values. It is loaded into lanes of T.
template <class Isa, class Value, class T, Slot S, Fill F>
class PickedFields {
public:
  PickedFields(const Pick &stage, const Byte *items)
      : loader_(stage.window, items), mask_(repeat<Isa, T>(low_bits(stage.width) << stage.shift)),
        shift_(stage.shift) {}

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    loader_.template prefetch<Lines * cache_line / sizeof(Value)>(distance);
  }

  Lanes<Isa, Value> next() {
    const auto first = next_lanes();
    if constexpr (sizeof(Value) == sizeof(T)) {
      return first;
    } else if constexpr (Lanes<Isa, T>::size == 1) {
      return repeat<Isa, Value>(first.data);
    } else {
      return Isa::narrow(first, next_lanes());
    }
  }

private:
  Lanes<Isa, T> next_lanes() {
    Lanes<Isa, T> lanes[1];
    loader_.next(lanes);
    return Isa::shift_right(lanes[0] & mask_, shift_);
  }

  WindowLoader<Isa, T, S, F, 1> loader_;
  Lanes<Isa, T> mask_;
  int shift_;
};

template <class Isa, class Value, class T, Slot S, Fill F, Decoding D>
void pick(const Pick &stage, const Work &work) {
  constexpr std::size_t lines = sizeof(Value) > 1 && bytes_of(S) <= 4 * sizeof(Value) ? 2 : 1;
  PickedFields<Isa, Value, T, S, F> fields(stage, work.in);
  with_decoder<Isa, Value, D, F != Fill::partial>(low_bits(stage.width), [&](auto decode) {
    store_each<Isa, Value, lines, D == Decoding::gray && S <= Slot::b8>(
        work, fields, [&] { return decode(fields.next()); });
  });
}

} // namespace
} // namespace simdgray::kernels
