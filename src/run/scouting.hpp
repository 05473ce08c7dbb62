// How threads share a stream in which each row may depend on all before it. It is a single-pass
// parallel prefix computation, with speculation.
//
// The threads take one part after another, and each needs the state of the stream at its part's
// start. That true state is handed from part to part. So that it need not wait for a part to be
// read, the thread first *scouts* the part: it follows it from a guess at the state, and stores no
// column. A framer finds its sync again, and a tracker needs only one valid reading. So after a
// short lead-in the guess differs from the truth only in its counts and positions.
//
// When its turn comes, the thread follows the true state through the lead-in. If the two agree
// there, it leaps to the end of the part, and if not, it scouts the rest again. So the result never
// rests on a guess. It hands the state on, and reads the part, which is still in its cache.
//
// The caller's thread usually scouts nothing. It reads a part with the true state in hand, for as
// long as the others take to read their last parts and scout their next.
#pragma once

#include "dispatch/large.hpp"
#include "dispatch/progress.hpp"

#include <simdgray/simdgray.h>

#include <algorithm>
#include <atomic>

namespace simdgray::run {

// The lengths, in bytes or in records, of a part that is scouted and of its lead-in.
struct PartLengths {
  std::size_t part;
  std::size_t lead_in;
};

// The lengths in bytes, for a stream whose frames or scans have up to so many. A part should stay
// in the second-level cache, but only one thread at a time follows a lead-in, so that must be a
// small share of it.
inline PartLengths lengths_for(std::size_t longest) {
  constexpr std::size_t shortest = 4096;
  const std::size_t lead_in = std::min(shortest + 8 * longest, 32 * shortest);
  return {dispatch::thresholds.scouted_bytes * std::min<std::size_t>(lead_in / shortest, 3),
          lead_in};
}

// Moves `truth` over a stream of so many bytes or records, with a thread for each worker. A worker
// has three states, of which `own` must begin as a copy of the truth. It needs:
//
//   worker.guess(at, from, until)     makes `early` from `own`, which stands at `at`, and returns
//                                     where between the other two places it stands
//   worker.scout(state, from, until)  moves a state on
//   worker.stop_at(state)             notes that the next reading ends in that state
//   worker.read(from, until)          moves `own` on, and stores the rows
//   state.follow(other)               copies the other state
//   state.start_counting()            forgets what it has counted
//   state.leap(early, late)           returns false unless it agrees with `early`; else it moves on
//                                     as the guess did from there to `late`
template <class State>
class Relay {
public:
  // A lead-in of 0 says that scouting is mere arithmetic. The caller's thread then scouts too.
  Relay(State &truth, std::size_t size, PartLengths most, std::size_t threads)
      : truth_(truth), size_(size), threads_(threads),
        part_(std::min(most.part, size / threads) + 1),
        lead_in_(std::min(most.lead_in, part_ / 16)), caller_scouts_(most.lead_in == 0) {}

  void run(auto workers) {
    dispatch::run_tasks(threads_, [&](std::size_t thread) {
      thread != 0 || caller_scouts_ ? scout_and_read(workers[thread]) : only_read(workers[thread]);
    });
  }

private:
  // Gives the next part to whichever thread is free, so that none waits for a thread that has not
  // started. False if the stream is at its end.
  bool take(std::size_t length, std::size_t &from, std::size_t &until) {
    from = taken_.fetch_add(length, std::memory_order_relaxed);
    until = std::min(from + length, size_);
    return from < size_;
  }

  void scout_and_read(auto &worker) {
    for (std::size_t at = 0, from = 0, until = 0; take(part_, from, until); at = until) {
      const std::size_t check = std::min(from + lead_in_, until);
      worker.scout(worker.early, worker.guess(at, from, check), check);
      worker.late.follow(worker.early);
      worker.late.start_counting();
      worker.scout(worker.late, check, until);
      waiting_.fetch_add(1, std::memory_order_relaxed);
      truth_at_.wait_for(from);
      waiting_.fetch_sub(1, std::memory_order_relaxed);
      worker.own.follow(truth_);
      worker.scout(truth_, from, check);
      if (!truth_.leap(worker.early, worker.late)) {
        worker.scout(truth_, check, until);
      }
      worker.stop_at(truth_);
      truth_at_.set(until);
      worker.read(from, until);
    }
  }

  // What scouting costs depends on the schema and the CPU. So the parts get shorter while all the
  // other threads wait for their end, and longer while some does not.
  void only_read(auto &worker) {
    const std::size_t step = part_ / 16;
    for (std::size_t length = part_ + 8 * step, from = 0, until = 0; take(length, from, until);) {
      truth_at_.wait_for(from);
      worker.own.follow(truth_);
      worker.read(from, until);
      truth_.follow(worker.own);
      const bool all_wait = waiting_.load(std::memory_order_relaxed) == threads_ - 1;
      truth_at_.set(until);
      length = std::clamp(all_wait ? length - step : length + step, part_, 2 * part_);
    }
  }

  State &truth_;
  std::size_t size_;
  std::size_t threads_;
  std::size_t part_;
  std::size_t lead_in_;
  bool caller_scouts_;
  std::atomic<std::size_t> taken_ = 0;   // where the next part begins
  dispatch::Progress truth_at_;          // where the true state stands, when no thread holds it
  std::atomic<std::size_t> waiting_ = 0; // the threads that have scouted, and wait for the truth
};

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
