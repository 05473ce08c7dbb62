// Checks a layout's members, and works out the range of its values.
#include "layout.hpp"

#include "base/bits.hpp"

namespace simdgray::schema {
namespace {

constexpr std::uint64_t known_flags = SIMDGRAY_BIG_ENDIAN | SIMDGRAY_REVERSED_BITS |
                                      SIMDGRAY_ODD_PARITY | SIMDGRAY_SIGNED | SIMDGRAY_WRAP |
                                      SIMDGRAY_FORWARD;

bool wraps(const simdgray_layout &layout) { return (layout.flags & SIMDGRAY_WRAP) != 0; }
bool is_signed(const simdgray_layout &layout) { return (layout.flags & SIMDGRAY_SIGNED) != 0; }

const char *geometry_problem(const simdgray_layout &layout) {
  if (layout.bits < 1 || layout.bits > 64) [[unlikely]] {
    return "bits must be from 1 to 64";
  }
  if (layout.shift > 64 - layout.bits) [[unlikely]] {
    return "shift + bits must be at most 64";
  }
  if (layout.word_bytes > 8) [[unlikely]] {
    return "word_bytes must be at most 8";
  }
  const std::uint32_t word_bytes = geometry_of(layout).word_size();
  if (layout.shift + layout.bits > 8 * word_bytes) [[unlikely]] {
    return "shift + bits reaches past a word of word_bytes";
  }
  const std::uint64_t word_end = std::uint64_t{layout.word_offset} + word_bytes;
  if (word_end > UINT32_MAX) [[unlikely]] {
    return "word_offset + word_bytes must be below 2^32";
  }
  if (geometry_of(layout).record_size() < word_end) [[unlikely]] {
    return "stride is shorter than word_offset + word_bytes";
  }
  return nullptr;
}

const char *meaning_problem(const simdgray_layout &layout) {
  const std::uint64_t word = low_bits(std::size_t{8} * geometry_of(layout).word_size());
  if ((layout.flags & ~known_flags) != 0) [[unlikely]] {
    return "flags holds an unknown flag";
  }
  if (layout.steps % 2 != 0) [[unlikely]] {
    return "steps must be even";
  }
  if (span_of(layout) > low_bits(layout.bits)) [[unlikely]] {
    return "steps must be at most 2^bits";
  }
  if (layout.steps != 0 && is_signed(layout) && !wraps(layout)) [[unlikely]] {
    return "steps and the signed flag can be combined only with wrap";
  }
  if (layout.status_mask > word) [[unlikely]] {
    return "status_mask reaches past the word; word_bytes can widen it";
  }
  if ((layout.status_ok & ~layout.status_mask) != 0) [[unlikely]] {
    return "status_ok has bits outside status_mask";
  }
  if (layout.parity_mask > word) [[unlikely]] {
    return "parity_mask reaches past the word; word_bytes can widen it";
  }
  return nullptr;
}

} // namespace

const char *find_problem(const simdgray_layout &layout) {
  const char *const problem = geometry_problem(layout);
  return problem != nullptr ? problem : meaning_problem(layout);
}

std::uint64_t span_of(const simdgray_layout &layout) {
  return layout.steps != 0 ? layout.steps - 1 : low_bits(layout.bits);
}

std::uint64_t negative_readings(const simdgray_layout &layout) {
  return is_signed(layout) && !wraps(layout) ? span_of(layout) / 2 + 1 : 0;
}

std::uint64_t negative_angles(const simdgray_layout &layout) {
  return is_signed(layout) && wraps(layout) ? span_of(layout) / 2 + 1 : 0;
}

std::uint64_t zero_modulo_steps(const simdgray_layout &layout) {
  const auto zero = static_cast<std::uint64_t>(layout.zero);
  return layout.steps == 0  ? zero & span_of(layout)
         : layout.zero >= 0 ? zero % layout.steps
                            : span_of(layout) - ~zero % layout.steps;
}

// Values can lie anywhere from -2^64 to 2^65, so the lowest is kept as a sign and a magnitude.
bool type_holds_values(simdgray_type type, const simdgray_layout &layout) {
  if (type < SIMDGRAY_U8 || type > SIMDGRAY_I64) {
    return false;
  }
  const bool has_sign = type >= SIMDGRAY_I8;
  const std::uint64_t highest = low_bits(8 * size_of(type) - (has_sign ? 1 : 0));
  if (wraps(layout)) {
    return (has_sign || !is_signed(layout)) && span_of(layout) - negative_angles(layout) <= highest;
  }
  const std::uint64_t lowest_reading = 0 - negative_readings(layout);
  const auto zero = static_cast<std::uint64_t>(layout.zero);
  if (static_cast<std::int64_t>(lowest_reading) >= layout.zero) {
    const std::uint64_t above_zero = lowest_reading - zero;
    return above_zero <= highest && span_of(layout) <= highest - above_zero;
  }
  const std::uint64_t below_zero = zero - lowest_reading;
  return has_sign && below_zero <= highest + 1 && span_of(layout) <= highest + below_zero;
}

} // namespace simdgray::schema
