// Entry points for arrays, sequences and wide numbers.
#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"
#include "kernels/scalar.hpp"

#include <bit>

namespace simdgray::api {
namespace {

using dispatch::Backend;
using kernels::Direction;
using kernels::WidthKernels;

const WidthKernels &for_width(const Backend &backend, std::size_t element_bytes) {
  return backend.arrays->width[std::countr_zero(element_bytes)];
}

const kernels::KernelsBySize &for_arrays(const Backend &backend, std::size_t element_bytes,
                                         Direction direction) {
  const WidthKernels &width = for_width(backend, element_bytes);
  return direction == Direction::encode ? width.encode : width.decode;
}

// The slow path: errors, the first call of all, and buffers that are empty or large.
[[gnu::noinline, gnu::cold]] simdgray_status convert_rare(const Byte *in, Byte *out, std::size_t n,
                                                          std::size_t element_bytes,
                                                          Direction direction) {
  if (n == 0) {
    return SIMDGRAY_OK;
  }
  const simdgray_status status = check_arrays(in, out, n, element_bytes);
  if (status == SIMDGRAY_OK) {
    dispatch::convert_array(for_arrays(dispatch::active(), element_bytes, direction), in, out, n,
                            element_bytes);
  }
  return status;
}

// The usual call is a few comparisons and one jump, without a stack frame.
template <Direction D, class T>
simdgray_status convert_array(const T *in, T *out, std::size_t n) {
  const auto *const from = reinterpret_cast<const Byte *>(in);
  auto *const to = reinterpret_cast<Byte *>(out);
  const std::size_t bytes = n * sizeof(T);
  if (n - 1 < dispatch::large_call / sizeof(T) &&
      check_arrays(in, out, n, sizeof(T)) == SIMDGRAY_OK) [[likely]] {
    if (n <= 2) { // these take less time than the jump
      const T last = kernels::convert_value<D>(kernels::read<T>(from + bytes - sizeof(T)));
      kernels::write(to, kernels::convert_value<D>(kernels::read<T>(from)));
      kernels::write(to + bytes - sizeof(T), last);
      return SIMDGRAY_OK;
    }
    if (const Backend *const backend = dispatch::chosen.load(std::memory_order_relaxed)) {
      return for_arrays(*backend, sizeof(T), D).cached(from, to, bytes);
    }
  }
  return convert_rare(from, to, n, sizeof(T), D);
}

template <class T>
simdgray_status generate(kernels::SequenceKernel kernel, std::uint64_t first, T *out,
                         std::size_t n) {
  if (n == 0) {
    return SIMDGRAY_OK;
  }
  const simdgray_status status = check_arrays(out, out, n, sizeof(T));
  if (status == SIMDGRAY_OK) {
    kernel(first, reinterpret_cast<Byte *>(out), n * sizeof(T));
  }
  return status;
}

template <class T>
simdgray_status sequence(T first, T *out, std::size_t n) {
  return generate(for_width(dispatch::active(), sizeof(T)).sequence, first, out, n);
}

simdgray_status convert_wide(kernels::WideKernel kernel, const std::uint64_t *in,
                             std::uint64_t *out, std::size_t limbs) {
  if (limbs == 0) {
    return SIMDGRAY_OK;
  }
  const simdgray_status status = check_arrays(in, out, limbs, sizeof *in);
  if (status == SIMDGRAY_OK) {
    kernel(reinterpret_cast<const Byte *>(in), reinterpret_cast<Byte *>(out), limbs * sizeof *in);
  }
  return status;
}

} // namespace
} // namespace simdgray::api

namespace api = simdgray::api;
using simdgray::dispatch::active;
using simdgray::kernels::Direction;

simdgray_status simdgray_encode_u8(const uint8_t *in, uint8_t *out, size_t n) {
  return api::convert_array<Direction::encode>(in, out, n);
}
simdgray_status simdgray_encode_u16(const uint16_t *in, uint16_t *out, size_t n) {
  return api::convert_array<Direction::encode>(in, out, n);
}
simdgray_status simdgray_encode_u32(const uint32_t *in, uint32_t *out, size_t n) {
  return api::convert_array<Direction::encode>(in, out, n);
}
simdgray_status simdgray_encode_u64(const uint64_t *in, uint64_t *out, size_t n) {
  return api::convert_array<Direction::encode>(in, out, n);
}

simdgray_status simdgray_decode_u8(const uint8_t *in, uint8_t *out, size_t n) {
  return api::convert_array<Direction::decode>(in, out, n);
}
simdgray_status simdgray_decode_u16(const uint16_t *in, uint16_t *out, size_t n) {
  return api::convert_array<Direction::decode>(in, out, n);
}
simdgray_status simdgray_decode_u32(const uint32_t *in, uint32_t *out, size_t n) {
  return api::convert_array<Direction::decode>(in, out, n);
}
simdgray_status simdgray_decode_u64(const uint64_t *in, uint64_t *out, size_t n) {
  return api::convert_array<Direction::decode>(in, out, n);
}

simdgray_status simdgray_sequence_u8(uint8_t first, uint8_t *out, size_t n) {
  return api::sequence(first, out, n);
}
simdgray_status simdgray_sequence_u16(uint16_t first, uint16_t *out, size_t n) {
  return api::sequence(first, out, n);
}
simdgray_status simdgray_sequence_u32(uint32_t first, uint32_t *out, size_t n) {
  return api::sequence(first, out, n);
}
simdgray_status simdgray_sequence_u64(uint64_t first, uint64_t *out, size_t n) {
  return api::sequence(first, out, n);
}

simdgray_status simdgray_transitions(uint64_t first, uint8_t *out, size_t n) {
  return api::generate(active().arrays->transitions, first, out, n);
}

simdgray_status simdgray_encode_wide(const uint64_t *in, uint64_t *out, size_t limbs) {
  return api::convert_wide(active().arrays->encode_wide, in, out, limbs);
}
simdgray_status simdgray_decode_wide(const uint64_t *in, uint64_t *out, size_t limbs) {
  return api::convert_wide(active().arrays->decode_wide, in, out, limbs);
}
