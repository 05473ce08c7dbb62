// How threads share a stream in which each row may depend on all before it. It is a parallel prefix
// computation with speculation.
//
// Each thread reads one part, and needs the state of the stream at its start. So all parts but the
// last are first *scouted*, side by side: they are followed from a guess at that state, and no
// column is stored. A framer finds its sync again, and a tracker needs only one valid reading. So
// after a short lead-in the guess differs from the truth only in its counts and positions.
//
// One thread then follows the true state through each lead-in in turn. If the two agree there, it
// leaps to the end of the part, and if not, it scouts the rest itself. So the result never rests on
// a guess, and no byte is scouted more than twice.
#pragma once

#include "dispatch/threads.hpp"

#include <simdgray/simdgray.h>

#include <algorithm>
#include <span>

namespace simdgray::run {

// find_starts needs so many states. The first must be the stream's own.
constexpr std::size_t states_for(std::size_t parts) { return 3 * parts; }

// Leaves the state at the start of each part in the first states. The parts are those that
// dispatch::share makes of `size` bytes or records. It needs:
//
//   scout.guess(state, from, until)        makes a state from the stream's own, and returns
//                                          where between those two places it stands
//   scout.run(state, from, until, thread)  moves a state on
//   state.follow(other)                    copies the other state
//   state.start_counting()                 forgets what it has counted
//   state.leap(early, late)                returns false unless it agrees with `early`; else it
//                                          moves on as the guess did from there to `late`
template <class State>
void find_starts(auto &scout, std::span<State> states, std::size_t parts, std::size_t size) {
  constexpr std::size_t longest_lead_in = 128 << 10;
  // With two threads only one part is scouted, so each takes half of it.
  const std::size_t in_part = parts == 2 ? 2 : 1;
  const std::size_t pieces = (parts - 1) * in_part;
  const std::size_t lead_in = std::min(size / parts / 32, longest_lead_in);
  const auto start_of = [&](std::size_t piece) { return size / parts * piece / in_part; };
  const std::span early = states.subspan(parts);
  const std::span late = states.subspan(2 * parts);

  dispatch::run_tasks(pieces, [&](std::size_t piece) {
    const std::size_t check = start_of(piece) + lead_in;
    scout.run(early[piece], scout.guess(early[piece], start_of(piece), check), check, piece);
    late[piece].follow(early[piece]);
    late[piece].start_counting();
    scout.run(late[piece], check, start_of(piece + 1), piece);
  });
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    State &truth = states[piece / in_part + 1];
    if (piece % in_part == 0) {
      truth.follow(states[piece / in_part]);
    }
    const std::size_t check = start_of(piece) + lead_in;
    scout.run(truth, start_of(piece), check, 0);
    if (!truth.leap(early[piece], late[piece])) {
      scout.run(truth, check, start_of(piece + 1), 0);
    }
  }
}

// Whether the true tracker would move as a guess did from `early` to `late`. A guess that has met
// no valid reading has not moved at all.
inline bool moves_alike(const simdgray_tracker &truth, const simdgray_tracker &early,
                        const simdgray_tracker &late) {
  return late.started == 0 ||
         (truth.started != 0 && early.started != 0 && truth.reading == early.reading);
}

inline void move_alike(simdgray_tracker &truth, const simdgray_tracker &early,
                       const simdgray_tracker &late) {
  if (late.started != 0) {
    const auto bits = [](const simdgray_tracker &each) {
      return static_cast<std::uint64_t>(each.position);
    };
    truth.position = static_cast<std::int64_t>(bits(truth) + bits(late) - bits(early));
    truth.reading = late.reading;
  }
}

} // namespace simdgray::run
