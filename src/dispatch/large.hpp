// What only large calls need: a choice of stores, and a share for each thread.
#pragma once

#include "kernels/records/job.hpp"

#include <atomic>

namespace simdgray::dispatch {

// Below this many bytes a call is taken to work in the cache, on one thread.
constexpr std::size_t large_call = std::size_t{1} << 20;

extern constinit std::atomic<unsigned> thread_limit;

void convert_array(const kernels::ArrayKernels &kernel, const kernels::Byte *in, kernels::Byte *out,
                   std::size_t count, std::size_t element_bytes);

kernels::Tally convert_records(const kernels::Kernels &backend, const kernels::Job &job);

} // namespace simdgray::dispatch
