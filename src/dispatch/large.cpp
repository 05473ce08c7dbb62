// Chooses the stores, the prefetch distance and the number of threads for a large call, and runs
// large arrays and planes so.
#include "large.hpp"

#include "cpu.hpp"

#include <algorithm>

namespace simdgray::dispatch {

constinit Thresholds thresholds;
constinit std::atomic<unsigned> thread_limit{1};

// A server's cache is shared with other cores and other guests, so the threshold has an upper
// limit.
std::size_t streaming_threshold() {
  const std::size_t limit = thresholds.streaming_bytes;
  const std::size_t cache = last_level_cache();
  return cache != 0 ? std::min(cache / 2, limit) : limit;
}

// This is the only choice that goes by the make of the CPU. A Zen 3 does best with short distances.
// Those would cost a Skylake Xeon a tenth, and a Zen 5 up to a quarter.
Prefetching prefetching() {
  constexpr unsigned zen_5 = 0x1A;
  const unsigned family = amd_family();
  return family == 0      ? Prefetching{kernels::near_ahead, 4096}
         : family < zen_5 ? Prefetching{0, 2048}
                          : Prefetching{0, 8192};
}

std::size_t parts_for(std::size_t bytes) {
  const std::size_t allowed = thread_limit.load(std::memory_order_relaxed);
  return std::clamp<std::size_t>(bytes / thresholds.bytes_per_thread, 1,
                                 std::min(allowed, max_tasks));
}

void convert_array(const kernels::KernelsBySize &kernel, const Byte *in, Byte *out,
                   std::size_t count, std::size_t element_bytes) {
  const std::size_t bytes = count * element_bytes;
  if (bytes < large_call) {
    kernel.cached(in, out, bytes);
    return;
  }
  const bool in_memory = bytes >= streaming_threshold();
  // In place, each line is in the cache already when it is written.
  const bool streams =
      in_memory && in != out && reinterpret_cast<std::uintptr_t>(out) % element_bytes == 0;
  const bool prefetches = in_memory || prefetching().cached != 0;
  const kernels::ArrayKernel convert = streams      ? kernel.streaming
                                       : prefetches ? kernel.prefetching
                                                    : kernel.cached;
  share(count, parts_for(bytes), [&](std::size_t /*part*/, std::size_t first, std::size_t length) {
    convert(in + first * element_bytes, out + first * element_bytes, length * element_bytes);
  });
}

void decode_planes(kernels::PlaneKernel kernel, const kernels::Planes &planes, std::size_t pixels,
                   std::size_t pixel_bytes) {
  share(pixels, parts_for(pixels * pixel_bytes * 2 * planes.bits),
        [&](std::size_t /*part*/, std::size_t first, std::size_t length) {
          kernel(planes, first, length);
        });
}

} // namespace simdgray::dispatch
