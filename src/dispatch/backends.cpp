#include "backends.hpp"

#include <cstdlib>
#include <cstring>

namespace simdgray::dispatch {
namespace {

constexpr Backend table[] = {
    {"scalar", baseline, &kernels::scalar},
#ifdef SIMDGRAY_X86_64
    {"sse2", baseline, &kernels::sse2},
    {"avx2", has_avx2, &kernels::avx2},
    {"avx2_gfni", has_avx2 | has_gfni, &kernels::avx2_gfni},
    {"avx512", has_avx512, &kernels::avx512},
    {"avx512_gfni", has_avx512 | has_vbmi | has_gfni, &kernels::avx512_gfni},
#endif
#ifdef SIMDGRAY_AARCH64
    {"neon", baseline, &kernels::neon},
#endif
};

bool supported(const Backend &backend) { return (backend.needs & ~cpu_features()) == 0; }

} // namespace

constinit std::atomic<const kernels::Kernels *> chosen{nullptr};

std::span<const Backend> backends() { return table; }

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

const kernels::Kernels &choose_initial() {
  const Backend *const named = find_supported(std::getenv("SIMDGRAY_BACKEND"));
  const kernels::Kernels *const initial = (named != nullptr ? *named : best_supported()).kernels;
  // A simdgray_set_backend that came in between wins.
  const kernels::Kernels *current = nullptr;
  return chosen.compare_exchange_strong(current, initial, std::memory_order_relaxed) ? *initial
                                                                                     : *current;
}

} // namespace simdgray::dispatch
