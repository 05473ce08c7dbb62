// The stage that writes records. It packs fields into words and transposes the words into items of
// any size, which is the reverse of the gather stage.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Makes the words of a block of rows in registers, one term after another, and stores them once.
// The terms are known only at run time, so each is a jump to the code for its kind.
template <class Isa, class Word, std::size_t Words, Access A>
class Packer {
  using Vector = Lanes<Isa, Word>;
  // A block of eight vectors repays the jumps. Items of four words leave registers for only four.
  static constexpr std::size_t usual_vectors = Words == 4 ? 4 : 8;
  // The numbers of the kinds of term whose values are no wider than the words.
  static constexpr std::make_integer_sequence<
      unsigned, Term::Kind(lane_of(2 * sizeof(Word)), Code::plain, Move::up).number>
      kinds{};

public:
  Packer(const Deposit &stage, const Context &context)
      : stage_(stage), place_(stage), in_ahead_(context.in_ahead), out_ahead_(context.out_ahead),
        streams_(context.streams) {}

  // Packs whole groups of rows. It stops before a block with a value that is too wide, and returns
  // that row.
  SIMDGRAY_KERNEL std::size_t pack(const Byte *const *inputs, Byte *out, std::size_t row,
                                   std::size_t end) const {
    row = pack_blocks<usual_vectors>(inputs, out, row, end);
    if constexpr (usual_vectors * Vector::size > group) {
      row = pack_blocks<group / Vector::size>(inputs, out, row, end);
    }
    return row;
  }

private:
  template <std::size_t Vectors>
  std::size_t pack_blocks(const Byte *const *inputs, Byte *out, std::size_t row,
                          std::size_t end) const {
    const auto place = place_;
    const std::size_t stride = A == Access::strided ? stage_.stride : Words * sizeof(Word);
    SIMDGRAY_NO_UNROLL
    for (; row + Vectors * Vector::size <= end; row += Vectors * Vector::size) {
      Vector words[Words][Vectors];
      Vector excess(Word{0});
      std::size_t term = 0;
      SIMDGRAY_UNROLL
      for (std::size_t word = 0; word < Words; ++word) {
        SIMDGRAY_UNROLL
        for (Vector &each : words[word]) {
          each = repeat<Isa, Word>(stage_.constants[word]);
        }
        SIMDGRAY_NO_UNROLL
        for (; term < stage_.ends[word]; ++term) {
          add(kinds, stage_.terms[term], inputs[term], row, words[word], excess);
        }
        if (stage_.swaps) {
          each_of(words[word], [](Vector x) { return Isa::swap_bytes(x); });
        }
      }
      if (!all_disjoint<Isa>(excess, excess)) [[unlikely]] {
        break;
      }
      Byte *to = out + row * stride;
      if (A == Access::direct && streams_) {
        stream_each<Isa, 2>(to, words[0]);
        continue;
      }
      if (out_ahead_ != 0) {
        prefetch_lines<Isa, sizeof words / cache_line>(to + out_ahead_);
      }
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < Vectors; ++i, to += Vector::size * stride) {
        if constexpr (A == Access::direct) {
          store_vector(to, words[0][i]);
        } else {
          [&]<std::size_t... W>(std::index_sequence<W...>) {
            place(to, {words[W][i]...});
          }(std::make_index_sequence<Words>());
        }
      }
    }
    return row;
  }

  template <std::size_t Vectors>
  [[gnu::always_inline]] static void each_of(Vector (&words)[Vectors], auto change) {
    SIMDGRAY_UNROLL
    for (Vector &word : words) {
      word = change(word);
    }
  }

  // Whether the code for one kind of term is also that for another. The oldest backends shift by 0
  // rather than have code for no shift, which keeps the library small.
  template <unsigned Kind>
  [[gnu::always_inline]] static bool serves(unsigned kind) {
    constexpr Move way = Term::Kind::choice<Move>(Kind);
    if constexpr (!shuffles<Isa> && way == Move::up) {
      constexpr Term::Kind unshifted(Term::Kind::choice<Lane>(Kind), Term::Kind::choice<Code>(Kind),
                                     Move::none);
      return kind == Kind || kind == unshifted.number;
    } else {
      return (shuffles<Isa> || way != Move::none) && kind == Kind;
    }
  }

  // Picks the code for a term's kind. Compilers turn this fold into a jump table.
  template <unsigned... Kind>
  [[gnu::always_inline]] void add(std::integer_sequence<unsigned, Kind...> /*all*/,
                                  const Term &term, auto &&...rest) const {
    const unsigned kind = term.kind;
    static_cast<void>(((serves<Kind>(kind) && (add<Kind>(term, rest...), true)) || ...));
  }

  // XORs one term into the words. `excess` collects the bits of the values that lie beyond their
  // field.
  template <unsigned Kind, std::size_t Vectors>
  [[gnu::always_inline]] void add(const Term &term, const Byte *input, std::size_t row,
                                  Vector (&words)[Vectors], Vector &excess) const {
    using Value = Unsigned<bytes_of(Term::Kind::choice<Lane>(Kind))>;
    constexpr Code C = Term::Kind::choice<Code>(Kind);
    constexpr Move Way = Term::Kind::choice<Move>(Kind);
    const Byte *const from = input + row * sizeof(Value);
    constexpr std::size_t bytes = Vectors * Vector::size * sizeof(Value);
    if (in_ahead_ != 0) {
      prefetch_lines<Isa, (bytes + cache_line - 1) / cache_line>(from + in_ahead_);
    }
    // Narrow values are checked before they are widened, as they then take fewer vectors.
    constexpr bool is_narrow = sizeof(Value) < sizeof(Word);
    Vector seen(Word{0});
    SIMDGRAY_UNROLL
    for (std::size_t at = 0; is_narrow && at < bytes; at += sizeof seen) {
      seen = seen | load_vector<Isa, Word>(from + at);
    }
    Widened<Isa, Word, Value> values{from};
    each_of(words, [&, shift = term.shift](Vector word) {
      Isa::keep_order();
      const Vector value = Isa::in_register(values.next());
      seen = is_narrow ? seen : Isa::in_register(seen | value);
      const Vector code = C == Code::gray ? Isa::encode(value) : value;
      return word ^ (Way == Move::none ? code
                     : Way == Move::up ? Isa::shift_left(code, shift)
                                       : Isa::shift_right(code, shift));
    });
    excess = excess | (seen & repeat<Isa, Word>(term.beyond));
  }

  const Deposit &stage_;
  typename Isa::template Placer<Words, A> place_;
  std::size_t in_ahead_;
  std::size_t out_ahead_;
  bool streams_;
};

// Copies a group of values, with zeros for those that are too wide, and returns a bit for each of
// those.
template <class Isa, class Value>
SIMDGRAY_KERNEL std::uint64_t copy_fitting(const Byte *from, Dword mask, Byte *to) {
  using Vector = Lanes<Isa, Value>;
  std::uint64_t bitmap = 0;
  SIMDGRAY_NO_UNROLL
  for (std::size_t row = 0; row < group; row += Vector::size) {
    const Vector value = load_vector<Isa, Value>(from + row * sizeof(Value));
    const auto is_too_wide = Isa::above(value, repeat<Isa, Value>(mask));
    store_vector(to + row * sizeof(Value), Isa::select(is_too_wide, Vector(Value{0}), value));
    bitmap |= std::uint64_t{Isa::template bits_of_mask<Value>(is_too_wide)} << row;
  }
  return bitmap;
}

// Values that are too wide are rare. A group that has one is packed again, from copies without it.
template <class Isa, class Word, std::size_t Words, Access A>
void deposit(const Deposit &stage, const Work &work) {
  const std::size_t terms = stage.ends[Words - 1];
  const Byte *inputs[most_terms];
  for (std::size_t i = 0; i < terms; ++i) {
    inputs[i] = work.input(i);
  }
  if (work.step.bitmap_out != work.step.bitmaps_in[0]) {
    clear_bitmap<Isa>(work.bitmap_out(), work.count);
  }
  const Packer<Isa, Word, Words, A> packer(stage, work.context);
  Byte *const out = work.out + stage.window;
  const std::size_t end = padded(work.count);
  for (std::size_t row = 0; (row = whole_groups(packer.pack(inputs, out, row, end))) != end;
       row += group) {
    Byte fitting[most_terms][group * sizeof(Word)];
    const Byte *copies[most_terms];
    for (std::size_t i = 0; i < terms; ++i) {
      const std::size_t size = work.step.in[i].bytes;
      const auto copy = size == 1   ? copy_fitting<Isa, Byte>
                        : size == 2 ? copy_fitting<Isa, Slice>
                                    : copy_fitting<Isa, Dword>;
      work.bitmap_out()[row / group] |=
          copy(inputs[i] + row * size, ~stage.terms[i].beyond, fitting[i]);
      copies[i] = fitting[i];
    }
    packer.pack(copies, out + row * stage.stride, 0, group);
  }
}

} // namespace
} // namespace simdgray::kernels
