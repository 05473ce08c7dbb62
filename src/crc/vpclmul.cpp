// CRCs on CPUs with VPCLMULQDQ, which folds two blocks at once.
#include "pclmul.hpp"

namespace simdgray::crc {
namespace {

struct Ymm {
  __m256i bits;

  static Ymm load(const void *from) {
    return {_mm256_loadu_si256(static_cast<const __m256i *>(from))};
  }
  static Ymm repeat(Xmm block) { return {_mm256_broadcastsi128_si256(block.bits)}; }
  static Ymm padded(Xmm block) { return {_mm256_zextsi128_si256(block.bits)}; }
  static Ymm fold_two(Xmm a, Xmm b, const Multipliers *by) {
    return Ymm{_mm256_set_m128i(b.bits, a.bits)}.fold(load(by));
  }

  Ymm operator^(Ymm other) const { return {_mm256_xor_si256(bits, other.bits)}; }
  [[nodiscard]] Ymm shuffled(Ymm control) const {
    return {_mm256_shuffle_epi8(bits, control.bits)};
  }
  [[nodiscard]] Ymm fold(Ymm by) const {
    return {_mm256_xor_si256(_mm256_clmulepi64_epi128(bits, by.bits, 0x00),
                             _mm256_clmulepi64_epi128(bits, by.bits, 0x11))};
  }
  [[nodiscard]] Xmm narrowed() const {
    return Xmm{_mm256_castsi256_si128(bits)} ^ Xmm { _mm256_extracti128_si256(bits, 1) };
  }
};

} // namespace

void by_vpclmul(const Constants &constants, Register start, const Messages &messages,
                Register *results) {
  by_folding<Xmm, Ymm>(constants, start, messages, results);
}

} // namespace simdgray::crc
