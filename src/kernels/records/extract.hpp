// The stage that masks, shifts and decodes one field, of items that are no wider than its values.
// It is the only step of most layouts.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Loads items, and shifts the field of each to the bottom of its lane.
template <class Isa, class T, Access A, Shift S>
class FieldLoader {
public:
  FieldLoader(const Extract &stage, const Byte *from)
      : words(from, stage.items), mask_(stage.mask), shift_(stage.shift) {}

  // Whether the loads are so cheap that one operation less in the loop would show.
  static constexpr bool light = A != Access::strided;
  // The cache lines of values that a pass makes. Two lines of bytes would be more than a group.
  static constexpr std::size_t lines_at_once = sizeof(T) > 1 ? 2 : 1;

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    words.template prefetch<Lines>(distance);
  }

  // The field of each word. It masks before it shifts, so that the load can be an operand of the
  // AND.
  [[nodiscard]] Lanes<Isa, T> of(Lanes<Isa, T> word) const {
    word = word & repeat<Isa, T>(mask_ << shift_);
    return S == Shift::shifted ? Isa::shift_right(word, shift_) : word;
  }

  Lanes<Isa, T> next() { return of(words.next()); }

  Loader<Isa, T, A> words;

private:
  std::uint64_t mask_;
  int shift_;
};

// Calls `loop` with a function that decodes fields of this mask, in as few operations as it can.
template <class Isa, class T, Code C, bool MindsWidth = true>
void with_decoder(std::uint64_t mask, auto loop) {
  if constexpr (C == Code::plain) {
    loop([](auto x) { return x; });
  } else {
    if constexpr (MindsWidth && Isa::template short_bits<T> != 0) {
      if (mask >> Isa::template short_bits<T> == 0) {
        loop([](auto x) { return Isa::decode_short(x); });
        return;
      }
    }
    loop([](auto x) { return Isa::decode(x); });
  }
}

// Decodes the field, and marks the items whose status bits are wrong, in one loop.
template <class Isa, class T, class Reader>
void extract_checked(const Extract &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t lines = sizeof(Vector) == cache_line ? Reader::lines_at_once : 1;
  Reader fields(stage, work.in);
  Byte *out = work.out;
  std::uint64_t *const bitmap = work.bitmap_out();
  const auto loop = [&](auto streams, auto lane_bits, bool flipped) {
    const auto prefetch = [&, in_ahead = work.context.in_ahead,
                           out_ahead = work.context.out_ahead] {
      fields.template prefetch<lines>(in_ahead);
      prefetch_lines<Isa, decltype(streams)::value ? 0 : lines>(out + out_ahead);
    };
    with_decoder<Isa, T, Code::gray, !decltype(streams)::value>(stage.mask, [&](auto decode) {
      fill_bitmap<Isa, T, lines>(bitmap, work.count, prefetch, [&] {
        const Vector word = fields.words.next();
        const Vector values = decode(fields.of(word));
        streams ? Isa::stream_parts(out, values) : store_vector(out, values);
        out += sizeof(Vector);
        return lane_bits(word);
      });
    });
    if (flipped) {
      invert_bitmap<Isa>(bitmap, bitmap, work.count);
    }
  };
  const Vector status = repeat<Isa, T>(stage.status_bits);
  const auto is_clear = [&](Vector word) { return Isa::disjoint(word, status); };
  if (Vector::size > 1 && work.context.streams) {
    loop(std::true_type(), is_clear, !stage.valid_if_any_set);
    return;
  }
  // Without mask registers, one status bit is cheaper to find by shifting it into the lane's sign.
  if constexpr (Reader::light && sizeof(T) > 1 && sizeof(Vector) < cache_line &&
                requires { Isa::top_bits(status); }) {
    if (count_ones(stage.status_bits) == 1) {
      loop(std::false_type(), single_bit<Isa, T>(stage.status_bits), stage.valid_if_any_set);
      return;
    }
  }
  loop(std::false_type(), is_clear, !stage.valid_if_any_set);
}

template <class Isa, class T, class Reader, Decoding D>
void extract(const Extract &stage, const Work &work) {
  const auto store = [&](auto decode) {
    Reader fields(stage, work.in);
    store_each<Isa, T, Reader::lines_at_once>(work, fields, [&] { return decode(fields.next()); });
  };
  if constexpr (D == Decoding::checked) {
    extract_checked<Isa, T, Reader>(stage, work);
  } else if constexpr (D == Decoding::offset) {
    store([invert = repeat<Isa, T>(stage.invert), bias = repeat<Isa, T>(stage.bias)](auto field) {
      return Isa::decode(field ^ invert) - bias;
    });
  } else {
    with_decoder<Isa, T, D == Decoding::gray ? Code::gray : Code::plain>(stage.mask, store);
  }
}

} // namespace
} // namespace simdgray::kernels
