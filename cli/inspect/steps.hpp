// Measures of how a field's values move from record to record.
#pragma once

#include "sample.hpp"

namespace simdgray::cli::inspect {

// For each record of a sample.
struct Values {
  std::vector<std::uint32_t> each;
  unsigned width = 0;

  // The shorter way round the cycle.
  [[nodiscard]] std::int64_t step_to(std::size_t record) const {
    return static_cast<std::int32_t>((each[record] - each[record - 1]) << (32 - width)) >>
           (32 - width);
  }
  [[nodiscard]] std::uint32_t step_size(std::size_t record) const;
  [[nodiscard]] std::uint32_t change_of_step(std::size_t record) const;
};

// In bits, of an event with this probability or its absence.
double entropy(double probability);

// The bits that it takes to write down a step, on average.
double cost_of_steps(const Sample &sample, const Values &values);

// What is usual for some values. A step beyond either limit is large.
struct Limits {
  Limits(std::uint32_t largest_step, std::uint32_t largest_change)
      : step(largest_step), change(largest_change) {}
  Limits(const Sample &sample, const Values &values);
  [[nodiscard]] std::size_t count_large(const Sample &sample, const Values &values) const;

  std::uint32_t step;
  std::uint32_t change;
};

} // namespace simdgray::cli::inspect
