// The two kinds of call that are not one job for the driver. A short one skips the driver, and a
// large one of a layout is shared among threads.
#pragma once

#include "driver.hpp"

namespace simdgray::run {

// Runs a plan of one step directly, or returns false if the call is too long or needs the driver. A
// packet takes less time to convert than run_plan takes to prepare. The records that fill no group
// go first, and what their step writes past them is overwritten by the rest, so nothing needs
// copying.
inline bool run_at_once(const RecordKernels &backend, const Plan &plan, const Job &job,
                        Tally &faults) {
  constexpr std::size_t most = dispatch::Thresholds().most_at_once;
  const std::size_t head = job.count % group;
  if (plan.steps.size() != 1 || plan.column_count != 1 || plan.overhang != 0 ||
      plan.scan_bytes != 0 || job.count < group || job.count > dispatch::thresholds.most_at_once ||
      job.count * plan.record_bits / 8 > job.bytes || (head != 0 && job.in_place)) {
    return false;
  }
  const Step &step = plan.steps[0];
  std::uint64_t bitmap[most / group];
  // A step without scratch buffers or state reads only the members that are set here.
  Context context;
  context.bitmaps = bitmap;
  context.bitmap_words = most / group;
  context.first_bit = 0;
  context.in_ahead = context.out_ahead = 0;
  context.backlog = {};
  context.streams = false;
  const auto run = [&](std::size_t first, std::size_t count) {
    Byte *const records = job.records + first * plan.record_bits / 8;
    Byte *const column = static_cast<Byte *>(job.columns[0]) + first * plan.row_bytes;
    context.records = records;
    context.columns = &column;
    context.first_record = job.first_record + first;
    context.rows = count;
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

void run_in_parts(const RecordKernels &backend, const Plan &plan, const Job &job, std::size_t parts,
                  JobTotals &total);

[[gnu::noinline]] inline void run_on_threads(const RecordKernels &backend, const Plan &plan,
                                             Job &&job, JobTotals &total) {
  set_cache_policy(plan, job, job.count);
  const std::size_t parts = threads_for(plan, job.count);
  parts < 2 ? run_plan(backend, plan, job, total) : run_in_parts(backend, plan, job, parts, total);
}

} // namespace simdgray::run
