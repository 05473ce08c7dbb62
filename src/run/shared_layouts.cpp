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

Tally faults_of(const RecordKernels &backend, const Plan &plan, const Job &job) {
  JobTotals totals;
  run_plan(backend, plan, job, totals);
  return totals.faults;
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

class TrackingWorker {
public:
  TrackingWorker(const RecordKernels &backend, const Plan &plan, const Job &job)
      : own{*job.state.trackers}, backend_(backend), plan_(plan), job_(job) {}
  explicit operator bool() const { return true; }

  std::size_t guess(std::size_t /*at*/, std::size_t from, std::size_t /*until*/) {
    early.tracker = {own.tracker.max_step, 0, 0, 0};
    return from;
  }

  // Runs the layout's own plan. The steps need a column, though they store nothing in it.
  void scout(Tracked &state, std::size_t from, std::size_t until) {
    void *const column = positions_;
    for (JobTotals ignored; from < until; from += at_once, ignored = {}) {
      Job some = part_of(plan_, job_, from, until - from);
      some.count = std::min(at_once, until - from);
      some.columns = &column;
      some.first_row = 0;
      some.capacity = at_once;
      some.each = nullptr;
      some.in_place = false;
      some.state.trackers = &state.tracker;
      some.is_scouting = true;
      some.cache_policy = {.in_memory = true, .in_ahead = job_.cache_policy.in_ahead};
      run_plan(backend_, plan_, some, ignored);
    }
  }

  void stop_at(const Tracked & /*end*/) {} // each record is a row

  void read(std::size_t from, std::size_t until) {
    Job part = part_of(plan_, job_, from, until - from);
    part.state.trackers = &own.tracker;
    add(faults, faults_of(backend_, plan_, part));
  }

  Tracked own;
  Tracked early = {};
  Tracked late = {};
  Tally faults;

private:
  static constexpr std::size_t at_once = 2048;

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  std::int64_t positions_[at_once];
};

void track_in_parts(const RecordKernels &backend, const Plan &plan, const Job &job,
                    std::size_t threads, JobTotals &total) {
  const Objects<TrackingWorker> workers(threads, backend, plan, job);
  if (!workers) {
    run_plan(backend, plan, job, total);
    return;
  }
  const std::size_t touched = touched_bytes(plan);
  Tracked truth{*job.state.trackers};
  const auto [part, lead_in] = lengths_for(0);
  Relay(truth, job.count, {part / touched, lead_in / touched}, threads).run(workers.all());
  *job.state.trackers = truth.tracker;
  for (const TrackingWorker &worker : workers.all()) {
    add(total.faults, worker.faults);
  }
}

} // namespace

[[gnu::noinline]] void run_in_parts(const RecordKernels &backend, const Plan &plan, const Job &job,
                                    std::size_t parts, JobTotals &total) {
  if (job.state.trackers != nullptr) {
    track_in_parts(backend, plan, job, parts, total);
    return;
  }
  Tally tallies[dispatch::max_tasks];
  dispatch::share(job.count, parts, [&](std::size_t part, std::size_t first, std::size_t length) {
    tallies[part] = faults_of(backend, plan, part_of(plan, job, first, length));
  });
  for (const Tally &tally : tallies) {
    add(total.faults, tally);
  }
}

} // namespace simdgray::run
