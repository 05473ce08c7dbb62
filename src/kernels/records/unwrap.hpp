// The stage from indices to continuous positions: a running sum of the moves between them.
#pragma once

#include "kernels/scan.hpp"
#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Gives each faulty record the last sound index, which makes its move zero. Each pass doubles the
// length of the runs that are filled. The index before the first is sound.
template <class Isa, class T>
void hold(Byte *indices, const std::uint64_t *faults, std::size_t count) {
  using Vector = Lanes<Isa, T>;
  for (std::size_t first = 0; first < count; first += group) {
    std::uint64_t open = group_marks(faults, first, count);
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

// The moves from index to index, the shorter way round unless all go forward.
template <class Isa, class T>
class Moves {
  using Vector = Lanes<Isa, T>;

public:
  Moves(const Coding &coding, std::uint64_t max_step)
      : raise(coding.forward || sizeof(T) == 8 ? 0 : top_bit<T>),
        steps_(repeat<Isa, T>(coding.span + 1)), less_steps_(repeat<Isa, T>(~coding.span)) {
    const std::uint64_t farthest = coding.forward ? coding.span : coding.span / 2;
    const std::uint64_t longest = max_step != 0 && max_step < farthest ? max_step : farthest;
    half_ = repeat<Isa, T>(farthest + 1);
    back_ = repeat<Isa, T>(coding.forward ? 0 : longest);
    sound_ = back_ + repeat<Isa, T>(longest);
  }

  [[nodiscard]] Vector between(Vector before, Vector now) const {
    const auto fell = exceeds(before, now);
    const Vector ahead = Isa::add_where(fell, now - before, steps_);
    // Exactly half a cycle goes the way of the plain difference.
    const Vector turning_point = Isa::add_where(fell, half_, repeat<Isa, T>(UINT64_MAX));
    return Isa::add_where(exceeds(ahead, turning_point), ahead, less_steps_);
  }

  [[nodiscard]] auto jumps(Vector move) const {
    return Isa::template bits_of_mask<T>(Isa::above(move + back_, sound_));
  }

  std::uint64_t raise; // a move with this added widens as an unsigned number

private:
  static auto exceeds(Vector a, Vector b) {
    return sizeof(T) < 8 ? Isa::greater(a, b) : Isa::above(a, b);
  }

  Vector steps_;
  Vector less_steps_;
  Vector half_;
  Vector back_;
  Vector sound_;
};

// Lanes of less than 64 bits have three to spare. The moves of one vector of positions therefore
// add up in them, and only those sums are widened.
template <class Isa, class T>
void sum_moves(const Coding &coding, const simdgray_tracker &tracker, const Byte *indices,
               Byte *out, std::size_t count, std::uint64_t *jumps, std::size_t ahead_of_out) {
  using Vector = Lanes<Isa, T>;
  using Positions = Lanes<Isa, std::uint64_t>;
  const Moves<Isa, T> moves(coding, tracker.max_step);
  SlidingWindow<Isa, T, SumUpwards<Isa>, Positions::size> window;
  Positions positions(static_cast<std::uint64_t>(tracker.position));
  for (std::size_t first = 0; first < count; first += group) {
    alignas(Vector) Byte sums[group * sizeof(T)];
    Byte *sum = sums;
    mark_each<Isa, T>(
        jumps + first / group, group, [] {},
        [&] {
          const Vector move =
              moves.between(load_vector<Isa, T>(indices - sizeof(T)), load_vector<Isa, T>(indices));
          indices += sizeof(Vector);
          store_vector(sum, window(move) ^ repeat<Isa, T>(moves.raise));
          sum += sizeof(Vector);
          return moves.jumps(move);
        });
    SIMDGRAY_NO_UNROLL
    for (std::size_t line = 0; line < group; line += cache_line / sizeof tracker.position) {
      prefetch_lines<Isa>(out + ahead_of_out);
      for (std::size_t lane = 0; lane < cache_line / sizeof tracker.position;
           lane += Positions::size) {
        const Positions raised =
            Isa::template widen<std::uint64_t, T>(sums + (line + lane) * sizeof(T));
        positions = positions + Isa::in_register(raised - Positions(moves.raise));
        store_vector(out, positions);
        out += sizeof(Positions);
      }
    }
  }
}

inline std::uint64_t first_position(const Coding &coding, std::uint64_t index) {
  const std::uint64_t reading = index - coding.lowest;
  const std::uint64_t turned =
      reading - coding.home + (reading < coding.home ? coding.span + 1 : 0);
  return coding.wrap ? coding.least + turned : index - coding.bias;
}

// `in` is a strip, which has room for an index before its first.
template <class Isa, class T>
void unwrap(const Unwrap &stage, const Work &work) {
  const auto [in, out, count, context, step] = work;
  const Coding &coding = stage.coding;
  const std::uint64_t *const faults = work.marks_in();
  simdgray_tracker tracker = context.state.trackers[stage.tracker];
  std::size_t unknown = 0; // positions before the stream's first sound record
  if (tracker.started == 0) {
    unknown = faults != nullptr ? find_mark(faults, count, false) : 0;
    const T index = unknown != count ? read<T>(in + unknown * sizeof(T)) : 0;
    tracker.reading = index - coding.origin;
    tracker.position = static_cast<std::int64_t>(first_position(coding, index));
  }
  write(in - sizeof(T), static_cast<T>(tracker.reading + coding.origin));
  if (faults != nullptr) {
    hold<Isa, T>(in, faults, count);
  }
  sum_moves<Isa, T>(coding, tracker, in, out, count, work.marks_out(), context.out_ahead);
  if (unknown != 0) {
    std::memset(out, 0, unknown * sizeof tracker.position);
  }
  if (unknown != count) {
    tracker.position = read<std::int64_t>(out + (count - 1) * sizeof tracker.position);
    tracker.reading = read<T>(in + (count - 1) * sizeof(T)) - coding.origin;
    tracker.started = 1;
    context.state.trackers[stage.tracker] = tracker;
  }
}

} // namespace
} // namespace simdgray::kernels
