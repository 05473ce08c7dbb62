// One call's worth of records.
#pragma once

#include "plan.hpp"

#include <algorithm>

namespace simdgray::kernels {

enum class Operation : Byte { decode, encode, track };

struct Job {
  Operation operation;
  const Plan *plan;
  Byte *words;  // the first record's word; written only when encoding
  Byte *values; // written unless encoding
  Byte *faults; // null, or a byte for each record
  std::size_t count;
  simdgray_tracker *tracker;

  [[nodiscard]] Job part(std::size_t first, std::size_t length) const {
    return {.operation = operation,
            .plan = plan,
            .words = words + first * plan->stride,
            .values = values + first * plan->value_bytes,
            .faults = faults != nullptr ? faults + first : nullptr,
            .count = length,
            .tracker = tracker};
  }
};

struct Tally {
  std::size_t count = 0;
  std::size_t first = SIZE_MAX;

  void add(const Tally &part, std::size_t part_begins) {
    if (part.count != 0) {
      count += part.count;
      first = std::min(first, part_begins + part.first);
    }
  }
};

// The definition of what records mean: any layout, any fault, any host.
Tally convert_one_by_one(const Job &job);

// The same result, with the backend's block kernels doing all that they can.
Tally convert_records(const Kernels &backend, const Job &job);

} // namespace simdgray::kernels
