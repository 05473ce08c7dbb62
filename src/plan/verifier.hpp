// Checks that the steps of a plan fit together.
#pragma once

#include "plan.hpp"

namespace simdgray::plan {

struct Flaw {
  std::size_t step; // the count of steps, if the flaw is the whole plan's
  const char *what; // null if there is none
};
Flaw find_flaw(const Plan &plan);

// True in a Debug build, and in the tests.
extern constinit bool is_verifying;
[[gnu::cold]] void abort_if_flawed(Plan plan, const char *maker);

inline void verify(const Plan &plan, const char *maker) {
  if (is_verifying) [[unlikely]] {
    abort_if_flawed(plan, maker);
  }
}

} // namespace simdgray::plan
