// The stages that load bytes from items of any size and byte order. `gather` turns an array of
// structs into slices, and `pick` loads and decodes one field.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// Loads a vector for each of Count lanes of a window, from lane `first` on.
template <class Isa, class T, Stride S, Access A, std::size_t Count, class Value = T>
class WindowLoader {
public:
  WindowLoader(const Window &window, const Byte *items, std::size_t first = 0)
      : pick_(window, first), from_(items + window.start), stride_(window.stride) {}

  // Prefetches the items for so many cache lines of values. Of a long item, only one line is
  // touched.
  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    prefetch_items<Lines * cache_line / sizeof(Value)>(distance);
  }

  template <std::size_t ItemLayout>
  void prefetch_items(std::size_t distance) const {
    if constexpr (ItemLayout * bytes_of(S) <= 8 * cache_line && S != Stride::larger) {
      prefetch_lines<Isa, (ItemLayout * bytes_of(S) + cache_line - 1) / cache_line>(from_ +
                                                                                    distance);
    } else {
      const std::size_t step = stride_ > cache_line ? stride_ : cache_line;
      const Byte *line = from_ + distance / cache_line * step;
      SIMDGRAY_NO_UNROLL
      for (const Byte *const end = line + ItemLayout * stride_; line < end; line += step) {
        prefetch_lines<Isa>(line);
      }
    }
  }

  void next(Lanes<Isa, T> (&lanes)[Count]) {
    if constexpr (A == Access::direct) {
      lanes[0] = load_vector<Isa, T>(from_);
    } else {
      pick_(from_, lanes);
    }
    from_ += Lanes<Isa, T>::size * (A == Access::strided ? stride_ : bytes_of(S));
  }

  // Loads one lane of the window, applies `change` to it, and narrows the results into a vector of
  // values.
  Lanes<Isa, Value> next_values(auto change) {
    Lanes<Isa, T> changed[Lanes<Isa, Value>::size / Lanes<Isa, T>::size];
    SIMDGRAY_UNROLL
    for (auto &each : changed) {
      Lanes<Isa, T> lanes[1];
      next(lanes);
      each = change(lanes[0]);
    }
    if constexpr (sizeof(Value) == sizeof(T)) {
      return changed[0];
    } else if constexpr (Lanes<Isa, T>::size == 1) {
      return repeat<Isa, Value>(changed[0].data);
    } else if constexpr (2 * sizeof(Value) == sizeof(T)) {
      return Isa::narrow(changed[0], changed[1]);
    } else {
      return Isa::narrow(changed);
    }
  }

private:
  typename Isa::template Picker<T, bytes_of(S), A, Count> pick_;
  const Byte *from_;
  std::size_t stride_;
};

template <class Isa, Stride S, Access A, std::size_t... I>
void gather_from(std::size_t first, const Work &work, std::index_sequence<I...> /*slices*/) {
  using Vector = Lanes<Isa, Slice>;
  WindowLoader<Isa, Slice, S, A, sizeof...(I)> loader(work.step.window, work.in, first);
  Byte *const slices[] = {work.output(first + I)...};
  if constexpr (Vector::size == 1) { // this form lets compilers vectorise the scalar backend
    store_each<Isa, Slice>(work.with(slices[0], work.count), loader,
                           [&] { return loader.next_values([](Vector x) { return x; }); });
  } else {
    const std::size_t ahead = work.context.in_ahead;
    SIMDGRAY_NO_UNROLL
    for (std::size_t at = 0, end = work.count * sizeof(Slice); at < end; at += sizeof(Vector)) {
      if (ahead != 0) {
        loader.template prefetch_items<Vector::size>(ahead);
      }
      Vector lanes[sizeof...(I)];
      loader.next(lanes);
      (store_vector(slices[I] + at, lanes[I]), ...);
    }
  }
}

template <class Isa, Stride S, Access A, std::size_t Count>
void gather(const Gather & /*stage*/, const Work &work) {
  // Without a shuffle the slices share no load, so each gets a loop of its own.
  constexpr std::size_t together = shuffles<Isa> ? Count : 1;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < Count; first += together) {
    gather_from<Isa, S, A>(first, work, std::make_index_sequence<together>());
  }
}

// Loads the field into lanes of T, and then narrows those to the values.
template <class Isa, class Value, class T, Stride S, Access A, Code C>
void pick_lanes(const Pick &stage, unsigned shift, const Work &work) {
  // A pass makes two cache lines of values, unless their items would take more than eight vectors.
  constexpr std::size_t item_bytes = 2 * cache_line / sizeof(Value) * bytes_of(S);
  constexpr std::size_t lines =
      sizeof(Value) > 1 && item_bytes <= 8 * sizeof(Lanes<Isa, T>) ? 2 : 1;
  WindowLoader<Isa, T, S, A, 1, Value> loader(work.step.window, work.in);
  const auto field_of = [mask = repeat<Isa, T>(low_bits(stage.width) << shift), shift](auto lanes) {
    return Isa::shift_right(lanes & mask, static_cast<int>(shift));
  };
  with_decoder<Isa, Value, C, A != Access::strided>(low_bits(stage.width), [&](auto decode) {
    store_each<Isa, Value, lines>(work, loader,
                                  [&] { return decode(loader.next_values(field_of)); });
  });
}

template <class Isa, class Value, class T, Stride S, Access A, Code C>
void pick(const Pick &stage, const Work &work) {
  // Items in the host's byte order can be loaded whole and narrowed, without a shuffle. That is
  // faster where the instruction set narrows four vectors at once.
  if constexpr (A == Access::shuffled && bytes_of(S) == 4 * sizeof(Value) &&
                requires(Lanes<Isa, Dword>(&four)[4]) { Isa::narrow(four); }) {
    if (work.step.window.swap == 0) {
      pick_lanes<Isa, Value, Unsigned<bytes_of(S)>, S, Access::direct, C>(
          stage, 8 * work.step.window.lane(0) + stage.shift, work);
      return;
    }
  }
  pick_lanes<Isa, Value, T, S, A, C>(stage, stage.shift, work);
}

} // namespace
} // namespace simdgray::kernels
