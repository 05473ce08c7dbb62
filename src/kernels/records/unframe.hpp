// The stage that loads a field straight from frames of a fixed size, stepping over their headers.
//
// A frame's records seldom fill whole vectors. So stores overlap, in rising order: what one writes
// past the end of a frame, the next frame's first store replaces.
#pragma once

#include "unpack.hpp"

namespace simdgray::kernels {
namespace {

// From every `step` bytes.
template <class Isa>
Lanes<Isa, Byte> load_each_window(const Byte *from, std::size_t step) {
  if constexpr (Isa::window == Isa::size) {
    return load_vector<Isa>(from);
  } else {
    return Isa::template load_parts<1>(from, step, 0);
  }
}

// How many whole frames one shuffle serves.
template <class Isa>
unsigned frames_in_window(const Unframe &stage) {
  unsigned frames = 0;
  if constexpr (shuffles<Isa>) {
    frames = Isa::window > window_bytes ? stage.in_long_window : stage.in_short_window;
  }
  return frames;
}

template <class Isa, class T, Code C>
SIMDGRAY_KERNEL void unframe_short(const Unframe &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t windows = Isa::size / Isa::window;
  const std::size_t frames = frames_in_window<Isa>(stage);
  const std::size_t in_step = frames * stage.frame_bytes;
  const std::size_t out_step = frames * stage.count * sizeof(T);
  const auto control = load_each_window<Isa>(stage.control, 0);
  const Vector mask = repeat<Isa, T>(low_bits(stage.field.width));
  const auto shift = [&] {
    if constexpr (sizeof(T) == 1) {
      return [count = int{stage.shifts[0]}](Vector x) { return Isa::shift_right(x, count); };
    } else {
      Byte counts[sizeof(Vector)];
      store_vector(counts, Isa::template widen<T, Byte>(stage.shifts));
      return typename Isa::template LaneShift<T>(as<T>(load_each_window<Isa>(counts, 0)));
    }
  }();
  const std::size_t in_ahead = work.context.in_ahead;
  const Byte *from = work.in + stage.field.start / 8;
  Byte *to = work.out;
  const Byte *const end = to + work.count * stage.count * sizeof(T);
  with_decoder<Isa, T, C>(low_bits(stage.field.width), [&](auto decode) {
    const auto convert = [&](std::size_t from_step, std::size_t to_step) {
      const Vector words = as<T>(Isa::permute(load_each_window<Isa>(from, from_step), control));
      Isa::store_windows(to, to_step, as<Byte>(decode(shift(words) & mask)));
    };
    SIMDGRAY_NO_UNROLL
    for (; to + (windows - 1) * out_step < end;
         from += windows * in_step, to += windows * out_step) {
      prefetch_lines<Isa>(from + in_ahead);
      convert(in_step, out_step);
    }
    // The next window might begin far beyond the last frame.
    SIMDGRAY_NO_UNROLL
    for (; windows > 1 && to < end; from += in_step, to += out_step) {
      convert(0, 0);
    }
  });
}

// One item of each frame, such as a field of its header.
template <class Isa, class T, Code C>
SIMDGRAY_KERNEL void unframe_singly(const Unframe &stage, const Work &work) {
  const PackedField &field = stage.field;
  const std::uint64_t mask = low_bits(field.width);
  const unsigned shift = field.big_endian ? 64 - field.start % 8 - field.width : field.start % 8;
  const auto copy = [&, stride = stage.frame_bytes, count = work.count, to = work.out](auto order) {
    const Byte *from = work.in + field.start / 8;
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < count; ++i, from += stride) {
      write(to + i * sizeof(T), static_cast<T>(order(read<std::uint64_t>(from)) >> shift & mask));
    }
  };
  field.big_endian != host_is_big_endian ? copy([](std::uint64_t x) { return byte_swapped(x); })
                                         : copy([](std::uint64_t x) { return x; });
  if constexpr (C == Code::gray) {
    Loader<Isa, T> codes(work.out);
    store_each<Isa, T>(work, NoPrefetch{}, [&] { return Isa::decode(codes.next()); });
  }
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
  constexpr std::size_t singly_below = 3; // items in a window
  const PackedField &field = stage.field;
  if (stage.count == 1 && frames_in_window<Isa>(stage) < singly_below) {
    unframe_singly<Isa, T, C>(stage, work);
    return;
  }
  if constexpr (shuffles<Isa>) {
    if (frames_in_window<Isa>(stage) != 0) {
      unframe_short<Isa, T, C>(stage, work);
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
    } else if (sizeof(T) == 1 ||
               (field.record_bits == bits_of<T> && field.big_endian == host_is_big_endian)) {
      unframe_whole_bytes<Isa, T, Access::direct>(stage, work, decode);
    } else if constexpr (sizeof(T) > 1) {
      field.record_bits == bits_of<T>
          ? unframe_whole_bytes<Isa, T, Access::shuffled>(stage, work, decode)
          : unframe_whole_bytes<Isa, T, Access::strided>(stage, work, decode);
    }
  });
}

} // namespace
} // namespace simdgray::kernels
