// Every stage, instantiated for one backend.
#pragma once

#include "assemble.hpp"
#include "check.hpp"
#include "copy.hpp"
#include "extract.hpp"
#include "insert.hpp"
#include "keep.hpp"
#include "unpack.hpp"
#include "unwrap.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

// Calls visit.operator()<0>() to visit.operator()<Count - 1>().
template <unsigned Count>
constexpr void for_each_below(auto visit) {
  [&]<unsigned... I>(std::integer_sequence<unsigned, I...>) {
    (visit.template operator()<I>(), ...);
  }(std::make_integer_sequence<unsigned, Count>());
}

// What a backend has stages of its own for. One that extends another leaves the rest to that.
enum class Own : Byte { decoding, decoding_and_gathering, all };

// A kernel that no plan can ask for is left null too.
template <class Isa, Own Owned = Own::all>
class StageTable : public RecordKernels {
  static constexpr bool owns_all = Owned == Own::all;
  template <Reach R>
  static constexpr bool owns =
      owns_all || (Owned == Own::decoding_and_gathering && R >= Reach::close);

public:
  consteval explicit StageTable(const RecordKernels *extended = nullptr)
      : RecordKernels{
            {}, extended, kernels::report<Isa>, kernels::stream<Isa>, Isa::finish_streaming} {
    for_each_below<lane_widths>([&]<unsigned Log2> { add_lane<Unsigned<1U << Log2>>(); });
    add<Stage::mirror, Byte>(mirror<Isa>);
    if constexpr (owns_all) {
      for_each_below<8>([&]<unsigned Last> {
        add<Stage::pick, Byte>(pick<Isa, Last + 1>, Last);
        add<Stage::put, Byte>(put<Isa, Last + 1>, Last);
      });
      for_each_below<4>(
          [&]<unsigned Last> { add<Stage::look_up, std::uint16_t>(look_up<Isa, Last + 1>, Last); });
      add<Stage::pick_bits, std::uint64_t>(pick_bits);
      add<Stage::count_up, std::uint64_t>(count_up<Isa>);
      add<Stage::merge_marks, Byte>(merge_marks<Isa>);
      add<Stage::count_rows, Byte>(count_rows<Isa>);
    }
  }

private:
  template <Stage S, class T>
  constexpr void add(StageKernel kernel, unsigned variant = 0) {
    stages[lane_widths * (first_row(S) + variant) + std::countr_zero(sizeof(T))] = kernel;
  }

  template <class T, class Wide, Reach R, bool Checked, bool Shifted = true>
  constexpr void add_extracting(unsigned variant) {
    using Source = Fields<Isa, T, Wide, R, Shifted>;
    if constexpr (owns<R>) {
      add<Stage::extract_plain, T>(extract<Isa, T, Source, Stage::extract_plain>, variant);
    }
    add<Stage::extract_gray, T>(extract<Isa, T, Source, Stage::extract_gray>, variant);
    add<Stage::extract_offset, T>(extract<Isa, T, Source, Stage::extract_offset>, variant);
    if constexpr (Checked) {
      add<Stage::extract_checked, T>(extract<Isa, T, Source, Stage::extract_checked>, variant);
    }
  }

  template <class T, Reach Wanted>
  constexpr void add_reach() {
    constexpr auto variant = static_cast<unsigned>(Wanted);
    constexpr Reach R = Wanted == Reach::far && !Isa::has_windows ? Reach::close : Wanted;
    if constexpr (R == Reach::dense || sizeof(T) > 1) {
      add_extracting<T, T, R, Wanted != Reach::far>(variant);
      if constexpr (R != Reach::swapped) { // the mask is swapped instead
        add<Stage::parity, T>(parity<Isa, T, R>, variant);
      }
      if constexpr (owns<R>) {
        add<Stage::test, T>(test<Isa, T, R>, variant);
      }
      if constexpr (owns<R> && sizeof(T) >= 4) {
        add<Stage::sift, T>(sift<Isa, T, R>, variant);
        add<Stage::compact, T>(compact<Isa, T, R>, variant);
      }
    }
    if constexpr (sizeof(T) < 8) {
      add_extracting<T, Twice<T>, R, false>(narrowed + variant);
    }
  }

  template <class T>
  constexpr void add_lane() {
    for_each_below<reaches>([&]<unsigned R> { add_reach<T, static_cast<Reach>(R)>(); });
    add_extracting<T, T, Reach::dense, true, false>(bare);
    if constexpr (sizeof(T) <= 2) {
      add_extracting<T, Twice<Twice<T>>, Reach::dense, false>(narrowed_twice);
    }
    for_each_below<(sizeof(T) < 4 ? sizeof(T) : 4)>([&]<unsigned Variant> {
      constexpr Reach reach = Variant >= 2 ? Reach::close : Reach::dense;
      if constexpr (owns<reach>) {
        add<Stage::insert, T>(insert < Isa, T, reach, Variant % 2 != 0 >, Variant);
        add<Stage::insert_unmarked, T>(insert_unmarked < Isa, T, reach, Variant % 2 != 0 >,
                                       Variant);
      }
    });
    for_each_below<sizeof(T) == 1 ? 0 : 4>([&]<unsigned Variant> {
      constexpr int windows = sizeof(T) == 2 && Isa::has_windows && Variant % 2 == 0 ? 1 : 2;
      if constexpr (owns<Reach::close> || Variant >= 2) {
        add<Stage::unpack, T>(unpack<Isa, T, windows, Variant >= 2>, Variant);
      }
    });
    if constexpr (owns_all) {
      for_each_below<std::bit_width(sizeof(T))>(
          [&]<unsigned Log2> { add<Stage::widen, T>(widen<Isa, T, Unsigned<1U << Log2>>, Log2); });
      add<Stage::append, T>(append<Isa, T>);
      add<Stage::wrap, T>(wrap<Isa, T>);
      add<Stage::unwrap, T>(unwrap<Isa, T>);
    }
  }
};

} // namespace
} // namespace simdgray::kernels
