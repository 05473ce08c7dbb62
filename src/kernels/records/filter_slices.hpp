// The stage that gathers slices, tests them and drops records, all in one loop.
#pragma once

#include "gather.hpp"
#include "keep.hpp"

namespace simdgray::kernels {
namespace {

// The loop is software-pipelined. The address of each store depends on the tests before it, and so
// is known late. So a vector's rows are stored only after the next vector has been loaded and
// tested.
template <class Isa, Access A, std::size_t Count, Leaves L>
void filter_slices(const FilterSlices &stage, const Work &work) {
  using Vector = Lanes<Isa, Slice>;
  // The vectors of each slice that a pass takes. AVX-512 has the registers for two.
  constexpr std::size_t vectors = sizeof(Vector) == cache_line ? 2 : 1;
  constexpr std::size_t at_once = vectors * Vector::size;
  struct Tested {
    Vector slices[vectors][Count];
    unsigned kept[vectors];
  };
  WindowLoader<Isa, Slice, Stride::b8, A, Count> loader(work.step.window, work.in);
  Byte *to[Count];
  for (std::size_t i = 0; i < Count; ++i) {
    to[i] = work.step.out[i].place != Place::none ? work.output(i) : nullptr;
  }
  const auto passes_first = within<Isa, Slice>(stage.tests[0]);
  const auto passes_second = within<Isa, Slice>(stage.tests[1]);
  const bool tests_second = L == Leaves::bitmap_too && stage.test_count > 1;
  std::uint64_t *const bitmap = work.bitmap_out();
  const std::size_t ahead = work.context.in_ahead;
  const std::size_t count = work.count;
  Byte *const first_slice = work.output(most_gathered);
  const auto load_and_test = [&](std::size_t first) {
    if (ahead != 0) {
      loader.template prefetch_items<at_once>(ahead);
    }
    Tested made;
    SIMDGRAY_UNROLL
    for (std::size_t v = 0; v < vectors; ++v) {
      auto &slices = made.slices[v];
      loader.next(slices);
      made.kept[v] = Isa::template bits_of_mask<Slice>(passes_first(slices[0]));
      if (tests_second) {
        made.kept[v] &= Isa::template bits_of_mask<Slice>(passes_second(slices[Count > 1 ? 1 : 0]));
      }
      if constexpr (L == Leaves::bitmap_too) {
        store_vector(first_slice + (first + v * Vector::size) * sizeof(Slice), slices[0]);
      }
    }
    if constexpr (L == Leaves::bitmap_too) {
      put_bits<at_once>(bitmap, first, joined<Vector::size>(made.kept));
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

} // namespace
} // namespace simdgray::kernels
