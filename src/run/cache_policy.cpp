// Decides by a call's size whether it prefetches, whether it uses streaming stores, and how many
// threads share it.
#include "driver.hpp"

namespace simdgray::run {
namespace {

using dispatch::thresholds;

// The mean of what a call reads and what it writes.
std::size_t bytes_each_way(const Plan &plan, std::size_t records) {
  return records * (touched_bytes(plan) + plan.row_bytes) / 2;
}

// A plain store first reads its cache line from memory, and a streaming store spares that read. A
// step can stream its column directly if it stores whole vectors in order. Other columns go through
// a buffer, at the cost of a copy. A filter has much work to hide plain stores behind, so there the
// copy pays only where one store fills a line.
Streaming streaming_for(const Plan &plan, const Job &job, std::size_t call_records) {
  using enum Streaming;
  // Records that are converted in place are in the cache already.
  if (plan.column_count == 0 || job.in_place || job.count < thresholds.fewest_to_stream ||
      !outgrows_caches(plan, call_records) || plan.has_sources || !active_backend().can_stream) {
    return none;
  }
  if (plan.encodes) {
    const bool is_aligned = reinterpret_cast<std::uintptr_t>(job.records) % streamed_part == 0;
    return plan.streams_in_steps && is_aligned ? direct : none;
  }
  if (plan.drops_records) {
    return active_backend().stores_whole_lines ? buffered : none;
  }
  // The driver shortens the first batch. That can align any one column, but several only if their
  // row 0 is.
  const bool are_aligned =
      std::all_of(job.columns, job.columns + plan.column_count, [](void *start) {
        return reinterpret_cast<std::uintptr_t>(start) % streamed_part == 0;
      });
  return plan.streams_in_steps && plan.unit == 1 && (are_aligned || plan.column_count == 1)
             ? direct
             : buffered;
}

// Whether a short first batch is to align the columns. That batch writes past its end, which would
// destroy records that are converted in place.
bool aligns(const Plan &plan, const Job &job) {
  return job.count >= thresholds.fewest_to_align && !job.in_place && !plan.encodes &&
         !plan.drops_records && plan.column_count != 0 && plan.unit == 1 &&
         job.cache_policy.streaming != Streaming::buffered;
}

} // namespace

std::size_t touched_bytes(const Plan &plan) {
  const std::uint64_t bytes = plan.frame_bytes != 0 ? plan.by_unit.divide(plan.frame_bytes - 1) + 1
                                                    : (plan.record_bits + 7) / 8;
  return static_cast<std::size_t>(std::min<std::uint64_t>(bytes, cache_line));
}

bool outgrows_caches(const Plan &plan, std::size_t records) {
  return bytes_each_way(plan, records) >= dispatch::streaming_threshold();
}

void set_cache_policy(const Plan &plan, Job &job, std::size_t call_records) {
  const dispatch::Prefetching ahead = dispatch::prefetching();
  job.cache_policy = bytes_each_way(plan, call_records) < thresholds.in_memory_bytes
                         ? CachePolicy{.in_ahead = ahead.cached, .out_ahead = ahead.cached}
                         : CachePolicy{.in_memory = true,
                                       .streaming = streaming_for(plan, job, call_records),
                                       .in_ahead = ahead.records,
                                       .out_ahead = ahead.records};
  job.cache_policy.aligns = aligns(plan, job);
}

std::size_t threads_for(const Plan &plan, std::size_t records) {
  const std::size_t widest = std::max<std::size_t>(touched_bytes(plan), plan.row_bytes);
  // Scouting leaves less to gain.
  const bool is_scouted = plan.carries_state || plan.drops_records;
  return plan.has_sources ? 1 : dispatch::parts_for(records * widest / (is_scouted ? 2 : 1));
}

} // namespace simdgray::run
