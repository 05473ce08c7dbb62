// Measures of how a field's values move from record to record.
#pragma once

#include "sample.hpp"

#include <span>

namespace simdgray::cli::inspect {

// Records of a sample, each with the two before it.
using SampledSteps = std::span<const std::uint32_t>;

// For each record of a sample.
struct FieldValues {
  std::vector<std::uint32_t> each;
  unsigned width = 0;
  std::uint32_t excess = 0; // the codes at each end that a Gray-excess code leaves out

  [[nodiscard]] std::int64_t cycle() const {
    return (std::int64_t{1} << width) - 2 * std::int64_t{excess};
  }
  // The shorter way round the cycle.
  [[nodiscard]] std::int64_t step_to(std::size_t record) const {
    const std::int64_t step = std::int64_t{each[record]} - each[record - 1];
    return step - (2 * step >= cycle() ? cycle() : 0) + (2 * step < -cycle() ? cycle() : 0);
  }
  [[nodiscard]] std::uint32_t step_size(std::size_t record) const;
  [[nodiscard]] std::uint32_t change_of_step(std::size_t record) const;
};

// Those that lead through other values than any before them.
std::vector<std::uint32_t> different(SampledSteps steps, const FieldValues &values);

// The one with which a step from one end of the values to the other is like the step before it.
std::uint32_t likeliest_excess(SampledSteps steps, const FieldValues &values);

// In bits, of an event with this probability or its absence.
double entropy(double probability);

// The bits that it takes to write down a step, on average.
double cost_of_steps(SampledSteps steps, const FieldValues &values);

// What is usual for some values. A step beyond either limit is large.
struct Limits {
  Limits(SampledSteps steps, const FieldValues &values);
  [[nodiscard]] bool is_large(const FieldValues &values, std::size_t record) const {
    return values.step_size(record) > step || values.change_of_step(record) > change;
  }
  [[nodiscard]] std::size_t count_large(SampledSteps steps, const FieldValues &values) const;

  std::uint32_t step;
  std::uint32_t change;
};

} // namespace simdgray::cli::inspect
