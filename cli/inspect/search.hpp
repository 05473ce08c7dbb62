// Searches a sample for fields. A field is the hypothesis under which the steps are cheapest to
// write down, and it is shown only if evidence.hpp finds no doubt.
#pragma once

#include "evidence.hpp"

namespace simdgray::cli::inspect {

struct Findings {
  BitOrder order;
  std::vector<Finding> shown;     // these share no bit; the Gray ones first, and then the likeliest
  std::optional<Finding> doubted; // the likeliest of the others
  double saving = 0;
};

Findings find_fields(const Sample &sample);

} // namespace simdgray::cli::inspect
