// Each pass rewrites a plan into a faster one with the same results. Any of them can be left out.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

using Steps = std::span<Step>;

struct Pass {
  const char *name;
  void (*run)(Steps &steps); // it may shorten them
};

// In the order in which they run.
std::span<const Pass> passes();

// For the tests: a bit for each pass that is left out.
extern constinit unsigned skipped_passes;

// For a plan whose steps these are. It also finds those that keep records.
void optimise(Plan &plan, Steps steps);

} // namespace simdgray::plan
