// Judges a hypothesis. It must beat the simplest other explanation, and a step that is seen again
// adds no evidence.
#pragma once

#include "hypothesis.hpp"

#include <optional>

namespace simdgray::cli::inspect {

struct Finding {
  Hypothesis field;
  const char *doubt; // null if the field is shown; else why its small steps are not enough
  // The share of the steps that are small: as found, if read in the other code, and if the
  // miswiring is left as it is.
  double small, small_in_other_code, small_unmended;
  std::uint32_t largest_small_step;
  std::int64_t excess_steps; // the steps of a Gray-excess code; else 0
  std::size_t noisy_bits;    // the lowest bits, which might as well be no part of the field
  bool may_be_float;
};

// Gives no finding unless the field moves in small steps, and needs any miswiring that it claims.
std::optional<Finding> judge(const Sample &sample, const Wires &wires, const Hypothesis &field);

// Whether the records are one sine wave. Every nth sample of a tone can seem to move slowly.
bool is_tone(const Sample &sample);

} // namespace simdgray::cli::inspect
