// CRCs on AArch64 cores with the 64-bit PMULL.
#include "folding.hpp"

#include <arm_neon.h>

namespace simdgray::crc {
namespace {

struct Vector {
  uint8x16_t bits;

  static Vector load(const void *from) { return {vld1q_u8(static_cast<const Byte *>(from))}; }
  static Vector of(Register low) {
    return {vreinterpretq_u8_u32(vsetq_lane_u32(low, vdupq_n_u32(0), 0))};
  }
  static Vector repeat(Vector block) { return block; }
  static Vector padded(Vector block) { return block; }
  static Vector fold_two(Vector a, Vector b, const Multipliers *by) {
    return a.fold(load(by)) ^ b.fold(load(by + 1));
  }
  static void prefetch(const Byte *at) { __builtin_prefetch(at + batch_bytes); }

  Vector operator^(Vector other) const { return {veorq_u8(bits, other.bits)}; }
  [[nodiscard]] Vector shuffled(Vector control) const { return {vqtbl1q_u8(bits, control.bits)}; }
  [[nodiscard]] Vector fold(Vector by) const {
    const poly64x2_t own = vreinterpretq_p64_u8(bits);
    const poly64x2_t other = vreinterpretq_p64_u8(by.bits);
    return {
        veorq_u8(vreinterpretq_u8_p128(vmull_p64(vgetq_lane_p64(own, 0), vgetq_lane_p64(other, 0))),
                 vreinterpretq_u8_p128(vmull_high_p64(own, other)))};
  }
  [[nodiscard]] Vector narrowed() const { return *this; }
  [[nodiscard]] std::uint64_t low() const { return vgetq_lane_u64(vreinterpretq_u64_u8(bits), 0); }
  [[nodiscard]] std::uint64_t high() const { return vgetq_lane_u64(vreinterpretq_u64_u8(bits), 1); }
};

} // namespace

void by_pmull(const Constants &constants, Register start, const Messages &messages,
              Register *results) {
  by_folding<Vector, Vector>(constants, start, messages, results);
}

} // namespace simdgray::crc
