// A loop for each layout, with all that the library learns at run time as constants.
// The hosts that these run on are little-endian.
#pragma once

#include "formulas.hpp"
#include "peers.hpp"

#include <cstring>

namespace {

template <class T>
T load(const void *records, size_t offset) {
  T word = 0;
  std::memcpy(&word, static_cast<const uint8_t *>(records) + offset, sizeof word);
  return word;
}

template <class T>
size_t fill(void *__restrict out, size_t n, auto value_at) {
  for (size_t i = 0; i < n; ++i) {
    static_cast<T *>(out)[i] = value_at(i);
  }
  return 0;
}

size_t decode_le16(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint16_t>(
      out, n, [in](size_t i) { return from_gray(uint16_t(load<uint16_t>(in, 2 * i) & 0x1FFF)); });
}

size_t decode_be32(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(out, n, [in](size_t i) {
    return from_gray(__builtin_bswap32(load<uint32_t>(in, 4 * i)) >> 1 & 0xFFFFFF);
  });
}

size_t decode_be24(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(out, n, [p = static_cast<const uint8_t *>(in)](size_t i) {
    return from_gray(uint32_t(p[3 * i] << 16 | p[3 * i + 1] << 8 | p[3 * i + 2]));
  });
}

size_t decode_packet64(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint16_t>(
      out, n, [in](size_t i) { return from_gray(uint16_t(load<uint64_t>(in, 8 * i) >> 30)); });
}

size_t decode_packet48(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint16_t>(out, n, [p = static_cast<const uint16_t *>(in)](size_t i) {
    return from_gray(uint16_t((p[3 * i] >> 14 | p[3 * i + 1] << 2) & 0x3FFF));
  });
}

size_t decode_stride32(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(
      out, n, [in](size_t i) { return from_gray(load<uint32_t>(in, 32 * i + 8) & 0xFFFFFF); });
}

size_t decode_status(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t faults = 0;
  fill<uint32_t>(out, n, [&](size_t i) {
    const uint32_t word = __builtin_bswap32(load<uint32_t>(in, 4 * i));
    faults += word & 1;
    return from_gray(word >> 1 & 0xFFFFFF);
  });
  return faults;
}

// The parity comes from the same shifts, because they vectorise and __builtin_parity may not.
size_t decode_parity(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t faults = 0;
  fill<uint32_t>(out, n, [&](size_t i) {
    const uint32_t word = __builtin_bswap32(load<uint32_t>(in, 4 * i));
    faults += (word | from_gray(word & 0x3FFFFFE)) & 1;
    return from_gray(word >> 2 & 0xFFFFFF);
  });
  return faults;
}

// These two only notice a value that is out of range; the library also leaves its record alone.
size_t encode_be32(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t seen = 0;
  auto *const words = static_cast<uint32_t *>(out);
  for (size_t i = 0; i < n; ++i) {
    const auto value = load<uint32_t>(in, 4 * i);
    seen |= value;
    words[i] = (words[i] & ~__builtin_bswap32(0x1FFFFFE)) | __builtin_bswap32(to_gray(value) << 1);
  }
  return seen >> 24;
}

size_t encode_be24(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t seen = 0;
  auto *const p = static_cast<uint8_t *>(out);
  for (size_t i = 0; i < n; ++i) {
    const auto value = load<uint32_t>(in, 4 * i);
    seen |= value;
    p[3 * i] = uint8_t(to_gray(value) >> 16);
    p[3 * i + 1] = uint8_t(to_gray(value) >> 8);
    p[3 * i + 2] = uint8_t(to_gray(value));
  }
  return seen >> 24;
}

// With Status, a record whose top bit is set holds the position. The first is sound.
template <bool Status>
size_t track_le16(const void *__restrict in, void *__restrict out, size_t n) {
  const auto *const words = static_cast<const uint16_t *>(in);
  uint32_t previous = from_gray<uint32_t, 16>(words[0] & 0x1FFFU);
  std::int64_t position = previous;
  size_t faults = 0;
  fill<std::int64_t>(out, n, [&](size_t i) {
    if (Status && words[i] >> 15 != 0) {
      ++faults;
      return position;
    }
    const uint32_t reading = from_gray<uint32_t, 16>(words[i] & 0x1FFFU);
    position += std::int32_t((reading - previous) << 19) >> 19;
    previous = reading;
    return position;
  });
  return faults;
}

// The usual table of moves, by the previous and the present state of the two lines.
size_t track_quadrature(const void *__restrict in, void *__restrict out, size_t n) {
  static constexpr std::int64_t moves[] = {0, 1, -1, 2, -1, 0, 2, 1, 1, -2, 0, -1, -2, -1, 1, 0};
  static constexpr size_t is_jump[] = {0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0};
  const auto *const samples = static_cast<const uint8_t *>(in);
  size_t previous = samples[0] & 3U;
  auto position = static_cast<std::int64_t>(previous ^ previous >> 1);
  size_t jumps = 0;
  fill<std::int64_t>(out, n, [&](size_t i) {
    const size_t state = samples[i] & 3U;
    position += moves[4 * previous + state];
    jumps += is_jump[4 * previous + state];
    previous = state;
    return position;
  });
  return jumps;
}

constexpr RecordLoops record_loops = {
    decode_le16,       decode_be32,      decode_be24,     decode_packet64, decode_packet48,
    decode_stride32,   decode_status,    decode_parity,   encode_be32,     encode_be24,
    track_le16<false>, track_le16<true>, track_quadrature};

} // namespace
