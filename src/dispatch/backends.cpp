// Lists the backends, and chooses the first: the one that SIMDGRAY_BACKEND names, or else the best
// that this CPU can run.
#include "backends.hpp"

#include <cstdlib>
#include <cstring>

namespace simdgray::dispatch {
namespace {

constexpr Backend table[] = {
    {"scalar", baseline, &kernels::scalar_arrays, baseline},
#ifdef SIMDGRAY_X86_64
    {"sse2", baseline, &kernels::sse2_arrays, baseline},
    {"avx2", has_avx2, &kernels::avx2_arrays},
    {"avx2_gfni", has_avx2 | has_gfni, &kernels::avx2_gfni_arrays},
    {"avx512", has_avx512, &kernels::avx512_arrays},
    {"avx512_gfni", has_avx512 | has_vbmi | has_gfni, &kernels::avx512_gfni_arrays},
#endif
#ifdef SIMDGRAY_AARCH64
    {"neon", baseline, &kernels::neon_arrays},
#endif
};

bool supported(const Backend &backend) { return (backend.needs & ~cpu_features()) == 0; }

} // namespace

constinit std::atomic<const Backend *> chosen{nullptr};

constinit const std::span<const Backend> backends = table;

const Backend *find_supported(const char *name) {
  for (const Backend &backend : table) {
    if (name != nullptr && std::strcmp(name, backend.name) == 0 && supported(backend)) {
      return &backend;
    }
  }
  return nullptr;
}

const Backend &best_supported() {
  const Backend *best = table;
  for (const Backend &backend : table) {
    best = supported(backend) ? &backend : best;
  }
  return *best;
}

const Backend &choose_initial() {
  const Backend *const named = find_supported(std::getenv("SIMDGRAY_BACKEND"));
  const Backend *const initial = named != nullptr ? named : &best_supported();
  // If another thread has called simdgray_set_backend meanwhile, its choice wins.
  const Backend *current = nullptr;
  return chosen.compare_exchange_strong(current, initial, std::memory_order_relaxed) ? *initial
                                                                                     : *current;
}

} // namespace simdgray::dispatch
