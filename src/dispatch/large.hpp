// What only large calls need: a choice of stores and prefetching, and a share for each thread.
#pragma once

#include "kernels/kernels.hpp"
#include "threads.hpp"

#include <atomic>

namespace simdgray::dispatch {

// Below this many bytes an array is taken to work in the cache, on one thread.
constexpr std::size_t large_call = std::size_t{1} << 20;

// The sizes at which a call begins to run in another way. Only the tests change them, so that short
// calls take every way.
struct Thresholds {
  std::size_t most_at_once = 4096;                     // records, for run_at_once
  std::size_t fewest_to_align = 4096;                  // so many records repay the extra batch
  std::size_t fewest_to_stream = 4096;                 // fewer records do not repay the final fence
  std::size_t in_memory_bytes = large_call;            // below it a call works in the cache
  std::size_t streaming_bytes = std::size_t{32} << 20; // or half the last-level cache, if less
  // Starting a thread takes a third as long as converting so many bytes.
  std::size_t bytes_per_thread = std::size_t{8} << 20;
  // The shortest part of a stream that is scouted; see run/scouting.hpp.
  std::size_t scouted_bytes = std::size_t{768} << 10;
};
extern constinit Thresholds thresholds;
extern constinit std::atomic<unsigned> thread_limit;

// From this many bytes on, input and output together outgrow the caches.
std::size_t streaming_threshold();

// How many bytes ahead it pays to prefetch; 0 if it does not pay.
struct Prefetching {
  std::size_t cached;
  std::size_t records; // for records in memory
};
Prefetching prefetching();

// How many threads are to share so many bytes; at least one.
std::size_t parts_for(std::size_t bytes);

// Calls work(part, first, length) for `parts` runs of the items, side by side.
void share(std::size_t items, std::size_t parts, auto work) {
  run_tasks(parts, [&](std::size_t part) {
    const std::size_t first = items / parts * part;
    work(part, first, part + 1 < parts ? items / parts : items - first);
  });
}

void convert_array(const kernels::KernelsBySize &kernel, const Byte *in, Byte *out,
                   std::size_t count, std::size_t element_bytes);

void decode_planes(kernels::PlaneKernel kernel, const kernels::Planes &planes, std::size_t pixels,
                   std::size_t pixel_bytes);

} // namespace simdgray::dispatch
