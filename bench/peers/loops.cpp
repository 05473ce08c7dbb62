// The shift-and-XOR loops that a careful user would write, with every layout as constants.
// Compiled once for each compiler and set of flags.
#include "peers.hpp"

#include <cstring>

namespace {

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

template <class T>
T to_gray(T x) {
  return T(x ^ (x >> 1));
}

template <class T, int Bits = 8 * sizeof(T)>
T from_gray(T x) {
  if constexpr (Bits > 32) {
    x ^= x >> 32;
  }
  if constexpr (Bits > 16) {
    x ^= x >> 16;
  }
  if constexpr (Bits > 8) {
    x ^= T(x >> 8);
  }
  x ^= T(x >> 4);
  x ^= T(x >> 2);
  return T(x ^ (x >> 1));
}

template <class T, T (*Convert)(T)>
void each(const T *__restrict in, T *__restrict out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = Convert(in[i]);
  }
}

template <class T, T (*Convert)(T)>
void each_in_place(const T * /*in*/, T *data, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    data[i] = Convert(data[i]);
  }
}

template <class T>
void sequence(T first, T *out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = to_gray(first++);
  }
}

template <class T>
constexpr WidthLoops<T> loops = {each<T, to_gray<T>>, each<T, from_gray<T>>,
                                 each_in_place<T, to_gray<T>>, each_in_place<T, from_gray<T>>,
                                 sequence<T>};

void transitions(uint64_t first, uint8_t *out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = uint8_t(__builtin_ctzll((first + i + 1) | uint64_t{1} << 63));
  }
}

void encode_wide(const uint64_t *__restrict in, uint64_t *__restrict out, size_t n) {
  for (size_t i = 0; i + 1 < n; ++i) {
    out[i] = to_gray(in[i]) ^ in[i + 1] << 63;
  }
  out[n - 1] = to_gray(in[n - 1]);
}

void decode_wide(const uint64_t *__restrict in, uint64_t *__restrict out, size_t n) {
  uint64_t flip = 0;
  while (n-- != 0) {
    out[n] = from_gray(in[n]) ^ flip;
    flip = 0 - (out[n] & 1);
  }
}

// The hosts that this runs on are little-endian.
uint32_t load32(const void *records, size_t offset) {
  uint32_t word = 0;
  std::memcpy(&word, static_cast<const uint8_t *>(records) + offset, 4);
  return word;
}

template <class T>
size_t fill(void *__restrict out, size_t n, auto value_at) {
  for (size_t i = 0; i < n; ++i) {
    static_cast<T *>(out)[i] = value_at(i);
  }
  return 0;
}

size_t decode_be32(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(out, n, [in](size_t i) {
    return from_gray(__builtin_bswap32(load32(in, 4 * i)) >> 1 & 0xFFFFFF);
  });
}

size_t decode_be24(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(out, n, [p = static_cast<const uint8_t *>(in)](size_t i) {
    return from_gray(uint32_t(p[3 * i] << 16 | p[3 * i + 1] << 8 | p[3 * i + 2]));
  });
}

size_t decode_packet48(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint16_t>(out, n, [p = static_cast<const uint16_t *>(in)](size_t i) {
    return from_gray(uint16_t((p[3 * i] >> 14 | p[3 * i + 1] << 2) & 0x3FFF));
  });
}

size_t decode_stride32(const void *__restrict in, void *__restrict out, size_t n) {
  return fill<uint32_t>(out, n,
                        [in](size_t i) { return from_gray(load32(in, 32 * i + 8) & 0xFFFFFF); });
}

// The parity comes from the same shifts, because they vectorise and __builtin_parity may not.
size_t decode_checked(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t faults = 0;
  fill<uint32_t>(out, n, [&](size_t i) {
    const uint32_t word = __builtin_bswap32(load32(in, 4 * i));
    faults += (word | from_gray(word & 0x3FFFFFE)) & 1;
    return from_gray(word >> 2 & 0xFFFFFF);
  });
  return faults;
}

size_t encode_be32(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t seen = 0;
  auto *const words = static_cast<uint32_t *>(out);
  for (size_t i = 0; i < n; ++i) {
    const uint32_t value = load32(in, 4 * i);
    seen |= value;
    words[i] = (words[i] & ~__builtin_bswap32(0x1FFFFFE)) | __builtin_bswap32(to_gray(value) << 1);
  }
  return seen >> 24;
}

size_t encode_be24(const void *__restrict in, void *__restrict out, size_t n) {
  uint32_t seen = 0;
  auto *const p = static_cast<uint8_t *>(out);
  for (size_t i = 0; i < n; ++i) {
    const uint32_t value = load32(in, 4 * i);
    seen |= value;
    p[3 * i] = uint8_t(to_gray(value) >> 16);
    p[3 * i + 1] = uint8_t(to_gray(value) >> 8);
    p[3 * i + 2] = uint8_t(to_gray(value));
  }
  return seen >> 24;
}

size_t track13(const void *__restrict in, void *__restrict out, size_t n) {
  const auto *const words = static_cast<const uint16_t *>(in);
  uint32_t previous = from_gray<uint32_t, 16>(words[0] & 0x1FFFU);
  std::int64_t position = previous;
  return fill<std::int64_t>(out, n, [&](size_t i) {
    const uint32_t reading = from_gray<uint32_t, 16>(words[i] & 0x1FFFU);
    position += std::int32_t((reading - previous) << 19) >> 19;
    previous = reading;
    return position;
  });
}

} // namespace

extern const Peer PEER = {PEER_NAME,       loops<uint8_t>, loops<uint16_t>, loops<uint32_t>,
                          loops<uint64_t>, transitions,    encode_wide,     decode_wide,
                          decode_be32,     decode_be24,    decode_packet48, decode_checked,
                          decode_stride32, encode_be32,    encode_be24,     track13};
