// Checks of the caller's pointers and lengths, and the report of faults.
#pragma once

#include <simdgray/simdgray.h>

#include <algorithm>
#include <cstdint>

namespace simdgray::api {

constexpr std::size_t max_bytes = PTRDIFF_MAX;

// Whether two buffers overlap; neither may be empty. Addresses are compared as integers, since the
// pointers are unrelated. One unsigned comparison covers both orders.
inline bool overlap(const void *a, std::size_t a_bytes, const void *b, std::size_t b_bytes) {
  const auto distance = reinterpret_cast<std::uintptr_t>(b) - reinterpret_cast<std::uintptr_t>(a);
  return distance + (b_bytes - 1) < a_bytes + (b_bytes - 1);
}

// Checks a struct's `struct_size`. One from a later header passes if the members that this version
// does not know are zero.
template <class Struct>
const char *struct_size_problem(const Struct *given) {
  // A larger size is surely uninitialised, and reading that far could crash.
  constexpr std::uint32_t largest = 4096;
  if (given->struct_size == sizeof *given) [[likely]] {
    return nullptr;
  }
  if (given->struct_size < sizeof *given || given->struct_size > largest) {
    return "struct_size must be the size of the struct";
  }
  const auto *const bytes = reinterpret_cast<const unsigned char *>(given);
  return std::all_of(bytes + sizeof *given, bytes + given->struct_size,
                     [](unsigned char byte) { return byte == 0; })
             ? nullptr
             : "struct_size covers members that are set, and that this version does not know";
}

// Checks the two arrays of a conversion; n must not be 0.
inline simdgray_status check_arrays(const void *in, const void *out, std::size_t n,
                                    std::size_t element_bytes) {
  if (in == nullptr || out == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (n > max_bytes / element_bytes) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const std::size_t bytes = n * element_bytes;
  if (overlap(in, bytes, out, bytes)) [[unlikely]] {
    return in == out ? SIMDGRAY_OK : SIMDGRAY_ERROR_OVERLAP;
  }
  return SIMDGRAY_OK;
}

simdgray_status report_faults(const auto &tally, simdgray_faults *faults) {
  if (faults != nullptr) {
    faults->count = tally.count;
    faults->first = tally.first;
  }
  return tally.count != 0 ? SIMDGRAY_FAULTY : SIMDGRAY_OK;
}

} // namespace simdgray::api
