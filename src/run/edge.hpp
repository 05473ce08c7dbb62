// Runs the last records of a buffer on a copy. Stages work on whole groups and may load past an
// item, so they would read beyond the caller's memory.
#pragma once

#include "driver.hpp"

namespace simdgray::run {

// Room to read past what was copied.
constexpr std::size_t edge_slack = 5 * cache_line;

// Runs up to a group of records, which lie in so many bytes. run_step(step, records) runs one step
// on them. Short records are copied whole. Of long records, a step that loads a window gets a copy
// of each window, and any other step touches only the bytes in use. The copies begin as zeros, so
// that no step reads undefined bytes after them.
[[gnu::noinline]] void run_at_edge(const Plan &plan, Byte *records, std::size_t count,
                                   std::size_t bytes, auto run_step) {
  alignas(cache_line) Byte copies[group * window_bytes + edge_slack] = {};
  const bool are_short = plan.record_bits <= 8 * window_bytes;
  if (are_short) {
    std::memcpy(copies, records, bytes);
  }
  for (const Step &step : plan.steps) {
    if (are_short || step.in[0].place != Place::records || step.window.stride == 0) {
      run_step(step, are_short ? copies : records);
      continue;
    }
    for (std::size_t i = 0, at = step.window.start; i < count; ++i, at += step.window.stride) {
      bytes - at >= window_bytes
          ? std::memcpy(copies + i * window_bytes, records + at, window_bytes)
          : std::memcpy(copies + i * window_bytes, records + at, bytes - at);
    }
    Step on_copies = step;
    on_copies.window.stride = window_bytes;
    on_copies.window.start = 0;
    run_step(on_copies, copies);
  }
  if (are_short && plan.encodes) {
    std::memcpy(records, copies, bytes);
  }
}

} // namespace simdgray::run
