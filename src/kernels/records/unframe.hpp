// The stage that loads a field straight from frames of a fixed size, stepping over their headers.
//
// A frame's records seldom fill whole vectors. So stores overlap, in rising order: what one writes
// past the end of a frame, the next frame's first store replaces.
#pragma once

#include "unpack.hpp"

namespace simdgray::kernels {
namespace {

// How many whole frames lie in the window of one shuffle.
template <class Isa>
unsigned frames_in_window(const Unframe &stage) {
  return Isa::window > window_bytes ? stage.in_long_window : stage.in_short_window;
}

// A vector of windows, each `step` bytes after the one before. With several pieces, a window has 16
// bytes, and is put together from the first bytes of that many frames.
template <class Isa, std::size_t Pieces>
struct FrameWindows {
  static constexpr std::size_t count = Isa::size / (Pieces == 1 ? Isa::window : window_bytes);
  using Bytes = Lanes<Isa, Byte>;

  static Bytes load(const Byte *from, std::size_t step) {
    if constexpr (count == 1) {
      return load_vector<Isa>(from);
    } else {
      return Isa::template load_parts<1>(from, step, 0);
    }
  }
  template <std::size_t Joined = Pieces>
  static Bytes load_pieces(const Byte *from, std::size_t step, std::size_t frame_bytes) {
    if constexpr (Joined == 1) {
      return load(from, step);
    } else {
      return Isa::template zip<window_bytes / Pieces * Joined / 2, 0>(
          load_pieces<Joined / 2>(from, step, frame_bytes),
          load_pieces<Joined / 2>(from + Joined / 2 * frame_bytes, step, frame_bytes));
    }
  }
  static Bytes shuffle(Bytes x, Bytes control) {
    return Pieces == 1 ? Isa::permute(x, control) : Isa::shuffle(x, control);
  }
  static void store(Byte *to, std::size_t step, Bytes x) {
    if constexpr (count == 1) {
      store_vector(to, x);
    } else {
      [&]<std::size_t... Part>(std::index_sequence<Part...>) {
        (Isa::template store_part<Part>(to + Part * step, x), ...);
      }(std::make_index_sequence<count>());
    }
  }
};

// For frames whose fields take no more than a window.
template <class Isa, class T, Code C, std::size_t Pieces>
SIMDGRAY_KERNEL void unframe_short(const Unframe &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  using Windows = FrameWindows<Isa, Pieces>;
  const auto control = Windows::load(Pieces == 1 ? stage.control : stage.control_of_pieces, 0);
  const Vector mask = repeat<Isa, T>(low_bits(stage.field.width));
  const auto shift = [&] {
    if constexpr (sizeof(T) == 1) {
      return [count = int{stage.shifts[0]}](Vector x) { return Isa::shift_right(x, count); };
    } else {
      Byte counts[sizeof(Vector)];
      store_vector(counts, Isa::template widen<T, Byte>(stage.shifts));
      return typename Isa::template LaneShift<T>(as<T>(Windows::load(counts, 0)));
    }
  }();
  const std::size_t frame_bytes = stage.frame_bytes;
  const std::size_t made_bytes = stage.count * sizeof(T);
  const std::size_t in_ahead = work.context.in_ahead;
  const Byte *from = work.in + stage.field.start / 8;
  Byte *to = work.out;
  const Byte *const end = to + work.count * made_bytes;
  with_decoder<Isa, T, C, Pieces == 1>(low_bits(stage.field.width), [&](auto decode) {
    const auto convert = [&](std::size_t in_window, std::size_t between_pieces) {
      const auto bytes = Windows::load_pieces(from, in_window * frame_bytes, between_pieces);
      const Vector fields = shift(as<T>(Windows::shuffle(bytes, control))) & mask;
      Windows::store(to, in_window * made_bytes, as<Byte>(decode(fields)));
    };
    const std::size_t in_window = Pieces == 1 ? frames_in_window<Isa>(stage) : Pieces;
    const std::size_t at_once = Windows::count * in_window;
    // Loads must not go far beyond the last frame, so the last pass steps back to end with it.
    if (work.count >= at_once) {
      const Byte *const last = end - at_once * made_bytes;
      SIMDGRAY_NO_UNROLL
      for (; to < last; from += at_once * frame_bytes, to += at_once * made_bytes) {
        prefetch_lines<Isa>(from + in_ahead);
        convert(in_window, frame_bytes);
      }
      from = work.in + stage.field.start / 8 + (work.count - at_once) * frame_bytes;
      to = work.out + (work.count - at_once) * made_bytes;
      convert(in_window, frame_bytes);
      return;
    }
    SIMDGRAY_NO_UNROLL
    for (; to != end; from += frame_bytes, to += made_bytes) {
      convert(0, 0);
    }
  });
}

// `convert` makes so many items, which fill whole bytes of the frame.
template <class Isa, class T, std::size_t Items>
void unframe_long(const Unframe &stage, const Work &work, auto convert) {
  const std::size_t frame_bytes = stage.frame_bytes;
  const std::size_t advance = Items * stage.field.record_bits / 8;
  const std::size_t made_bytes = stage.count * sizeof(T);
  const std::size_t in_ahead = work.context.in_ahead;
  const Byte *frame = work.in + stage.field.start / 8;
  const Byte *const end = work.out + work.count * made_bytes;
  SIMDGRAY_NO_UNROLL
  for (Byte *made = work.out; made != end; made += made_bytes, frame += frame_bytes) {
    const Byte *from = frame;
    Byte *to = made;
    SIMDGRAY_NO_UNROLL
    do {
      prefetch_lines<Isa>(from + in_ahead);
      convert(from, to);
      from += advance;
      to += Items * sizeof(T);
    } while (to < made + made_bytes);
  }
}

template <class Isa, class T, Access R>
void unframe_whole_bytes(const Unframe &stage, const Work &work, auto decode) {
  const PackedField &field = stage.field;
  const Items items{Byte(field.record_bits / 8), field.big_endian != host_is_big_endian};
  const Loader<Isa, T, R> words(nullptr, items);
  const int shift = stage.shifts[0];
  const auto mask = repeat<Isa, T>(low_bits(field.width) << shift);
  unframe_long<Isa, T, Lanes<Isa, T>::size>(stage, work, [&](const Byte *from, Byte *to) {
    store_vector(to, decode(Isa::shift_right(words.at(from) & mask, shift)));
  });
}

template <class Isa, class T, int Windows, std::size_t... Part>
void unframe_packed(const Unframe &stage, const Work &work, auto decode,
                    std::index_sequence<Part...> /*vectors*/) {
  constexpr std::size_t lanes = Lanes<Isa, T>::size;
  const PackedField &field = stage.field;
  const Unpacker<Isa, T, Windows> parts[] = {
      {field, field.start % 8 + Part * lanes * field.record_bits}...};
  unframe_long<Isa, T, sizeof...(Part) * lanes>(stage, work, [&](const Byte *from, Byte *to) {
    (store_vector(to + Part * lanes * sizeof(T), decode(parts[Part](from))), ...);
  });
}

template <class Isa, class T, Packing P, Code C>
void unframe(const Unframe &stage, const Work &work) {
  const PackedField &field = stage.field;
  if constexpr (shuffles<Isa>) {
    if (const unsigned frames = frames_in_window<Isa>(stage); frames != 0) {
      frames >= stage.pieces ? unframe_short<Isa, T, C, 1>(stage, work)
      : stage.pieces == 2 || sizeof(T) == 8
          ? unframe_short<Isa, T, C, 2>(stage, work)
          : unframe_short<Isa, T, C, sizeof(T) == 8 ? 2 : 4>(stage, work);
      return;
    }
  }
  with_decoder<Isa, T, C>(low_bits(field.width), [&](auto decode) {
    if constexpr (P == Packing::bits) {
      with_windows<Isa, T>(field, [&]<int Windows> {
        unframe_packed<Isa, T, Windows>(
            stage, work, decode,
            std::make_index_sequence<packed_period<Isa, T> / Lanes<Isa, T>::size>());
      });
    } else if (field.record_bits != bits_of<T> && stage.count != 1) {
      unframe_whole_bytes<Isa, T, Access::strided>(stage, work, decode);
    } else if (sizeof(T) == 1 || field.big_endian == host_is_big_endian) {
      unframe_whole_bytes<Isa, T, Access::direct>(stage, work, decode);
    } else if constexpr (sizeof(T) > 1) {
      unframe_whole_bytes<Isa, T, Access::shuffled>(stage, work, decode);
    }
  });
}

} // namespace
} // namespace simdgray::kernels
