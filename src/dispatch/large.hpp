// What only large calls need: a choice of stores, and a share for each thread.
#pragma once

#include "kernels/kernels.hpp"
#include "run/driver.hpp"

#include <atomic>

namespace simdgray::dispatch {

// Below this many bytes a call is taken to work in the cache, on one thread.
constexpr std::size_t large_call = std::size_t{1} << 20;

extern constinit std::atomic<unsigned> thread_limit;

void convert_array(const kernels::ArrayKernels &kernel, const kernels::Byte *in, kernels::Byte *out,
                   std::size_t count, std::size_t element_bytes);

void decode_planes(kernels::PlaneKernel kernel, const kernels::Planes &planes, std::size_t pixels,
                   std::size_t pixel_bytes);

// Whether a call of so many records is too large for what it writes to stay in the caches.
bool outgrows_caches(const kernels::Plan &plan, std::size_t records);

// Sets the pace of a job that is all or a part of a call of so many records.
void set_pace(const kernels::Plan &plan, kernels::Job &job, std::size_t call_records);

// For a call of so many records; 0 or 1 if it is not to be shared.
std::size_t threads_for(const kernels::Plan &plan, std::size_t records);

void convert_many_records(const kernels::RecordKernels &backend, const kernels::Plan &plan,
                          kernels::Job &&job, kernels::Outcome &total);

} // namespace simdgray::dispatch
