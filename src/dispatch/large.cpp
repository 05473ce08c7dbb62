#include "large.hpp"

#include "backends.hpp"
#include "cpu.hpp"
#include "threads.hpp"

namespace simdgray::dispatch {
namespace {

using kernels::Byte;
using kernels::thresholds;

// Streaming wins once input and output together no longer fit in the cache. A server's cache is
// shared with other cores, and in a virtual machine with other guests, hence the upper limit.
std::size_t streaming_threshold() {
  const std::size_t limit = thresholds.streaming_bytes;
  const std::size_t cache = last_level_cache();
  return cache != 0 ? std::min(cache / 2, limit) : limit;
}

// How many bytes ahead it pays to ask for them; 0 if it does not.
struct Prefetching {
  std::size_t cached;
  std::size_t records; // in memory
};

// The one choice that goes by the CPU. A Zen 3 does best with little prefetching, but its distances
// cost a Skylake Xeon a tenth each, and the one in memory costs a Zen 5 up to a quarter.
Prefetching prefetching() {
  constexpr unsigned zen_5 = 0x1A;
  const unsigned family = amd_family();
  return family == 0      ? Prefetching{kernels::near_ahead, 4096}
         : family < zen_5 ? Prefetching{0, 2048}
                          : Prefetching{0, 8192};
}

std::size_t parts_for(std::size_t bytes) {
  const std::size_t allowed = thread_limit.load(std::memory_order_relaxed);
  return std::min({allowed, max_tasks, bytes / thresholds.bytes_per_thread});
}

// Of a long record, only a cache line is touched.
std::size_t touched_bytes(const kernels::Plan &plan) {
  return static_cast<std::size_t>(std::min<std::uint64_t>((plan.record_bits + 7) / 8, 64));
}

// Streaming spares memory a read of each line, but stalls the steps, while plain stores hide behind
// their work. So where that is much, it pays only if a line takes one store, or not at all.
kernels::Streaming streaming_for(const kernels::Plan &plan, const kernels::Job &job,
                                 std::size_t call_records) {
  using enum kernels::Streaming;
  // Records that are rewritten, or converted in place, are in the cache already.
  if (plan.encodes || plan.column_count == 0 || job.in_place ||
      job.count < thresholds.fewest_to_stream || !outgrows_caches(plan, call_records) ||
      plan.carries_state) {
    return none;
  }
  if (plan.keeping_steps != 0) {
    return active().records.stores_whole_lines ? staged : none;
  }
  // The driver can align one column by shortening the first strip, but not several.
  bool are_aligned = true;
  for (std::size_t i = 0; i < plan.column_count; ++i) {
    const auto start = reinterpret_cast<std::uintptr_t>(job.columns[i]);
    are_aligned &= (start + job.first_row * plan.value_bytes[i]) % kernels::streamed_part == 0;
  }
  return !plan.revisits_columns && (are_aligned || plan.column_count == 1) ? direct : staged;
}

// What the aligning strip writes past its end is written again, which would not do in place.
// Several columns that stream are aligned as they are.
bool aligns(const kernels::Plan &plan, const kernels::Job &job) {
  using enum kernels::Streaming;
  return job.count >= thresholds.fewest_to_align && !job.in_place && !plan.encodes &&
         plan.keeping_steps == 0 && plan.column_count != 0 &&
         (job.pace.streaming == none || (job.pace.streaming == direct && plan.column_count == 1));
}

// Calls work(part, first, length) for `parts` runs of the items, side by side.
void share(std::size_t items, std::size_t parts, auto work) {
  run_tasks(parts, [&](std::size_t part) {
    const std::size_t first = items / parts * part;
    work(part, first, part + 1 < parts ? items / parts : items - first);
  });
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
  const bool in_memory = bytes >= streaming_threshold();
  // In place, each line is in the cache already when it is written.
  const bool streams =
      in_memory && in != out && reinterpret_cast<std::uintptr_t>(out) % element_bytes == 0;
  const bool prefetches = in_memory || prefetching().cached != 0;
  const kernels::ArrayKernel convert = streams      ? kernel.streaming
                                       : prefetches ? kernel.prefetching
                                                    : kernel.cached;
  share(count, std::max<std::size_t>(1, parts_for(bytes)),
        [&](std::size_t /*part*/, std::size_t first, std::size_t length) {
          convert(in + first * element_bytes, out + first * element_bytes, length * element_bytes);
        });
}

void decode_planes(kernels::PlaneKernel kernel, const kernels::Planes &planes, std::size_t pixels,
                   std::size_t pixel_bytes) {
  share(pixels, std::max<std::size_t>(1, parts_for(pixels * pixel_bytes * 2 * planes.bits)),
        [&](std::size_t /*part*/, std::size_t first, std::size_t length) {
          kernel(planes, first, length);
        });
}

bool outgrows_caches(const kernels::Plan &plan, std::size_t records) {
  return records * (touched_bytes(plan) + plan.row_bytes) / 2 >= streaming_threshold();
}

void set_pace(const kernels::Plan &plan, kernels::Job &job, std::size_t call_records) {
  const std::size_t both_sides = touched_bytes(plan) + plan.row_bytes;
  const Prefetching ahead = prefetching();
  job.pace = call_records * both_sides / 2 < thresholds.in_memory_bytes
                 ? kernels::Pace{.ahead = ahead.cached}
                 : kernels::Pace{.in_memory = true,
                                 .streaming = streaming_for(plan, job, call_records),
                                 .ahead = ahead.records};
  job.pace.aligns = aligns(plan, job);
}

std::size_t threads_for(const kernels::Plan &plan, std::size_t records) {
  const std::size_t widest = std::max<std::size_t>(touched_bytes(plan), plan.row_bytes);
  return plan.carries_state ? 1 : parts_for(records * widest);
}

[[gnu::noinline]] void convert_many_records(const kernels::RecordKernels &backend,
                                            const kernels::Plan &plan, kernels::Job &&job,
                                            kernels::Outcome &total) {
  set_pace(plan, job, job.count);
  const std::size_t parts = threads_for(plan, job.count);
  if (parts < 2) {
    run_plan(backend, plan, job, total);
    return;
  }
  const auto stride = static_cast<std::size_t>(plan.record_bits / 8);
  kernels::Tally tallies[max_tasks];
  share(job.count, parts, [&](std::size_t part, std::size_t first, std::size_t length) {
    kernels::Job own = job;
    own.records += first * stride;
    own.bytes = std::min(job.bytes - first * stride, length * stride);
    own.count = length;
    own.first_row = first;
    own.capacity = first + length;
    kernels::Outcome outcome;
    run_plan(backend, plan, own, outcome);
    tallies[part] = outcome.faults;
  });
  for (const kernels::Tally &tally : tallies) {
    add(total.faults, tally);
  }
}

} // namespace simdgray::dispatch
