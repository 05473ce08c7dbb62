// Builds a backend's table of kernels at compile time, with each variant of each stage that a plan
// can ask for.
#pragma once

#include "assemble.hpp"
#include "check.hpp"
#include "copy.hpp"
#include "deposit.hpp"
#include "encode.hpp"
#include "extract.hpp"
#include "filter_slices.hpp"
#include "fit.hpp"
#include "gather.hpp"
#include "insert.hpp"
#include "keep.hpp"
#include "references.hpp"
#include "repeat.hpp"
#include "unframe.hpp"
#include "unwrap_channels.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

template <class Stage>
using StageFunction = void (*)(const Stage &, const Work &);

// Gives a stage's function the signature that all kernels share.
template <class Stage, StageFunction<Stage> Function>
SIMDGRAY_KERNEL void kernel(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  Function(*reinterpret_cast<const Stage *>(step.constants), {in, out, count, context, step});
}

// Loads a field of packed frames, and then decodes it in place. The scalar backend does so, as
// compilers can vectorise only the second loop.
template <class Isa, class T>
void unframe_then_decode(const Unframe &stage, const Work &work) {
  kernel<Unframe, unframe<Isa, T, Packing::bits, Code::plain>>(work.step, work.in, work.out,
                                                               work.count, work.context);
  Loader<Isa, T> fields(work.out);
  store_each<Isa, T>(work.with(work.out, work.count * stage.count), fields,
                     [&] { return Isa::decode(fields.next()); });
}

template <auto Function>
constexpr std::integral_constant<decltype(Function), Function> use;

template <Lane L>
using Of = Unsigned<bytes_of(L)>;

// The stages that a backend compiles for itself. It borrows the others from the backend that it
// extends.
enum class OwnStages : Byte { decoding, decoding_and_moving, all };

template <class Isa, OwnStages Owned = OwnStages::all>
class StageTable : public RecordKernels {
public:
  consteval explicit StageTable(const RecordKernels *extended = nullptr)
      : RecordKernels{{},
                      extended,
                      kernels::report<Isa>,
                      stream_backlog<Isa>,
                      join_parts<Isa>,
                      Isa::finish_streaming,
                      Isa::can_stream,
                      sizeof(Lanes<Isa, Byte>) == cache_line} {
    add_decoding();
    if constexpr (moves) {
      add_moving();
    }
    if constexpr (owns_all) {
      add_the_rest();
    }
    if constexpr (is_scalar) { // these take one item at a time, so all backends borrow them
      add<Put>([]<unsigned Size> { return use<put<Size>>; });
      add<ExpandBitmap>([]<auto...> { return use<expand_bitmap>; });
      add<CheckCrc>([]<auto...> { return use<check_crc>; });
      add<MarkDamaged>([]<auto...> { return use<mark_damaged>; });
      add<FitWide>([]<auto...> { return use<fit_wide>; });
      add<TakeSources>([]<Lane L> {
        if constexpr (L != Lane::u8) {
          return use<take_sources<bytes_of(L)>>;
        }
      });
    }
  }

private:
  static constexpr bool is_scalar = Lanes<Isa, Byte>::size == 1;
  static constexpr bool owns_all = Owned == OwnStages::all;
  static constexpr bool moves = Owned != OwnStages::decoding;
  static constexpr bool owns(Access access) { return access == Access::strided ? moves : owns_all; }
  static constexpr bool owns(Stride stride) {
    return bytes_of(stride) <= Isa::longest_shuffled ? moves : owns_all;
  }
  // Without a shuffle, vectors gain little or nothing in some stages, which are then borrowed.
  static constexpr bool shuffles_or_is_scalar = shuffles<Isa> || is_scalar;
  // Whether the instruction set can compress these lanes. If not, it borrows the stages that need
  // to.
  static constexpr bool compresses(Lane lane) {
    return lane != Lane::u8 && Isa::narrowest_compressed <= bytes_of(lane);
  }
  // These two name the variant whose kernel also serves the given one, where the instruction set
  // would compile both to the same code.
  static constexpr Access compiled(Access access) {
    return access == Access::shuffled && !Isa::minds_access ? Access::strided : access;
  }
  static constexpr Stride compiled(Stride stride, Access access) {
    return access != Access::strided || bytes_of(stride) <= Isa::longest_shuffled ? stride
                                                                                  : Stride::larger;
  }
  static constexpr bool can_have(Stride stride, Access access) {
    return access == Access::strided ? stride != Stride::b2 : stride <= Stride::b8;
  }

  // Enters a stage. `choose` takes each variant's choices, and returns `use` of its function, or
  // nothing if that variant is borrowed or never planned.
  template <class Stage>
  constexpr void add(auto choose) {
    Stage::Variant::for_each([&]<auto... Chosen> {
      using Used = decltype(choose.template operator()<Chosen...>());
      if constexpr (!std::is_void_v<Used>) {
        stages[kernel_number<Stage>({Chosen...})] = kernel<Stage, Used::value>;
      }
    });
  }

  constexpr void add_decoding() {
    add<Pick>([]<Lane L, Narrowing N, Stride S, Access A, Code C> {
      using Value = Unsigned<bytes_of(L) / (N == Narrowing::half ? 2 : 1)>;
      if constexpr (L != Lane::u8 && bytes_of(S) > sizeof(Value) && can_have(S, A) &&
                    (A != Access::direct || bytes_of(S) == bytes_of(L)) &&
                    (C == Code::gray || owns(S))) {
        return use<pick<Isa, Value, Of<L>, compiled(S, A), compiled(A), C>>;
      }
    });
    add<Mirror>([]<auto...> { return use<mirror<Isa>>; });
    add<Unpack>([]<Lane L, Length N, Code C> {
      if constexpr (N == Length::long_records && L == Lane::u64 && C == Code::plain && is_scalar) {
        return use<unpack_long>;
      } else if constexpr (N == Length::short_records && L != Lane::u8 &&
                           (C == Code::gray || moves) && shuffles_or_is_scalar) {
        return use<unpack<Isa, Of<L>, C>>;
      }
    });
    add<Unframe>([]<Lane L, Packing P, Code C> {
      if constexpr ((P == Packing::bytes || (L != Lane::u8 && shuffles_or_is_scalar)) &&
                    (C == Code::gray || moves)) {
        if constexpr (is_scalar && C == Code::gray && P == Packing::bits) {
          return use<unframe_then_decode<Isa, Of<L>>>;
        } else {
          return use<unframe<Isa, Of<L>, P, C>>;
        }
      }
    });
    add<Compose>([]<Lane L, unsigned Count, Code C> {
      if constexpr (L <= Lane::u16 && Count > 1 && (C == Code::gray || owns_all)) {
        return use<compose<Isa, Of<L>, Count, C>>;
      }
    });
    add<Extract>([]<Lane L, Access A, Shift S, Decoding D> {
      if constexpr ((A == Access::direct || (L != Lane::u8 && S == Shift::shifted)) &&
                    (D != Decoding::plain || owns(A))) {
        return use<extract<Isa, Of<L>, FieldLoader<Isa, Of<L>, A, S>, D>>;
      }
    });
    add<Parity>([]<Lane L> { return use<parity<Isa, Of<L>>>; });
  }

  constexpr void add_moving() {
    add<Gather>([]<Stride S, Access A, unsigned Count> {
      // With a shuffle, the strided form serves all strides: whole loads would need a permute for
      // each slice, which eats up their gain.
      if constexpr (S != Stride::b2 && can_have(S, A) && A != Access::direct &&
                    2 * Count <= bytes_of(S) && owns(S)) {
        return use<gather<Isa, compiled(S, A), shuffles<Isa> ? Access::strided : A, Count>>;
      }
    });
    add<Filter>([]<Lane L, Access A, unsigned Tests> {
      if constexpr (compresses(L) && (owns(A) || L == Lane::u16)) {
        return use<filter<Isa, Of<L>, A, Tests>>;
      }
    });
    add<FilterSlices>([]<Access A, unsigned Count, Leaves L> {
      if constexpr (A != Access::direct && compresses(Lane::u16)) {
        return use<filter_slices<Isa, compiled(A), Count, L>>;
      }
    });
    add<Compact>([]<Lane L, unsigned Count> {
      if constexpr (compresses(L) && (L == Lane::u16 || (Count == 1 && owns_all))) {
        return use<compact<Isa, Of<L>, Count>>;
      }
    });
    add<Insert>([]<Lane L, Access A, Order O, Selection F> {
      if constexpr ((A == Access::direct || (A == Access::strided && L > Lane::u16)) && owns(A) &&
                    (O == Order::host || L != Lane::u8)) {
        return use<insert<Isa, Of<L>, A, O, F>>;
      }
    });
  }

  constexpr void add_the_rest() {
    add<Deposit>([]<Stride S, Access A> {
      using Word = std::conditional_t<S == Stride::b2, Slice, Dword>;
      constexpr Access of_full_items = S <= Stride::b4 ? Access::direct : Access::shuffled;
      if constexpr (S <= Stride::b16 &&
                    (A == Access::strided ? S != Stride::b2 : A == of_full_items)) {
        // A single lane is stored in the same way, whatever the stride.
        constexpr Access stored = is_scalar && A == Access::shuffled ? Access::strided : A;
        return use<deposit<Isa, Word, bytes_of(S) / sizeof(Word), stored>>;
      }
    });
    add<CountRows>([]<auto...> { return use<count_rows<Isa>>; });
    add<Iota>([]<Selection F> { return use<iota<Isa, F>>; });
    add<HeaderWord>([]<Selection F> {
      if constexpr (compresses(Lane::u32)) {
        return use<header_word<Isa, F>>;
      }
    });
    add<Repeat>([]<Lane L, Selection F> { return use<repeat_each<Isa, Of<L>, F>>; });
    add<LookUp>([]<unsigned Count, Combine C> { return use<look_up<Isa, Count, C>>; });
    add<Widen>([]<Lane To, Lane From> {
      if constexpr (From <= To) {
        return use<widen<Isa, Of<To>, Of<From>>>;
      }
    });
    add<Wrap>([]<Lane L> { return use<wrap<Isa, Of<L>>>; });
    add<Unwrap>([]<Lane L> { return use<unwrap<Isa, Of<L>>>; });
    add<UnwrapChannels>([]<Lane L> { return use<unwrap_channels<Isa, Of<L>>>; });
    add<FindSources>([]<auto...> { return use<find_sources>; });
    add<Recall>([]<Lane L, Gives G> {
      if constexpr (shuffles_or_is_scalar) {
        return use<recall<Isa, Of<L>, G>>;
      }
    });
    add<Blank>([]<Lane L> { return use<blank<Isa, Of<L>>>; });
    add<Subtract>([]<Lane L> { return use<subtract<Isa, Of<L>>>; });
    add<Near>([]<Lane L> { return use<bring_near<Isa, Of<L>>>; });
    add<Test>([]<Lane L, Order O> {
      if constexpr (O == Order::host || L != Lane::u8) {
        return use<test<Isa, Of<L>, O == Order::host ? Access::direct : Access::shuffled>>;
      }
    });
    add<MergeBitmaps>([]<auto...> { return use<merge_bitmaps<Isa>>; });
    add<Fit>([]<Lane To, Lane From> {
      if constexpr (To <= From) {
        return use<fit<Isa, Of<To>, Of<From>>>;
      }
    });
    add<Encode>([]<Lane L> { return use<encode<Isa, Of<L>>>; });
    add<Modulo>([]<auto...> { return use<modulo<Isa>>; });
  }
};

} // namespace
} // namespace simdgray::kernels
