// A claim must beat the simplest other explanation, and a step that is seen again proves no more.
#pragma once

#include "hypothesis.hpp"

#include <optional>

namespace simdgray::cli::inspect {

struct Finding {
  Hypothesis field;
  const char *doubt; // null if it is shown; else why its small steps are not enough
  // The shares of the steps that are small: as found, in the other code, and with the fault left.
  double small, small_in_other_code, small_unmended;
  std::uint32_t largest_small_step;
  std::int64_t excess_steps; // of a Gray-excess code; else 0
  std::size_t noisy_bits;    // the lowest, which might as well be no part of the field
  bool may_be_float;
};

// None unless the field moves in small steps, and needs any fault that it has.
std::optional<Finding> judge(const Sample &sample, const Wires &wires, const Hypothesis &field);

// Whether the records are one sine wave. Every so many of them then seem to move slowly.
bool is_tone(const Sample &sample);

} // namespace simdgray::cli::inspect
