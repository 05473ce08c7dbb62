// Puts what was found into words, as the comments and statements of a schema.
#pragma once

#include "search.hpp"

namespace simdgray::cli::inspect {

// Without a finding, the report is only the map of the bits.
std::string report_on(const Sample &sample, const Findings &found);

} // namespace simdgray::cli::inspect
