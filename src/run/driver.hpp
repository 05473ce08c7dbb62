// The interface of the driver, which runs a plan over a *job*: a series of records that lie end to
// end.
#pragma once

#include "backends.hpp"
#include "base/array.hpp"
#include "dispatch/large.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace simdgray::run {

// Whether the output bypasses the caches, and if so whether from the loop that makes it or from a
// buffer.
enum class Streaming : Byte { none, direct, buffered };

// How a job treats the caches.
struct CachePolicy {
  bool in_memory = false;
  Streaming streaming = Streaming::none;
  bool aligns = false;      // the first batch is to end where the columns are aligned
  std::size_t in_ahead = 0; // how many bytes ahead to prefetch the input, and the output
  std::size_t out_ahead = 0;
};

// Jobs and their totals are changed in place, since copying what was just written stalls a short
// call.
struct Job {
  Byte *records;     // written only when encoding
  std::size_t bytes; // that may be touched at `records`
  std::size_t count;
  void *const *columns;  // written unless encoding
  std::size_t capacity;  // rows before this one may be touched
  Byte *each;            // null, or a fault byte for each row
  bool in_place = false; // the one column is the records
  State state = {};
  Headers headers = {};
  std::size_t first_row = 0;
  std::uint64_t first_record = 0; // the first record's number in the stream
  unsigned first_bit = 0;
  bool is_damaged = false;  // the records' frame has a wrong CRC
  bool is_scouting = false; // only the count of rows and the state are wanted
  CachePolicy cache_policy = {};
};

struct JobTotals {
  std::size_t rows = 0;
  Tally faults;                   // `first` counts from row 0 of the columns
  std::size_t rows_after_gap = 0; // the rows that are still to be flagged for a gap
  std::uint64_t gaps = 0;         // the gaps whose rows have been flagged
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
  std::size_t pitch;            // the items that a scratch buffer has room for
  std::size_t buffer_rows;      // the rows of each column's buffer
  std::size_t bitmap_words;     // the words of each bitmap
  std::size_t edge_records = 0; // the last records, which are copied; only if the plan has a unit
};

// Memory in which a plan's steps work.
struct Scratch {
  explicit Scratch(const Plan &plan);
  // False if there was no memory.
  explicit operator bool() const { return bool(memory); }

  Sizes sizes;
  Array<Byte> memory;
};

// The bytes that the steps touch for each record. Of a long record that is only a cache line.
std::size_t touched_bytes(const Plan &plan);
// Whether a call of so many records is too large for what it writes to stay in the caches.
bool outgrows_caches(const Plan &plan, std::size_t records);
// Sets the cache policy of a job that is all or a part of a call of so many records.
void set_cache_policy(const Plan &plan, Job &job, std::size_t call_records);
std::size_t threads_for(const Plan &plan, std::size_t records);

// Runs a job, and adds to `total`, whose rows come before this job's.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
              const Scratch &scratch, JobTotals &total);

// The same with scratch memory on the stack, for the plan of a layout.
void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, JobTotals &total);

// Adds the faults of a batch whose first row is `row`, and writes its fault bytes.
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
