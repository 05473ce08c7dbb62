// The stage that loads a field straight from frames of a fixed size, stepping over their headers.
//
// A frame's records seldom fill whole vectors. So stores overlap, in rising order: what one writes
// past the end of a frame, the next frame's first store replaces.
#pragma once

#include "unpack.hpp"

namespace simdgray::kernels {
namespace {

// Prefetches input and output, and stores some of the backlog. A loop calls it for each vector, so
// that the memory is busy all the time.
template <class Isa>
class MemoryTraffic {
public:
  explicit MemoryTraffic(Context &context)
      : in_(context.in_ahead), out_(context.out_ahead), drain_(context.backlog) {}

  // A pass that reads more than a line gives its `length`, and how far `apart` its lines lie.
  void operator()(const Byte *from, const Byte *to, std::size_t length = 0, std::size_t apart = 0) {
    if (in_ != 0) {
      prefetch_lines<Isa>(from + in_);
      prefetch_lines<Isa>(to + out_);
      drain_.some();
      if (apart < length) [[unlikely]] {
        SIMDGRAY_NO_UNROLL
        for (std::size_t at = apart; at < length; at += apart) {
          prefetch_lines<Isa>(from + in_ + at);
        }
      }
    }
  }

private:
  std::size_t in_;
  std::size_t out_;
  Drain<Isa> drain_;
};

template <class Isa, Code C>
auto decoded(auto fields) {
  return C == Code::gray ? Isa::decode(fields) : fields;
}

// Loads and stores a vector of windows, each `step` bytes after the one before. With several
// pieces, each window is joined from the first bytes of that many frames.
template <class Isa, std::size_t Size, std::size_t Pieces>
struct FrameWindows {
  using Bytes = Lanes<Isa, Byte>;
  static constexpr std::size_t count = Isa::size / Size;
  static constexpr std::size_t loads = count * Pieces;
  static constexpr bool has_pieces = Pieces != 1;

  static std::size_t frames_in_each(const Unframe &stage) {
    return has_pieces             ? Pieces
           : Size == window_bytes ? stage.in_short_window
                                  : stage.in_long_window;
  }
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
    return Size != window_bytes ? Isa::permute(x, control) : Isa::shuffle(x, control);
  }
  static void store(Byte *to, std::size_t step, Bytes x) {
    if (count == 1 || step == Size) {
      store_vector(to, x);
    } else {
      [&]<std::size_t... Part>(std::index_sequence<Part...>) {
        (Isa::template store_part<Part>(to + Part * step, x), ...);
      }(std::make_index_sequence<count>());
    }
  }
};

// The loop for frames whose fields fit a window. One shuffle takes the fields of several frames.
template <class Isa, class T, Code C, class Windows>
SIMDGRAY_KERNEL void unframe_short(const Unframe &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  const auto control =
      Windows::load(Windows::has_pieces ? stage.control_of_pieces : stage.control, 0);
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
  MemoryTraffic<Isa> traffic(work.context);
  // Loads must not go far beyond the last frame. So the last pass steps back to end with it. If the
  // frames are too few even for one pass, each is loaded into all windows.
  const bool are_few = work.count < Windows::count * Windows::frames_in_each(stage);
  const std::size_t in_window = are_few ? 0 : Windows::frames_in_each(stage);
  const std::size_t between_pieces = are_few ? 0 : frame_bytes;
  const std::size_t at_once = are_few ? 1 : Windows::count * in_window;
  const std::size_t last = work.count - at_once;
  // A pass reads every cache line of short frames, and one of each long frame. With so few loads
  // that it seldom needs a second line, the test would cost more than it gains.
  const std::size_t apart = frame_bytes > cache_line ? frame_bytes : cache_line;
  const std::size_t fetched = Windows::loads > 2 && stage.fetches ? at_once * frame_bytes : 0;
  const Byte *const last_made = work.out + last * made_bytes;
  SIMDGRAY_NO_UNROLL
  for (const std::size_t first : {std::size_t{0}, last}) {
    const Byte *from = work.in + stage.field.start / 8 + first * frame_bytes;
    Byte *to = work.out + first * made_bytes;
    SIMDGRAY_NO_UNROLL
    do {
      traffic(from, to, fetched, apart);
      const auto bytes = Windows::load_pieces(from, in_window * frame_bytes, between_pieces);
      const Vector fields = shift(as<T>(Windows::shuffle(bytes, control))) & mask;
      Windows::store(to, in_window * made_bytes, as<Byte>(decoded<Isa, C>(fields)));
      from += at_once * frame_bytes;
      to += at_once * made_bytes;
    } while (to < last_made);
  }
}

// Runs unframe_short with the window that takes most frames. False if none has room for a frame.
template <class Isa, class T, Code C>
bool unframe_if_short(const Unframe &stage, const Work &work) {
  const auto in = [&]<std::size_t Size, std::size_t Pieces> {
    unframe_short<Isa, T, C, FrameWindows<Isa, Size, Pieces>>(stage, work);
    return true;
  };
  // A long window's loads and stores cross cache lines, so it is used only if it takes as many
  // frames as a vector of short ones.
  if (Isa::window > window_bytes &&
      stage.in_long_window >= (stage.in_short_window != 0 ? Isa::size / window_bytes : 1)) {
    return in.template operator()<Isa::window, 1>();
  }
  constexpr std::size_t most_pieces = sizeof(T) == 8 ? 2 : 4;
  return stage.in_short_window != 0 &&
         (stage.in_short_window >= stage.pieces ? in.template operator()<window_bytes, 1>()
          : stage.pieces == 2                   ? in.template operator()<window_bytes, 2>()
                              : in.template operator()<window_bytes, most_pieces>());
}

// The loop for longer frames, which goes through each on its own. Each loader gives a vector of
// fields, and the records of all of them together fill whole bytes.
template <class Isa, class T, Code C>
void unframe_long(const Unframe &stage, const Work &work, const auto &...loaders) {
  using Vector = Lanes<Isa, T>;
  const std::size_t advance = sizeof...(loaders) * Vector::size * stage.field.record_bits / 8;
  const std::size_t frame_bytes = stage.frame_bytes;
  const std::size_t made_bytes = stage.count * sizeof(T);
  MemoryTraffic<Isa> traffic(work.context);
  const Byte *frame = work.in + stage.field.start / 8;
  const Byte *const end = work.out + work.count * made_bytes;
  SIMDGRAY_NO_UNROLL
  for (Byte *made = work.out; made != end; frame += frame_bytes) {
    const Byte *from = frame;
    Byte *to = std::exchange(made, made + made_bytes);
    SIMDGRAY_NO_UNROLL
    do {
      traffic(from, to);
      (store_vector(std::exchange(to, to + sizeof(Vector)), decoded<Isa, C>(loaders(from))), ...);
      from += advance;
    } while (to < made);
  }
}

template <class Isa, class T, Code C, Access A, Shift S>
void unframe_whole_bytes(const Unframe &stage, const Work &work) {
  const PackedField &field = stage.field;
  const ItemLayout items{Byte(field.record_bits / 8), field.big_endian != host_is_big_endian};
  const FieldLoader<Isa, T, A, S> fields({items, stage.shifts[0], low_bits(field.width), 0, 0},
                                         nullptr);
  unframe_long<Isa, T, C>(stage, work,
                          [&](const Byte *from) { return fields.of(fields.words.at(from)); });
}

template <class Isa, class T, Code C, class Fields, std::size_t... Part>
void unframe_packed(const Unframe &stage, const Work &work, std::index_sequence<Part...> /*all*/) {
  const PackedField &field = stage.field;
  unframe_long<Isa, T, C>(
      stage, work,
      Fields(field, field.start % 8 + Part * Lanes<Isa, T>::size * field.record_bits)...);
}

template <class Isa, class T, Packing P, Code C>
void unframe(const Unframe &stage, const Work &work) {
  using enum Access;
  const PackedField &field = stage.field;
  if constexpr (shuffles<Isa>) {
    if (unframe_if_short<Isa, T, C>(stage, work)) {
      return;
    }
  }
  const auto whole_bytes = [&]<Access A> {
    stage.shifts[0] == 0 ? unframe_whole_bytes<Isa, T, C, A, Shift::unshifted>(stage, work)
                         : unframe_whole_bytes<Isa, T, C, A, Shift::shifted>(stage, work);
  };
  if constexpr (P == Packing::bits) {
    with_unpacker<Isa, T>(field, [&]<class Fields> {
      unframe_packed<Isa, T, C, Fields>(
          stage, work, std::make_index_sequence<packed_period<Isa, T> / Lanes<Isa, T>::size>());
    });
  } else if (field.record_bits != bits_of<T> && stage.count != 1) {
    unframe_whole_bytes<Isa, T, C, strided, Shift::shifted>(stage, work);
  } else if (sizeof(T) == 1 || field.big_endian == host_is_big_endian) {
    whole_bytes.template operator()<direct>();
  } else if constexpr (sizeof(T) > 1) {
    whole_bytes.template operator()<shuffled>();
  }
}

} // namespace
} // namespace simdgray::kernels
