// Shares a large call of a layout among threads. A tracker's parts are scouted first; see
// scouting.hpp.
#include "calls.hpp"
#include "scouting.hpp"

namespace simdgray::run {
namespace {

Job part_of(const Plan &plan, Job job, std::size_t first, std::size_t count) {
  const auto stride = static_cast<std::size_t>(plan.record_bits / 8);
  job.records += first * stride;
  job.bytes = std::min(job.bytes - first * stride, count * stride);
  job.count = count;
  job.first_row = first;
  job.capacity = first + count;
  return job;
}

struct Tracked {
  void follow(const Tracked &other) { tracker = other.tracker; }
  void start_counting() {}
  bool leap(const Tracked &early, const Tracked &late) {
    const bool agrees = moves_alike(tracker, early.tracker, late.tracker);
    if (agrees) {
      move_alike(tracker, early.tracker, late.tracker);
    }
    return agrees;
  }

  simdgray_tracker tracker;
};

// Runs the layout's own plan. The steps need a column, though they store nothing in it while
// scouting.
struct TrackingScout {
  static constexpr std::size_t at_once = 2048;

  std::size_t guess(Tracked &state, std::size_t from, std::size_t /*until*/) const {
    state.tracker = {job.state.trackers->max_step, 0, 0, 0};
    return from;
  }

  void run(Tracked &state, std::size_t from, std::size_t until, std::size_t thread) const {
    void *const column = &positions[thread * at_once];
    for (JobTotals ignored; from < until; from += at_once, ignored = {}) {
      Job some = part_of(plan, job, from, until - from);
      some.count = std::min(at_once, until - from);
      some.columns = &column;
      some.first_row = 0;
      some.capacity = at_once;
      some.each = nullptr;
      some.in_place = false;
      some.state.trackers = &state.tracker;
      some.is_scouting = true;
      some.cache_policy = {.in_memory = true, .in_ahead = job.cache_policy.in_ahead};
      run_plan(backend, plan, some, ignored);
    }
  }

  const RecordKernels &backend;
  const Plan &plan;
  const Job &job;
  std::span<std::int64_t> positions;
};

// Finds the tracker at the start of each part. False if there is no memory.
[[gnu::noinline]] bool find_trackers(const RecordKernels &backend, const Plan &plan, const Job &job,
                                     std::span<Tracked> starts, std::size_t parts) {
  const Array<std::int64_t> positions(parts * TrackingScout::at_once);
  if (starts.empty() || !positions) {
    return false;
  }
  starts[0].tracker = *job.state.trackers;
  TrackingScout scout{backend, plan, job, positions};
  find_starts(scout, starts, parts, job.count);
  return true;
}

} // namespace

[[gnu::noinline]] void run_in_parts(const RecordKernels &backend, const Plan &plan, const Job &job,
                                    std::size_t parts, JobTotals &total) {
  simdgray_tracker *const tracker = job.state.trackers;
  const Array<Tracked> starts =
      tracker != nullptr ? Array<Tracked>(states_for(parts)) : Array<Tracked>();
  if (tracker != nullptr && !find_trackers(backend, plan, job, starts, parts)) {
    run_plan(backend, plan, job, total);
    return;
  }
  Tally tallies[dispatch::max_tasks];
  dispatch::share(job.count, parts, [&](std::size_t part, std::size_t first, std::size_t length) {
    // The tracker is copied to this thread's stack, so that it shares no cache line with another's.
    simdgray_tracker moving = tracker != nullptr ? starts[part].tracker : simdgray_tracker{};
    Job own = part_of(plan, job, first, length);
    own.state.trackers = &moving;
    JobTotals totals;
    run_plan(backend, plan, own, totals);
    tallies[part] = totals.faults;
    if (tracker != nullptr) {
      starts[part].tracker = moving;
    }
  });
  for (const Tally &tally : tallies) {
    add(total.faults, tally);
  }
  if (tracker != nullptr) {
    *tracker = starts[parts - 1].tracker;
  }
}

} // namespace simdgray::run
