#include "large.hpp"

#include "cpu.hpp"
#include "threads.hpp"

namespace simdgray::dispatch {
namespace {

using kernels::Byte;

// Starting a thread costs about as much as converting a quarter of this.
constexpr std::size_t least_bytes_per_thread = std::size_t{2} << 20;

// Streaming wins once input and output together no longer fit in the cache. A server's cache is
// shared with other cores, and in a virtual machine with other guests, hence the upper limit.
std::size_t streaming_threshold() {
  constexpr std::size_t limit = std::size_t{32} << 20;
  const std::size_t cache = last_level_cache();
  return cache != 0 ? std::min(cache / 2, limit) : limit;
}

std::size_t parts_for(std::size_t bytes) {
  const std::size_t allowed = thread_limit.load(std::memory_order_relaxed);
  return std::min({allowed, max_tasks, bytes / least_bytes_per_thread});
}

// Calls work(part, first, length) for `parts` runs of the items, side by side.
void share(std::size_t items, std::size_t parts, auto work) {
  auto task = [&](std::size_t part) {
    const std::size_t first = items / parts * part;
    work(part, first, part + 1 < parts ? items / parts : items - first);
  };
  run_tasks(
      parts, [](void *self, std::size_t part) { (*static_cast<decltype(task) *>(self))(part); },
      &task);
}

} // namespace

constinit std::atomic<unsigned> thread_limit{1};

void convert_array(const kernels::ArrayKernels &kernel, const Byte *in, Byte *out,
                   std::size_t count, std::size_t element_bytes) {
  const std::size_t bytes = count * element_bytes;
  if (bytes < large_call) {
    kernel.cached(in, out, bytes);
    return;
  }
  // In place, each line is in the cache already when it is written.
  const bool streaming = in != out && bytes >= streaming_threshold() &&
                         reinterpret_cast<std::uintptr_t>(out) % element_bytes == 0;
  const kernels::ArrayKernel convert = streaming ? kernel.streaming : kernel.prefetching;
  share(count, std::max<std::size_t>(1, parts_for(bytes)),
        [&](std::size_t /*part*/, std::size_t first, std::size_t length) {
          convert(in + first * element_bytes, out + first * element_bytes, length * element_bytes);
        });
}

kernels::Tally convert_records(const kernels::Kernels &backend, const kernels::Job &job) {
  // Of a long record, only a cache line is touched.
  const std::size_t touched = std::clamp<std::size_t>(job.plan->stride, job.plan->value_bytes, 64);
  const std::size_t parts = parts_for(job.count * touched);
  if (parts < 2 || job.operation == kernels::Operation::track) [[likely]] {
    return kernels::convert_records(backend, job);
  }
  kernels::Tally tallies[max_tasks];
  share(job.count, parts, [&](std::size_t part, std::size_t first, std::size_t length) {
    tallies[part].add(kernels::convert_records(backend, job.part(first, length)), first);
  });
  kernels::Tally total;
  for (const kernels::Tally &tally : tallies) {
    total.add(tally, 0);
  }
  return total;
}

} // namespace simdgray::dispatch
