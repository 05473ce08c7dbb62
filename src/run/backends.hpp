// Each backend's table of kernels for records. Only the engine refers to them, so a program that
// converts only arrays links none.
#pragma once

#include "dispatch/backends.hpp"
#include "plan/plan.hpp"

namespace simdgray::run {

// The stages, their variants and their kernels are what the engine speaks in.
using namespace kernels;
using plan::Plan;

// The tables are in the order of dispatch::backends. Only the tests change an entry, to see which
// kernels run.
inline constinit const RecordKernels *backends[] = {
    &scalar_records,
#ifdef SIMDGRAY_X86_64
    &sse2_records,   &avx2_records, &avx2_gfni_records, &avx512_records, &avx512_gfni_records,
#endif
#ifdef SIMDGRAY_AARCH64
    &neon_records,
#endif
};

inline const RecordKernels &active_backend() {
  return *backends[&dispatch::active() - dispatch::backends.data()];
}

// A step's kernel, from the backend or one that it borrows from. Null only if no backend has that
// variant.
inline StageKernel kernel_of(const RecordKernels *backend, const Step &step) {
  while (backend->stages[step.kernel] == nullptr && backend->base != nullptr) {
    backend = backend->base;
  }
  return backend->stages[step.kernel];
}

} // namespace simdgray::run
