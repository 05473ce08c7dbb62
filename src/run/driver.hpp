// Runs a plan over one call's worth of records.
#pragma once

#include "kernels/records/plan.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace simdgray::kernels {

// How columns get past the caches: from the loop that makes each, or from scratch memory.
enum class Streaming : Byte { none, direct, staged };

// How a job treats the caches.
struct Pace {
  bool in_memory = false;
  Streaming streaming = Streaming::none;
  bool aligns = false;    // the first strip is to end where a line of the first column does
  bool is_staged = false; // its output, by the caller, so that is in the cache
  std::size_t ahead = 0;  // bytes to prefetch
};

// Jobs and outcomes are changed in place: to copy what was just written stalls a short call.
struct Job {
  Byte *records;     // written only when encoding
  std::size_t bytes; // that may be touched there
  std::size_t count;
  void *const *columns;  // written unless encoding
  std::size_t capacity;  // rows before this one may be touched
  Byte *each;            // null, or a fault byte for each row
  bool in_place = false; // the one column is the records
  State state = {};
  Headers headers = {};
  std::size_t first_row = 0;
  std::uint64_t first_record = 0; // its number in the stream
  unsigned first_bit = 0;
  Pace pace = {};
};

struct Outcome {
  std::size_t rows = 0;
  Tally faults; // `first` counts from row 0 of the columns
};

inline void add(Tally &total, const Tally &part) {
  total.count += part.count;
  total.first = std::min(total.first, part.first);
}

inline void add(Outcome &total, const Outcome &part) {
  total.rows += part.rows;
  add(total.faults, part.faults);
}

// The sizes at which a call begins to run in another way. Only the tests change them, so that short
// calls take every way.
struct Thresholds {
  std::size_t most_at_once = 4096;                     // records, for run_at_once
  std::size_t fewest_to_align = 4096;                  // records that repay the extra strip
  std::size_t fewest_to_stream = 16384;                // one frame's do not repay ending a stream
  std::size_t in_memory_bytes = std::size_t{1} << 20;  // below it a call works in the cache
  std::size_t streaming_bytes = std::size_t{32} << 20; // or half the last-level cache, if less
  std::size_t bytes_per_thread = std::size_t{2} << 20; // starting one costs a quarter as much
};
extern constinit Thresholds thresholds;

// The bytes of scratch memory that suit a plan.
std::size_t scratch_bytes(const Plan &plan);

// Adds to `total`, whose rows come before this job's.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *scratch,
              Outcome &total);

// With scratch memory on the stack, for the plan of a layout.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Outcome &total);

// Null only for a variant that no backend has.
inline StageKernel kernel_of(const RecordKernels *backend, const Step &step) {
  while (backend->stages[step.kernel] == nullptr && backend->base != nullptr) {
    backend = backend->base;
  }
  return backend->stages[step.kernel];
}

// Adds the faults of a strip whose first row is `row`.
inline void report(const RecordKernels &backend, const Plan &plan, Context &context, Byte *each,
                   std::size_t row, Tally &total) {
  const bool has_marks = plan.can_fault && !std::exchange(context.is_tallied, false);
  if (!has_marks && each != nullptr) {
    std::memset(each + row, 0, context.rows);
  }
  const Tally found =
      has_marks ? backend.report(plan.faults, context, each != nullptr ? each + row : nullptr)
                : context.tally;
  add(total, {found.count, found.count != 0 ? row + found.first : SIZE_MAX});
}

inline Wanted wanted_of(const Plan &plan, const Job &job, const Tally &so_far) {
  return plan.step_count != 1 || job.each != nullptr ? Wanted::marks
         : so_far.count == 0                         ? Wanted::count_and_first
                                                     : Wanted::count;
}

// Runs a plan of one step on a short, whole call, or declines. A packet takes less time to convert
// than run_plan takes to prepare. The records that fill no group go first, and what that writes
// past them is written again, so nothing needs copying.
inline bool run_at_once(const RecordKernels &backend, const Plan &plan, const Job &job,
                        Tally &faults) {
  constexpr std::size_t most = Thresholds().most_at_once;
  const std::size_t head = job.count % group;
  if (plan.step_count != 1 || plan.column_count != 1 || plan.overhang != 0 || job.count < group ||
      job.count > thresholds.most_at_once || job.count * plan.record_bits / 8 > job.bytes ||
      (head != 0 && job.in_place)) {
    return false;
  }
  const Step &step = plan.steps[0];
  std::uint64_t marks[most / group];
  Context context; // without strips or state, a step reads no more than this
  context.marks = marks;
  context.mark_words = most / group;
  context.first_bit = 0;
  context.in_ahead = context.out_ahead = 0;
  context.streams = false;
  const auto run = [&](std::size_t first, std::size_t count) {
    Byte *const records = job.records + first * plan.record_bits / 8;
    Byte *const column = static_cast<Byte *>(job.columns[0]) + first * plan.row_bytes;
    context.records = records;
    context.columns = &column;
    context.first_record = job.first_record + first;
    context.rows = count;
    context.wanted = Wanted::marks; // which take less time than adding up a vector
    kernel_of(&backend, step)(step, plan.encodes ? column : records,
                              plan.encodes ? records : column, count, context);
    report(backend, plan, context, job.each, first, faults);
  };
  if (head != 0) {
    run(0, head);
  }
  run(head, job.count - head);
  return true;
}

} // namespace simdgray::kernels
