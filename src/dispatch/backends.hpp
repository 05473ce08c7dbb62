// The table of backends, and which of them is in use.
#pragma once

#include "cpu.hpp"
#include "kernels/kernels.hpp"

#include <atomic>
#include <span>

namespace simdgray::dispatch {

struct Backend {
  const char *name;
  Features needs;
  const kernels::ArrayKernels *arrays;
  Features may_use = has_clmul | has_wide_clmul; // if the CPU has them
};

// All backends, the slowest first. run/backends.hpp has their kernels for records, in the same
// order.
extern const std::span<const Backend> backends;

// The backend of that name, or null unless this CPU can run it.
const Backend *find_supported(const char *name);
const Backend &best_supported();

// The backend in use; null until the first call. It points only at constants, so relaxed access is
// enough.
extern constinit std::atomic<const Backend *> chosen;

[[gnu::cold]] const Backend &choose_initial();

inline const Backend &active() {
  const Backend *const current = chosen.load(std::memory_order_relaxed);
  return current != nullptr ? *current : choose_initial();
}

} // namespace simdgray::dispatch
