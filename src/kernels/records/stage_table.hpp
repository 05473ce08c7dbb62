// Every variant of every stage that a plan can ask for, compiled for one backend.
#pragma once

#include "assemble.hpp"
#include "check.hpp"
#include "copy.hpp"
#include "encode.hpp"
#include "extract.hpp"
#include "gather.hpp"
#include "insert.hpp"
#include "keep.hpp"
#include "references.hpp"
#include "scatter.hpp"
#include "sift_slices.hpp"
#include "unpack.hpp"
#include "unwrap.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

template <class Stage>
using StageFunction = void (*)(const Stage &, const Work &);

template <class Stage, StageFunction<Stage> Function>
SIMDGRAY_KERNEL void kernel(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  Function(*reinterpret_cast<const Stage *>(step.constants), {in, out, count, context});
}

// What a backend has stages of its own for. One that extends another leaves the rest to that.
enum class Own : Byte { decoding, decoding_and_moving, all };

template <class Isa, Own Owned = Own::all>
class StageTable : public RecordKernels {
  using enum Decoding;

public:
  consteval explicit StageTable(const RecordKernels *extended = nullptr)
      : RecordKernels{{},
                      extended,
                      kernels::report<Isa>,
                      stream_staged<Isa>,
                      Isa::finish_streaming,
                      sizeof(Lanes<Isa, Byte>) == cache_line} {
    for_each<1U, 2U, 4U, 8U>([&]<unsigned Size> { add_lane<Unsigned<Size>>(); });
    add<Mirror, mirror<Isa>>({});
    add_composing<gray>();
    if constexpr (owns<Reach::close>) {
      for_each<Duty::light, Duty::full>([&]<Duty D> {
        add_sifting_slices<Fill::partial, D>();
        add_sifting_slices<Fill::full, D>();
      });
      for_each_slot([&]<Slot S, Slot Compiled> {
        for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
          if constexpr (S != Slot::b2 && 2 * Count <= bytes_of(S)) {
            add<Gather, gather<Isa, Compiled, Fill::partial, Count>>({S, Fill::partial, Count});
            // With a shuffle, a permute for each slice would eat up the gain of whole loads.
            if constexpr (S <= Slot::b8) {
              add<Gather, gather<Isa, S, Isa::has_windows ? Fill::partial : Fill::full, Count>>(
                  {S, Fill::full, Count});
            }
          }
        });
      });
    }
    if constexpr (owns_all) {
      add_composing<plain>();
      add<Deposit, deposit_constant<Isa>>({Lane::u32, Into::quads, plain, Move::nowhere});
      for_each<1U, 2U, 4U>([&]<unsigned Count> {
        add<Scatter, scatter<Isa, Count, Fill::partial>>({slot_of(4 * Count), Fill::partial});
        add<Scatter, scatter<Isa, Count, Fill::full>>({slot_of(4 * Count), Fill::full});
      });
      for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
        for_each<Combine::replace, Combine::exclusive_or>(
            [&]<Combine C> { add<LookUp, look_up<Isa, Count, C>>({Count, C}); });
      });
      for_each<Among::all, Among::marked>([&]<Among A> {
        add<Number, number<Isa, A>>({A});
        if constexpr (compresses<std::uint32_t>) {
          add<HeaderWord, header_word<Isa, A>>({A});
        }
      });
      add<FindSources, find_sources>({});
      add<MergeMarks, merge_marks<Isa>>({});
      add<CountRows, count_rows<Isa>>({});
      add<Modulo, modulo<Isa>>({});
    }
    if constexpr (is_scalar) { // these take one item at a time, so all backends borrow them
      for_each<1U, 2U, 3U, 4U, 5U, 6U, 7U, 8U>([&]<unsigned Size> { add<Put, put<Size>>({Size}); });
      for_each<2U, 4U, 8U>(
          [&]<unsigned Size> { add<TakeSources, take_sources<Size>>({lane_of(Size)}); });
      add<Unpack, unpack_long>({Lane::u64, Length::long_records, plain});
    }
  }

private:
  static constexpr bool is_scalar = Lanes<Isa, Byte>::size == 1;
  static constexpr bool owns_all = Owned == Own::all;
  template <Reach R>
  static constexpr bool owns = owns_all || (Owned == Own::decoding_and_moving && R == Reach::close);
  template <class T>
  static constexpr Lane lane = lane_of(sizeof(T));
  // An instruction set that cannot do so for these lanes borrows the stages that need it.
  template <class T>
  static constexpr bool compresses = Isa::narrowest_compressed <= sizeof(T);

  template <class Stage, StageFunction<Stage> Function>
  constexpr void add(typename Stage::Variant variant) {
    stages[kernel_number<Stage>(variant)] = kernel<Stage, Function>;
  }

  template <Decoding D>
  constexpr void add_composing() {
    for_each<2U, 3U, 4U>([&]<unsigned Count> {
      add<Compose, compose<Isa, std::uint8_t, Count, D>>({Lane::u8, Count, D});
      add<Compose, compose<Isa, std::uint16_t, Count, D>>({Lane::u16, Count, D});
    });
  }

  // Gives each slot with the one whose kernels serve it. Without windows, it makes no difference.
  static constexpr void for_each_slot(auto visit) {
    for_each<Slot::b2, Slot::b4, Slot::b8, Slot::b16, Slot::b32, Slot::larger>(
        [&]<Slot S> { visit.template operator()<S, Isa::has_windows ? S : Slot::larger>(); });
  }

  template <Fill F, Duty D>
  constexpr void add_sifting_slices() {
    for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
      if constexpr (!Isa::has_windows) {
        add<SiftSlices, sift_slices_in_turn<Isa, F>>({F, Count, D});
      } else if constexpr (compresses<Slice>) {
        add<SiftSlices, sift_slices<Isa, Isa::minds_fill ? F : Fill::partial, Count, D>>(
            {F, Count, D});
      }
    });
  }

  template <class T, Narrowing N>
  constexpr void add_picking() {
    using Value = Unsigned<N == Narrowing::half ? sizeof(T) / 2 : sizeof(T)>;
    for_each_slot([&]<Slot S, Slot Compiled> {
      for_each<plain, gray>([&]<Decoding D> {
        if constexpr (bytes_of(S) > sizeof(Value) && (D == gray || owns<Reach::close>)) {
          if constexpr (S != Slot::b2) {
            add<Pick, pick<Isa, Value, T, Compiled, Fill::partial, D>>(
                {lane<T>, N, S, Fill::partial, D});
          }
          if constexpr (bytes_of(S) == sizeof(T)) {
            add<Pick, pick<Isa, Value, T, S, Fill::lanes, D>>({lane<T>, N, S, Fill::lanes, D});
          }
          if constexpr (S <= Slot::b8) {
            constexpr Fill fill = Isa::minds_fill ? Fill::full : Fill::partial;
            add<Pick, pick<Isa, Value, T, S, fill, D>>({lane<T>, N, S, Fill::full, D});
          }
        }
      });
    });
  }

  template <class T, Reach R, Shift S = Shift::shifted>
  constexpr void add_extracting() {
    using Reader = Fields<Isa, T, R, S>;
    for_each<plain, gray, offset>([&]<Decoding D> {
      if constexpr (D != plain || owns<R>) {
        add<Extract, extract<Isa, T, Reader, D>>({lane<T>, R, S, D});
      }
    });
    add<ExtractChecked, extract_checked<Isa, T, Reader>>({lane<T>, R, S});
  }

  template <class T, Reach R>
  constexpr void add_reach() {
    add_extracting<T, R>();
    if constexpr (R != Reach::close && owns_all) {
      add<Test, test<Isa, T, R>>({lane<T>, R == Reach::dense ? Order::host : Order::swapped});
    }
    if constexpr (sizeof(T) > 1 && compresses<T> &&
                  (owns<R> || (sizeof(T) == 2 && owns<Reach::close>))) {
      add<Sift, sift<Isa, T, R, 1>>({lane<T>, R, 1});
      add<Sift, sift<Isa, T, R, 2>>({lane<T>, R, 2});
    }
  }

  template <class T, Reach R>
  constexpr void add_inserting() {
    for_each<Order::host, Order::swapped>([&]<Order O> {
      if constexpr (owns<R> && (O == Order::host || sizeof(T) > 1)) {
        add<Insert, insert<Isa, T, R, O>>({lane<T>, R, O, Among::all});
        add<Insert, insert_unmarked<Isa, T, R, O>>({lane<T>, R, O, Among::marked});
      }
    });
  }

  template <class T, class Word, Move Way>
  constexpr void add_depositing() {
    constexpr Into into = sizeof(Word) == sizeof(Quad) ? Into::quads : Into::slices;
    for_each<plain, gray>([&]<Decoding D> {
      if constexpr (sizeof(T) <= sizeof(Word)) {
        add<Deposit, deposit<Isa, Word, T, D, Way>>({lane<T>, into, D, Way});
      }
    });
  }

  template <class T>
  constexpr void add_referring() {
    add<Recall, recall<Isa, T>>({lane<T>, Then::deliver});
    add<Recall, recall_and_bring_near<Isa, T>>({lane<T>, Then::bring_near});
    add<Blank, blank<Isa, T>>({lane<T>});
    add<Subtract, subtract<Isa, T>>({lane<T>});
    add<Near, bring_near<Isa, T>>({lane<T>});
  }

  template <class T>
  constexpr void add_lane() {
    add_reach<T, Reach::dense>();
    add_extracting<T, Reach::dense, Shift::unshifted>();
    add_inserting<T, Reach::dense>();
    add<Parity, parity<Isa, T>>({lane<T>});
    if constexpr (sizeof(T) > 2) {
      add_inserting<T, Reach::close>();
    }
    if constexpr (sizeof(T) > 1) {
      add_reach<T, Reach::swapped>();
      add_reach<T, Reach::close>();
      add_picking<T, Narrowing::none>();
      add_picking<T, Narrowing::half>();
      for_each<plain, gray>([&]<Decoding D> {
        // Without a shuffle, vectors are slower.
        if constexpr ((Isa::has_windows || is_scalar) && (D == gray || owns<Reach::close>)) {
          add<Unpack, unpack<Isa, T, D>>({lane<T>, Length::short_records, D});
        }
      });
      if constexpr (compresses<T> && (sizeof(T) == sizeof(Slice) ? owns<Reach::close> : owns_all)) {
        for_each<1U, 2U, 3U, 4U>([&]<unsigned Count> {
          if constexpr (Count == 1 || sizeof(T) == sizeof(Slice)) {
            add<Compact, compact<Isa, T, Count>>({lane<T>, Count});
          }
        });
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
      add<Encode, encode<Isa, T>>({lane<T>});
      add_referring<T>();
      add_depositing<T, Quad, Move::up>();
      add_depositing<T, Quad, Move::down>();
      add_depositing<T, Slice, Move::up>();
    }
  }
};

} // namespace
} // namespace simdgray::kernels
