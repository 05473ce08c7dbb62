// A container's limit on CPU time, which its set of CPUs does not show.
#pragma once

namespace simdgray::dispatch {

// The quota in CPUs, rounded up; UINT_MAX if there is none.
unsigned cpu_quota();

} // namespace simdgray::dispatch
