// The optimiser. Each pass rewrites a plan into a faster one with the same results, and any of them
// can be left out.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

using Steps = std::span<Step>;

struct Pass {
  const char *name;
  void (*run)(Steps &steps); // may also remove steps
};

// All passes, in the order in which they run.
std::span<const Pass> passes();

// A bit for each pass that is left out. Only the tests set any.
extern constinit unsigned skipped_passes;

// Runs the passes on a plan's steps, and then notes in the plan whether and where it drops records.
void optimise(Plan &plan, Steps steps);

} // namespace simdgray::plan
