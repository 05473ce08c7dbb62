// Entry points for backends and threads.
#include "dispatch/backends.hpp"
#include "dispatch/cpu_quota.hpp"
#include "dispatch/large.hpp"
#include "dispatch/threads.hpp"

#include <algorithm>

namespace dispatch = simdgray::dispatch;

size_t simdgray_backend_count() { return dispatch::backends.size(); }

const char *simdgray_backend_name(size_t index) {
  return index < dispatch::backends.size() ? dispatch::backends[index].name : nullptr;
}

int simdgray_backend_supported(const char *name) {
  return dispatch::find_supported(name) != nullptr ? 1 : 0;
}

const char *simdgray_active_backend() { return dispatch::active().name; }

simdgray_status simdgray_set_backend(const char *name) {
  const dispatch::Backend *const backend =
      name != nullptr ? dispatch::find_supported(name) : &dispatch::best_supported();
  if (backend == nullptr) {
    return SIMDGRAY_ERROR_BACKEND;
  }
  dispatch::chosen.store(backend, std::memory_order_relaxed);
  return SIMDGRAY_OK;
}

void simdgray_set_threads(unsigned count) {
  dispatch::thread_limit.store(
      count != 0 ? count : std::min(dispatch::usable_cpus(), dispatch::cpu_quota()),
      std::memory_order_relaxed);
}

unsigned simdgray_threads() { return dispatch::thread_limit.load(std::memory_order_relaxed); }
