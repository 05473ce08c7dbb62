// What only large calls need: a choice of stores, and a share for each thread.
#pragma once

#include "kernels/kernels.hpp"
#include "kernels/records/driver.hpp"

#include <atomic>

namespace simdgray::dispatch {

// Below this many bytes a call is taken to work in the cache, on one thread.
constexpr std::size_t large_call = std::size_t{1} << 20;

extern constinit std::atomic<unsigned> thread_limit;

void convert_array(const kernels::ArrayKernels &kernel, const kernels::Byte *in, kernels::Byte *out,
                   std::size_t count, std::size_t element_bytes);

void decode_planes(kernels::PlaneKernel kernel, kernels::Planes &planes, std::size_t pixels,
                   std::size_t pixel_bytes);

// For a series of so many records of a call. Only a long one can be streamed.
kernels::Pace pace_for(const kernels::Plan &plan, const kernels::Job &call, std::size_t series);

// For a call of so many records; 0 or 1 if it is not to be shared.
std::size_t threads_for(const kernels::Plan &plan, std::size_t records);

kernels::Tally convert_many_records(const kernels::RecordKernels &backend,
                                    const kernels::Plan &plan, kernels::Job &&job);

// For the plan of a layout.
inline kernels::Tally convert_records(const kernels::RecordKernels &backend,
                                      const kernels::Plan &plan, const kernels::Job &job) {
  if (kernels::Tally faults; kernels::run_at_once(backend, plan, job, faults)) [[likely]] {
    return faults;
  }
  // Copies, so that the originals need not be in memory for the path above.
  return convert_many_records(backend, kernels::Plan(plan), kernels::Job(job));
}

} // namespace simdgray::dispatch
