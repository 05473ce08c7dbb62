// Measures of how a field's values move from record to record.
#pragma once

#include "sample.hpp"

#include <span>

namespace simdgray::cli::inspect {

// Steps, each as the number of its last record in the sample. The two records before it are there
// too.
using SampledSteps = std::span<const std::uint32_t>;

// A field's value in each record of a sample.
struct FieldValues {
  std::vector<std::uint32_t> each;
  unsigned width = 0;
  std::uint32_t excess = 0; // the codes at each end that a Gray-excess code leaves out

  [[nodiscard]] std::int64_t cycle() const {
    return (std::int64_t{1} << width) - 2 * std::int64_t{excess};
  }
  // The move to a record from the one before, the shorter way round the cycle.
  [[nodiscard]] std::int64_t step_to(std::size_t record) const {
    const std::int64_t step = std::int64_t{each[record]} - each[record - 1];
    return step - (2 * step >= cycle() ? cycle() : 0) + (2 * step < -cycle() ? cycle() : 0);
  }
  [[nodiscard]] std::uint32_t step_size(std::size_t record) const;
  [[nodiscard]] std::uint32_t change_of_step(std::size_t record) const;
};

// The steps without repeats: each leads through three values that no earlier one does.
std::vector<std::uint32_t> different(SampledSteps steps, const FieldValues &values);

// Guesses how many codes a Gray-excess code leaves out at each end. With the right number, a step
// from one end of the values to the other is as long as the step before it.
std::uint32_t likeliest_excess(SampledSteps steps, const FieldValues &values);

// The entropy in bits of an event with this probability.
double entropy(double probability);

// The bits that it takes to write down a step, on average.
double cost_of_steps(SampledSteps steps, const FieldValues &values);

// The largest usual step of some values, and the largest usual change of step. A step beyond either
// is large.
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
