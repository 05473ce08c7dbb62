// One rule finds a field: it is the description under which the capture's steps are cheapest to
// write down. A claim then needs evidence of its own.
#pragma once

#include "evidence.hpp"

namespace simdgray::cli::inspect {

struct Findings {
  BitOrder order;
  std::vector<Finding> shown;     // which share no bit; the Gray ones first, and then the likeliest
  std::optional<Finding> doubted; // the likeliest of the others
  double saving = 0;
};

Findings find_fields(const Sample &sample);

} // namespace simdgray::cli::inspect
