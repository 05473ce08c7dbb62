// The stage that unwraps indices into continuous positions. It takes the move from each index to
// the next, the shorter way round the cycle, and then their prefix sum.
#pragma once

#include "bitmaps.hpp"
#include "kernels/scan.hpp"

namespace simdgray::kernels {
namespace {

// A forward fill: gives each faulty record the last valid index, which makes its move zero. Each
// pass doubles the length of the runs that are filled. The index before the first must be valid.
template <class Isa, class T>
void hold(Byte *indices, const std::uint64_t *faults, std::size_t count) {
  using Vector = Lanes<Isa, T>;
  for (std::size_t first = 0; first < count; first += group) {
    std::uint64_t open = group_bits(faults, first, count);
    for (std::size_t reach = 1; open != 0; reach *= 2) {
      SIMDGRAY_NO_UNROLL
      for (std::size_t end = group; end >= reach; end -= Vector::size) {
        const std::size_t lane = end - Vector::size;
        Byte *const at = indices + (first + lane) * sizeof(T);
        store_vector(at, Isa::select(Isa::template mask_of<T>(open >> lane),
                                     load_vector<Isa, T>(at - reach * sizeof(T)),
                                     load_vector<Isa, T>(at)));
      }
      open &= open << (reach - 1) << 1;
    }
  }
}

// Works out the moves from index to index: the shorter way round, unless all go forward.
template <class Isa, class T>
class Moves {
  using Vector = Lanes<Isa, T>;

public:
  Moves(const Coding &coding, std::uint64_t max_step)
      : steps_(repeat<Isa, T>(coding.span + 1)), less_steps_(repeat<Isa, T>(~coding.span)) {
    const std::uint64_t farthest = coding.forward ? coding.span : coding.span / 2;
    const std::uint64_t longest = max_step != 0 && max_step < farthest ? max_step : farthest;
    highest_ = repeat<Isa, T>(farthest + 1);
    lowest_ = repeat<Isa, T>(coding.forward ? 0 : ~farthest);
    back_ = repeat<Isa, T>(coding.forward ? 0 : longest);
    valid_ = back_ + repeat<Isa, T>(longest);
  }

  // A move of exactly half a cycle goes the way of the plain difference.
  [[nodiscard]] Vector between(Vector before, Vector now) const {
    const Vector plain = now - before;
    if constexpr (sizeof(T) < 8) {
      return Isa::add_where(Isa::greater(plain, highest_),
                            Isa::add_where(Isa::greater(lowest_, plain), plain, steps_),
                            less_steps_);
    } else { // the widest indices leave no bit for the sign of their difference
      const auto fell = Isa::above(before, now);
      const Vector ahead = Isa::add_where(fell, plain, steps_);
      const Vector turning_point = Isa::add_where(fell, highest_, repeat<Isa, T>(UINT64_MAX));
      return Isa::add_where(Isa::above(ahead, turning_point), ahead, less_steps_);
    }
  }

  [[nodiscard]] auto jumps(Vector move) const {
    return Isa::template bits_of_mask<T>(Isa::above(move + back_, valid_));
  }

  // Moves wait in memory for their widening to 64 bits. An instruction set that cannot extend their
  // sign stores them with the top bit flipped, and subtracts that again from the wide lanes.
  static void store(Byte *to, Vector moves) { store_vector(to, moves ^ repeat<Isa, T>(flipped)); }
  static Lanes<Isa, std::uint64_t> load_wide(const Byte *from) {
    if constexpr (extends_sign && sizeof(T) < 8) {
      return Isa::template widen_signed<T>(from);
    } else {
      // Without in_register, the compiler makes each sum wait for two operations of the one before.
      return Isa::in_register(Isa::template widen<std::uint64_t, T>(from) -
                              repeat<Isa, std::uint64_t>(flipped));
    }
  }

private:
  static constexpr bool extends_sign = requires { &Isa::template widen_signed<T>; };
  static constexpr std::uint64_t flipped = extends_sign || sizeof(T) == 8 ? 0 : top_bit<T>;

  Vector steps_;
  Vector less_steps_;
  Vector highest_; // the range of the differences that need no cycle added or taken away
  Vector lowest_;
  Vector back_;
  Vector valid_;
};

// The prefix sum of the moves. Returns the last position.
//
// A lane of less than 64 bits has room for the sum of eight moves. So the moves are first summed in
// their narrow lanes, over a sliding window as long as a vector of positions. Each position is then
// the one a vector before it plus one such sum, and only the sums are widened.
template <class Isa, class T>
std::int64_t sum_moves(const Coding &coding, const simdgray_tracker &tracker, const Work &work) {
  using Vector = Lanes<Isa, T>;
  using Positions = Lanes<Isa, std::uint64_t>;
  const Moves<Isa, T> moves(coding, tracker.max_step);
  SlidingWindow<Isa, T, SumUpwards<Isa>, Positions::size> window;
  Positions positions(static_cast<std::uint64_t>(tracker.position));
  const Byte *indices = work.in;
  Byte *out = work.out;
  std::uint64_t *const jumps = work.bitmap_out();
  const std::size_t ahead = work.context.out_ahead;
  const bool streams = work.context.streams;
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    const std::size_t length = count - first < group ? count - first : group;
    alignas(Vector) Byte sums[group * sizeof(T)];
    Byte *sum = sums;
    fill_bitmap<Isa, T>(
        jumps + first / group, length, [] {},
        [&] {
          const Vector move =
              moves.between(load_vector<Isa, T>(indices - sizeof(T)), load_vector<Isa, T>(indices));
          indices += sizeof(Vector);
          moves.store(std::exchange(sum, sum + sizeof(Vector)), window(move));
          return moves.jumps(move);
        });
    constexpr std::size_t in_line = cache_line / sizeof tracker.position;
    constexpr std::size_t vectors = in_line / Positions::size;
    SIMDGRAY_NO_UNROLL
    for (std::size_t row = 0; row < length; row += in_line, out += cache_line) {
      Positions line[vectors];
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < vectors; ++i) {
        line[i] = positions =
            positions + moves.load_wide(sums + (row + i * Positions::size) * sizeof(T));
      }
      if (streams) {
        stream_each<Isa, 2>(out, line);
      } else {
        prefetch_lines<Isa>(out + ahead);
        SIMDGRAY_UNROLL
        for (std::size_t i = 0; i < vectors; ++i) {
          store_vector(out + i * sizeof(Positions), line[i]);
        }
      }
    }
  }
  Byte last[sizeof positions];
  store_vector(last, positions);
  return read<std::int64_t>(last + sizeof last - sizeof(std::int64_t));
}

// Gives only the last position, for scouting. That takes one addition for each vector of moves.
template <class Isa, class T>
std::int64_t last_position(const Coding &coding, const simdgray_tracker &tracker,
                           const Work &work) {
  using Vector = Lanes<Isa, T>;
  using Positions = Lanes<Isa, std::uint64_t>;
  constexpr std::size_t at_once = 8 * Vector::size < group ? 8 * Vector::size : group;
  const Moves<Isa, T> moves(coding, 0);
  Positions totals(std::uint64_t{0});
  const Byte *indices = work.in;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0, count = work.count; first < count; first += at_once) {
    Vector sum(T{0});
    SIMDGRAY_NO_UNROLL
    for (std::size_t i = 0; i < at_once; i += Vector::size, indices += sizeof sum) {
      sum = sum +
            moves.between(load_vector<Isa, T>(indices - sizeof(T)), load_vector<Isa, T>(indices));
    }
    Byte sums[sizeof sum];
    moves.store(sums, sum);
    for (std::size_t at = 0; at < sizeof sum; at += Positions::size * sizeof(T)) {
      totals = totals + moves.load_wide(sums + at);
    }
  }
  std::uint64_t lanes[Positions::size];
  store_vector(reinterpret_cast<Byte *>(lanes), totals);
  auto position = static_cast<std::uint64_t>(tracker.position);
  for (const std::uint64_t lane : lanes) {
    position += lane;
  }
  return static_cast<std::int64_t>(position);
}

// The position of a stream's first valid record.
inline std::uint64_t first_position(const Coding &coding, std::uint64_t index) {
  const std::uint64_t reading = index - coding.lowest;
  const std::uint64_t turned =
      reading - coding.home + (reading < coding.home ? coding.span + 1 : 0);
  return coding.wrap ? coding.least + turned : index - coding.bias;
}

// The input must be a scratch buffer, as the index before the first is put just before it.
template <class Isa, class T>
void unwrap(const Unwrap &stage, const Work &work) {
  const auto [in, out, count, context, step] = work;
  const Coding &coding = stage.coding;
  const std::uint64_t *const faults = work.bitmaps_in();
  simdgray_tracker tracker = context.state.trackers[stage.tracker];
  std::size_t unknown = 0; // the positions before the stream's first valid record
  if (tracker.started == 0) {
    unknown = faults != nullptr ? find_bit(faults, count, false) : 0;
    const T index = unknown != count ? read<T>(in + unknown * sizeof(T)) : 0;
    tracker.reading = index - coding.origin;
    tracker.position = static_cast<std::int64_t>(first_position(coding, index));
  }
  write(in - sizeof(T), static_cast<T>(tracker.reading + coding.origin));
  if (faults != nullptr) {
    hold<Isa, T>(in, faults, count);
  }
  // The last group is filled up with records that do not move, so the last lane has the last
  // position.
  const T last = read<T>(in + (count - 1) * sizeof(T));
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = count, end = padded(count); i < end; i += Lanes<Isa, T>::size) {
    store_vector(in + i * sizeof(T), repeat<Isa, T>(last));
  }
  tracker.position = context.is_scouting ? last_position<Isa, T>(coding, tracker, work)
                                         : sum_moves<Isa, T>(coding, tracker, work);
  if (unknown != 0) {
    std::memset(out, 0, unknown * sizeof tracker.position);
  }
  if (unknown != count) {
    tracker.reading = last - coding.origin;
    tracker.started = 1;
    context.state.trackers[stage.tracker] = tracker;
  }
}

} // namespace
} // namespace simdgray::kernels
