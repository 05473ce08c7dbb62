// Runs a plan over one call's worth of records.
#pragma once

#include "plan.hpp"

#include <algorithm>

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

// Strips and marks share out their memory, so a plan that needs few of them gets long ones.
constexpr std::size_t mark_words = 256;
// The first strip holds a column on its way out. After the last there is room to read too far.
constexpr std::size_t scratch_slack = 192;

struct Scratch {
  Byte *strips; // aligned to 64 bytes
  std::size_t bytes;
};

Outcome run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Scratch scratch);

// With scratch memory on the stack, for the plan of a layout.
Outcome run_plan(const RecordKernels &backend, const Plan &plan, const Job &job);

} // namespace simdgray::kernels
