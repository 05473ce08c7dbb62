// Runs a plan over one call's worth of records.
#pragma once

#include "backends.hpp"
#include "base/array.hpp"
#include "dispatch/large.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace simdgray::run {

// How columns, or records, get past the caches: from the loop that makes each, or from scratch
// memory.
enum class Streaming : Byte { none, direct, buffered };

// How a job treats the caches.
struct CachePolicy {
  bool in_memory = false;
  Streaming streaming = Streaming::none;
  bool aligns = false;      // the first strip is to end where a line of the first column does
  std::size_t in_ahead = 0; // bytes to prefetch
  std::size_t out_ahead = 0;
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
  bool is_damaged = false;  // the records' frame has a wrong CRC
  bool is_scouting = false; // only the count of rows and the state are wanted
  CachePolicy cache_policy = {};
};

struct JobTotals {
  std::size_t rows = 0;
  Tally faults;                   // `first` counts from row 0 of the columns
  std::size_t rows_after_gap = 0; // that are still to be flagged for it
  std::uint64_t gaps = 0;         // that have had their rows
};

inline void add(Tally &total, const Tally &part) {
  total.count += part.count;
  total.first = std::min(total.first, part.first);
}

inline void add(JobTotals &total, const JobTotals &part) {
  total.rows += part.rows;
  total.gaps += part.gaps;
  add(total.faults, part.faults);
}

// How scratch memory is shared out.
struct Sizes {
  std::size_t pitch;            // of the strips
  std::size_t buffer_rows;      // of each column
  std::size_t bitmap_words;     // in a row
  std::size_t edge_records = 0; // that are copied at the end of a buffer, if strips have a unit
};

// Memory in which a plan's steps work.
struct Scratch {
  explicit Scratch(const Plan &plan);
  // False if there was no memory.
  explicit operator bool() const { return bool(memory); }

  Sizes sizes;
  Array<Byte> memory;
};

// Whether a call of so many records is too large for what it writes to stay in the caches.
bool outgrows_caches(const Plan &plan, std::size_t records);
// Sets the pace of a job that is all or a part of a call of so many records.
void set_cache_policy(const Plan &plan, Job &job, std::size_t call_records);
std::size_t threads_for(const Plan &plan, std::size_t records);

// Adds to `total`, whose rows come before this job's.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
              const Scratch &scratch, JobTotals &total);

// With scratch memory on the stack, for the plan of a layout.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, JobTotals &total);

// Adds the faults of a strip whose first row is `row`.
inline void report(const RecordKernels &backend, const Plan &plan, Context &context, Byte *each,
                   std::size_t row, Tally &total) {
  if (plan.can_fault) {
    const Tally found =
        backend.report(plan.faults, context, each != nullptr ? each + row : nullptr);
    add(total, {found.count, found.count != 0 ? row + found.first : SIZE_MAX});
  } else if (each != nullptr) {
    std::memset(each + row, 0, context.rows);
  }
}

} // namespace simdgray::run
