// Runs a plan over one call's worth of records.
#pragma once

#include "plan.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace simdgray::kernels {

enum class Pace : Byte { cached, prefetching, streaming };

struct Job {
  Byte *records;     // written only when encoding
  std::size_t bytes; // that may be touched there
  std::size_t count;
  void *const *columns; // written unless encoding
  std::size_t capacity; // rows before this one may be touched
  Byte *each;           // null, or a fault byte for each row
  simdgray_tracker *trackers;
  std::size_t first_row = 0;
  std::uint64_t first_record = 0; // its number in the stream
  unsigned first_bit = 0;
  Pace pace = Pace::cached;
};

struct Outcome {
  std::size_t rows;
  Tally faults; // `first` counts from row 0 of the columns
};

inline void add(Tally &total, const Tally &part) {
  total.count += part.count;
  total.first = std::min(total.first, part.first);
}

inline StageKernel stage_of(const RecordKernels &backend, const Step &step) {
  const StageKernel own = backend.stages[step.kernel];
  return own != nullptr ? own : backend.base->stages[step.kernel];
}

// Adds the faults of a strip whose first row is `row`.
inline void report(const RecordKernels &backend, const Plan &plan, Context &context, Byte *each,
                   std::size_t row, Tally &total) {
  if (std::bit_cast<std::uint32_t>(plan.faults) != 0 && !context.all_sound) {
    const Tally found =
        backend.report(plan.faults, context, each != nullptr ? each + row : nullptr);
    add(total, {found.count, found.count != 0 ? row + found.first : SIZE_MAX});
  } else if (each != nullptr) {
    std::memset(each + row, 0, context.rows);
  }
}

// Strips and marks share out their memory, so a plan that needs few of them gets long ones.
constexpr std::size_t mark_words = 256;
// The first strip holds a column on its way out. After the last there is room to read too far.
constexpr std::size_t scratch_slack = 192;

struct Scratch {
  Byte *strips; // aligned to 64 bytes
  std::size_t bytes;
};

Outcome run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Scratch scratch);

// Runs a plan of one step on a short, whole call, or declines. A packet takes less time to convert
// than run_plan takes to prepare. The records that fill no group go first, and what that writes
// past them is written again, so nothing needs copying.
inline bool run_at_once(const RecordKernels &backend, const Plan &plan, const Job &job,
                        Tally &faults) {
  constexpr std::size_t most = 4096;
  const std::size_t head = job.count % group;
  if (plan.step_count != 1 || plan.overhang != 0 || plan.drops ||
      job.count - group > most - group || job.count * plan.record_bits / 8 > job.bytes ||
      (head != 0 && job.columns[0] == job.records)) {
    return false;
  }
  const Step &step = plan.steps[0];
  std::uint64_t marks[most / group];
  Context context{marks, most / group, nullptr, job.first_record, 0, 0, near_ahead, near_ahead};
  const auto run = [&](std::size_t first, std::size_t count) {
    Byte *const records = job.records + first * plan.record_bits / 8;
    Byte *const column = static_cast<Byte *>(job.columns[0]) + first * step.value_bytes;
    context.rows = count;
    context.first_record = job.first_record + first;
    stage_of(backend, step)(step, plan.encodes ? column : records, plan.encodes ? records : column,
                            count, context);
    report(backend, plan, context, job.each, first, faults);
  };
  if (head != 0) {
    run(0, head);
  }
  run(head, job.count - head);
  return true;
}

// With scratch memory on the stack, for the plan of a layout.
Outcome run_plan(const RecordKernels &backend, const Plan &plan, const Job &job);

} // namespace simdgray::kernels
