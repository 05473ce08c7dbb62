// Every variant of every stage that a plan can ask for, compiled for one backend.
#pragma once

#include "assemble.hpp"
#include "check.hpp"
#include "copy.hpp"
#include "extract.hpp"
#include "insert.hpp"
#include "keep.hpp"
#include "references.hpp"
#include "split.hpp"
#include "unpack.hpp"
#include "unwrap.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

// Calls visit.operator()<Value>() for each.
template <auto... Values>
constexpr void for_each(auto visit) {
  (visit.template operator()<Values>(), ...);
}

template <class Stage>
using StageFunction = void (*)(const Stage &, const Pass &);

template <class Stage, StageFunction<Stage> Function>
SIMDGRAY_KERNEL void kernel(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  Function(*reinterpret_cast<const Stage *>(step.constants), {in, out, count, context});
}

// What a backend has stages of its own for. One that extends another leaves the rest to that.
enum class Own : Byte { decoding, decoding_and_gathering, all };

template <class Isa, Own Owned = Own::all>
class StageTable : public RecordKernels {
  using enum Decoding;

public:
  consteval explicit StageTable(const RecordKernels *extended = nullptr)
      : RecordKernels{{}, extended, kernels::report<Isa>, Isa::finish_streaming} {
    for_each<1U, 2U, 4U, 8U>([&]<unsigned Size> { add_lane<Unsigned<Size>>(); });
    add_assembling<gray>();
    add<Mirror, mirror<Isa>>({});
    if constexpr (Owned != Own::decoding) {
      add_slicing();
    }
    if constexpr (owns_all) {
      add_assembling<plain>();
      for_each<1U, 2U, 3U, 4U, 5U, 6U, 7U, 8U>([&]<unsigned Size> {
        add<Pick, pick<Isa, Size>>({Size});
        add<Put, put<Isa, Size>>({Size});
      });
      for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
        for_each<Combine::replace, Combine::exclusive_or>(
            [&]<Combine C> { add<LookUp, look_up<Isa, Count, C>>({Count, C}); });
      });
      add<PickBits, pick_bits>({});
      for_each<Among::all, Among::marked>([&]<Among A> {
        add<Number, number<Isa, A>>({A});
        add<HeaderWord, header_word<Isa, A>>({A});
      });
      add<FindSources, find_sources>({});
      add<MergeMarks, merge_marks<Isa>>({});
      add<CountRows, count_rows<Isa>>({});
    }
  }

private:
  static constexpr bool owns_all = Owned == Own::all;
  template <Reach R>
  static constexpr bool owns =
      owns_all || (Owned == Own::decoding_and_gathering && R >= Reach::close);
  template <class T>
  static constexpr Lane lane = lane_of(sizeof(T));

  template <class Stage, StageFunction<Stage> Function>
  constexpr void add(typename Stage::Variant variant) {
    stages[kernel_number<Stage>(variant)] = kernel<Stage, Function>;
  }

  template <class Word, Reach R, std::size_t Count>
  constexpr void add_splitting() {
    if constexpr (owns<R>) {
      add<Split, split<Isa, Word, R, Count>>({lane<Word>, R, Count});
    }
    if constexpr (requires { typename Isa::SliceCompressor; }) {
      add<SiftSlices, sift_slices<Isa, Word, R, Count, 1>>({lane<Word>, R, Count, 1});
      add<SiftSlices, sift_slices<Isa, Word, R, Count, 2>>({lane<Word>, R, Count, 2});
    }
  }

  constexpr void add_slicing() {
    for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
      for_each<2U, 4U, 8U>([&]<unsigned Size> {
        if constexpr (2 * Count <= Size) {
          add_splitting<Unsigned<Size>, Reach::dense, Count>();
          add_splitting<Unsigned<Size>, Reach::close, Count>();
        }
      });
    });
  }

  template <Decoding D>
  constexpr void add_assembling() {
    for_each<2U, 3U, 4U>([&]<unsigned Count> {
      add<Compose, compose<Isa, std::uint8_t, Count, D>>({Lane::u8, Count, D});
      add<Compose, compose<Isa, std::uint16_t, Count, D>>({Lane::u16, Count, D});
      using Joined = Unsigned<Count == 2 ? 4 : 8>;
      add<Join, join<Isa, Joined, Count, D>>({lane<Joined>, Count, D});
    });
  }

  // Where a gather from one window is no cheaper than from two, one kernel serves for both.
  static constexpr Reach compiled(Reach reach) {
    return reach == Reach::far && !Isa::has_windows ? Reach::close : reach;
  }

  template <class T, Reach R, Narrowing N, Shift S = Shift::shifted>
  constexpr void add_extracting() {
    using Wide = Unsigned<sizeof(T) << static_cast<unsigned>(N)>;
    using Reader = Fields<Isa, T, Wide, compiled(R), S>;
    for_each<plain, gray, offset>([&]<Decoding D> {
      if constexpr (D != plain || owns<R>) {
        add<Extract, extract<Isa, T, Reader, D>>({lane<T>, R, N, S, D});
      }
    });
    if constexpr (N == Narrowing::none && R != Reach::far) {
      add<ExtractChecked, extract_checked<Isa, T, Reader>>({lane<T>, R, S});
    }
  }

  template <class T, Reach R>
  constexpr void add_reach() {
    if constexpr (R == Reach::dense || sizeof(T) > 1) {
      add_extracting<T, R, Narrowing::none>();
      if constexpr (R != Reach::swapped) { // the mask is swapped instead
        add<Parity, parity<Isa, T, compiled(R)>>({lane<T>, R});
      }
      if constexpr (owns<R>) {
        add<Test, test<Isa, T, compiled(R)>>({lane<T>, R});
      }
      if constexpr (owns<R> && sizeof(T) >= 4 && R != Reach::far) {
        add<Sift, sift<Isa, T, R, 1>>({lane<T>, R, 1});
        add<Sift, sift<Isa, T, R, 2>>({lane<T>, R, 2});
        add<Compact, compact<Isa, T, R>>({lane<T>, R});
      }
    }
    if constexpr (sizeof(T) < 8) {
      add_extracting<T, R, Narrowing::half>();
    }
  }

  template <class T, Reach R>
  constexpr void add_inserting() {
    for_each<Order::host, Order::swapped>([&]<Order O> {
      if constexpr (owns<R> && (O == Order::host || sizeof(T) > 1)) {
        add<Insert, insert<Isa, T, R, O>>({lane<T>, R, O});
        add<InsertUnmarked, insert_unmarked<Isa, T, R, O>>({lane<T>, R, O});
      }
    });
  }

  template <class T>
  constexpr void add_referring() {
    if constexpr (sizeof(T) >= 4) {
      add<TakeSources, take_sources<T>>({lane<T>});
    }
    add<Recall, recall<Isa, T>>({lane<T>, Finding::latest});
    add<Recall, recall_by_key<Isa, T>>({lane<T>, Finding::by_key});
    add<Blank, blank<Isa, T>>({lane<T>});
    add<Subtract, subtract<Isa, T>>({lane<T>});
    add<Near, bring_near<Isa, T>>({lane<T>});
    add<NearLatest, bring_near_latest<Isa, T>>({lane<T>});
  }

  template <class T>
  constexpr void add_lane() {
    for_each<Reach::dense, Reach::swapped, Reach::close, Reach::far>(
        [&]<Reach R> { add_reach<T, R>(); });
    add_extracting<T, Reach::dense, Narrowing::none, Shift::unshifted>();
    add_inserting<T, Reach::dense>();
    if constexpr (sizeof(T) <= 2) {
      add_extracting<T, Reach::dense, Narrowing::quarter>();
    } else {
      add_inserting<T, Reach::close>();
    }
    if constexpr (sizeof(T) > 1) {
      add<Unpack, unpack<Isa, T, gray>>({lane<T>, gray});
      if constexpr (owns<Reach::close>) {
        add<Unpack, unpack<Isa, T, plain>>({lane<T>, plain});
      }
    }
    if constexpr (owns_all) {
      for_each<1U, 2U, 4U, 8U>([&]<unsigned From> {
        if constexpr (From <= sizeof(T)) {
          add<Widen, widen<Isa, T, Unsigned<From>>>({lane<T>, lane_of(From)});
        }
      });
      add<Wrap, wrap<Isa, T>>({lane<T>});
      add<Unwrap, unwrap<Isa, T>>({lane<T>});
      add_referring<T>();
    }
  }
};

} // namespace
} // namespace simdgray::kernels
