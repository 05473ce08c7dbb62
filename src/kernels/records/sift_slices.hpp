// The stage that gathers slices and drops records in one.
#pragma once

#include "gather.hpp"
#include "keep.hpp"
#include "kernels/backends/one_lane.hpp"

namespace simdgray::kernels {
namespace {

// The outcome of a test comes late, so records are stored only after the next have been tested.
template <class Isa, Fill F, std::size_t Count, Duty D>
void sift_slices(const SiftSlices &stage, const Work &work) {
  using Vector = Lanes<Isa, Slice>;
  // Of each slice. AVX-512 has the registers for two.
  constexpr std::size_t vectors = sizeof(Vector) == cache_line ? 2 : 1;
  constexpr std::size_t at_once = vectors * Vector::size;
  struct Tested {
    Vector slices[vectors][Count];
    unsigned kept[vectors];
  };
  WindowLoader<Isa, Slice, Slot::b8, F, Count> loader(stage.gather.window, work.in);
  Byte *to[Count];
  for (std::size_t i = 0; i < Count; ++i) {
    to[i] = stage.rows[i] != Place::records ? address_of(work.context, stage.rows[i]) : nullptr;
  }
  const auto passes_first = within<Isa, Slice>(stage.tests[0]);
  const auto passes_second = within<Isa, Slice>(stage.tests[1]);
  const bool tests_second = D == Duty::full && stage.test_count > 1;
  std::uint64_t *const row = row_of(work.context, stage.kept);
  const std::size_t ahead = work.context.in_ahead;
  const std::size_t count = work.count;
  Byte *const first_slice = work.out;
  const auto load_and_test = [&](std::size_t first) {
    if (ahead != 0) {
      loader.template prefetch_items<at_once>(ahead);
    }
    Tested made;
    SIMDGRAY_UNROLL
    for (std::size_t v = 0; v < vectors; ++v, first += Vector::size) {
      auto &slices = made.slices[v];
      loader.next(slices);
      made.kept[v] = Isa::template bits_of_mask<Slice>(passes_first(slices[0]));
      if (tests_second) {
        made.kept[v] &= Isa::template bits_of_mask<Slice>(passes_second(slices[Count > 1 ? 1 : 0]));
      }
      if constexpr (D == Duty::full) {
        store_vector(first_slice + first * sizeof(Slice), slices[0]);
        put_marks<Vector::size>(row, first, made.kept[v]);
      }
    }
    return made;
  };
  std::size_t rows = 0;
  const auto store = [&](const Tested &made) {
    SIMDGRAY_UNROLL
    for (std::size_t v = 0; v < vectors; ++v) {
      const auto put = compressor<Isa, Slice>(made.kept[v]);
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < Count; ++i) {
        if (to[i] != nullptr) {
          put(to[i] + rows * sizeof(Slice), made.slices[v][i]);
        }
      }
      rows += count_ones<Vector::size>(made.kept[v]);
    }
  };
  Tested latest = load_and_test(0);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = at_once; first < count; first += at_once) {
    const Tested next = load_and_test(first);
    store(latest);
    latest = next;
  }
  store(latest);
  work.context.rows = rows - kept_beyond<Vector::size>(count, latest.kept);
}

template <class Isa, std::size_t... I>
SIMDGRAY_KERNEL void compact_slices(Byte *const *from, Byte *const *to, const std::uint64_t *row,
                                    std::size_t count, std::index_sequence<I...> /*slices*/) {
  compact_strips<Isa, Slice, sizeof...(I)>({from[I]...}, {to[I]...}, row, count);
}

// Without a shuffle, a loop for each part of the work is faster.
template <class Isa, Fill F>
void sift_slices_in_turn(const SiftSlices &stage, const Work &work) {
  Byte *from[most_gathered] = {};
  for (std::size_t i = 0; i < most_gathered && stage.gather.slices[i] != Place::records; ++i) {
    gather_from<Isa, Slot::b8, F>(i, stage.gather, work, std::index_sequence<0>());
    from[i] = address_of(work.context, stage.gather.slices[i]);
  }
  const std::size_t last = stage.test_count - 1U;
  const auto passes_first = within<Isa, Slice>(stage.tests[0]);
  const auto passes_last = within<Isa, Slice>(stage.tests[last]);
  Loader<Isa, Slice> first_tested(from[0]);
  Loader<Isa, Slice> last_tested(from[last]);
  std::uint64_t *const row = row_of(work.context, stage.kept);
  mark_each<Isa, Slice>(
      row, work.count, [] {},
      [&] {
        return Isa::template bits_of_mask<Slice>(passes_first(first_tested.next())) &
               Isa::template bits_of_mask<Slice>(passes_last(last_tested.next()));
      });
  work.context.rows = count_marks<Isa>(row, work.count);
  Byte *to[most_gathered];
  std::size_t wanted = 0;
  for (std::size_t i = 0; i < most_gathered; ++i) {
    if (stage.rows[i] != Place::records) {
      from[wanted] = from[i];
      to[wanted++] = address_of(work.context, stage.rows[i]);
    }
  }
  OneOf<UpTo<most_gathered>>::for_each([&]<unsigned Count> {
    if (Count == wanted) {
      compact_slices<OneLane>(from, to, row, work.count, std::make_index_sequence<Count>());
    }
  });
}

} // namespace
} // namespace simdgray::kernels
