// Little-endian AArch64. Prefetching and streaming are left to the hardware.
#include "kernels/records/shuffle.hpp"
#include "kernels/vector_kernels.hpp"

#include <arm_neon.h>

namespace simdgray::kernels {
namespace {

struct Neon : Portable<xsimd::neon64> {
  static constexpr std::size_t window = size;
  template <class T>
  using Gather = ShuffleGather<Neon, T>;
  template <class T>
  using Scatter = ShuffleScatter<Neon, T>;

  static Bytes shuffle(Bytes x, Bytes indices) { return vqtbl1q_u8(x, indices); }
  static Bytes load_windows(const Byte *from, std::size_t /*step*/) { return vld1q_u8(from); }
  static void store_windows(Byte *to, std::size_t /*step*/, Bytes x) { vst1q_u8(to, x); }
  static Bytes reverse_bits(Bytes x) { return vrbitq_u8(x); }

  template <std::size_t Offset>
  static Bytes join(Bytes low, Bytes high) {
    return vextq_u8(low, high, Offset);
  }

  template <class T>
  static Batch<T> decode(Batch<T> x) {
    if constexpr (sizeof(T) == 1) {
      // A carry-less product with all ones is a prefix XOR, though from the lowest bit up.
      const poly8x16_t reversed = vreinterpretq_p8_u8(vrbitq_u8(x));
      return vrbitq_u8(vreinterpretq_u8_p8(vmulq_p8(reversed, vdupq_n_p8(0xFF))));
    } else {
      return Portable::decode(x);
    }
  }

  // xsimd would compare the count with every possible one.
  template <class T>
  static Batch<T> shift_left(Batch<T> x, int count) {
    if constexpr (sizeof(T) == 2) {
      return vshlq_u16(x, vdupq_n_s16(static_cast<std::int16_t>(count)));
    } else if constexpr (sizeof(T) == 4) {
      return vshlq_u32(x, vdupq_n_s32(count));
    } else {
      return vshlq_u64(x, vdupq_n_s64(count));
    }
  }

  template <class T>
  static Batch<T> shift_right(Batch<T> x, int count) {
    return shift_left(x, -count);
  }
};

} // namespace

constinit const Kernels neon = vector_kernels<Neon>;

} // namespace simdgray::kernels
