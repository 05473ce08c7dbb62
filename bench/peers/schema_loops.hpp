// A loop for each schema. Column k begins k * pitch bytes into the output. Each returns its rows.
#pragma once

#include "record_loops.hpp"

#include <algorithm>

namespace {

template <class T>
T *column(void *out, size_t pitch, size_t number) {
  return reinterpret_cast<T *>(static_cast<uint8_t *>(out) + number * pitch);
}

struct Packets {
  uint16_t *__restrict time, *__restrict a, *__restrict b, *__restrict c;

  Packets(void *out, size_t pitch)
      : time(column<uint16_t>(out, pitch, 0)), a(column<uint16_t>(out, pitch, 1)),
        b(column<uint16_t>(out, pitch, 2)), c(column<uint16_t>(out, pitch, 3)) {}

  static void for_each(const void *in, size_t first, size_t n, auto visit) {
    for (size_t i = first; i < first + n; ++i) {
      const auto word = load<uint64_t>(in, 8 * i);
      visit(word, word >> 63);
    }
  }
  static constexpr size_t batch = 1024;

  void put(size_t row, uint64_t word) const {
    time[row] = from_gray(uint16_t(word >> 30));
    a[row] = uint16_t(word >> 46);
    b[row] = uint16_t(word >> 14);
    c[row] = uint16_t(word);
  }
};

struct Vmm3 {
  uint8_t *__restrict chip, *__restrict channel, *__restrict tdc;
  uint16_t *__restrict adc, *__restrict bcid;

  Vmm3(void *out, size_t pitch)
      : chip(column<uint8_t>(out, pitch, 0)), channel(column<uint8_t>(out, pitch, 1)),
        tdc(column<uint8_t>(out, pitch, 3)), adc(column<uint16_t>(out, pitch, 2)),
        bcid(column<uint16_t>(out, pitch, 4)) {}

  // Eight bytes that end with the record: before the first there is the header.
  static void for_each(const void *in, size_t first, size_t n, auto visit) {
    const size_t start = first / batch * 8968 + 16;
    for (size_t i = 0; i < n; ++i) {
      const uint64_t word = __builtin_bswap64(load<uint64_t>(in, start + 6 * i - 2));
      visit(word, word >> 15 & 1);
    }
  }
  static constexpr size_t batch = 1492;

  void put(size_t row, uint64_t word) const {
    chip[row] = word >> 38 & 31;
    channel[row] = word >> 8 & 63;
    adc[row] = word >> 28 & 1023;
    tdc[row] = uint8_t(word);
    bcid[row] = from_gray(uint16_t(word >> 16 & 4095));
  }
};

template <class Columns, bool Branching>
size_t in_one_pass(const void *__restrict in, void *__restrict out, size_t pitch, size_t n) {
  const Columns columns(out, pitch);
  size_t rows = 0;
  for (size_t first = 0; first < n; first += Columns::batch) {
    Columns::for_each(in, first, std::min(Columns::batch, n - first),
                      [&](uint64_t word, size_t kept) {
                        if (!Branching || kept != 0) {
                          columns.put(rows, word);
                          rows += kept;
                        }
                      });
  }
  return rows;
}

// By value, or GCC forgets that the columns are apart.
template <class Columns>
void put_all(const Columns columns, size_t rows, const uint64_t *__restrict words, size_t count) {
#ifndef __clang__
#pragma GCC ivdep
#endif
  for (size_t i = 0; i < count; ++i) {
    columns.put(rows + i, words[i]);
  }
}

// Compacts a batch that stays in the cache, then converts it in a loop that vectorises.
template <class Columns>
size_t in_two_passes(const void *__restrict in, void *__restrict out, size_t pitch, size_t n) {
  size_t rows = 0;
  for (size_t first = 0; first < n; first += Columns::batch) {
    alignas(64) uint64_t words[Columns::batch];
    size_t count = 0;
    Columns::for_each(in, first, std::min(Columns::batch, n - first),
                      [&](uint64_t word, size_t kept) {
                        words[count] = word;
                        count += kept;
                      });
    put_all(Columns(out, pitch), rows, words, count);
    rows += count;
  }
  return rows;
}

// Four values to five bytes.
size_t unpack_bytewise(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                       size_t n) {
  const auto *const p = static_cast<const uint8_t *>(in);
  auto *const values = static_cast<uint16_t *>(out);
  for (size_t i = 0; i < n / 4; ++i) {
    values[4 * i] = from_gray(uint16_t(p[5 * i] << 2 | p[5 * i + 1] >> 6));
    values[4 * i + 1] = from_gray(uint16_t((p[5 * i + 1] & 63) << 4 | p[5 * i + 2] >> 4));
    values[4 * i + 2] = from_gray(uint16_t((p[5 * i + 2] & 15) << 6 | p[5 * i + 3] >> 2));
    values[4 * i + 3] = from_gray(uint16_t((p[5 * i + 3] & 3) << 8 | p[5 * i + 4]));
  }
  return n;
}

// Unpacks a batch from whole words, then decodes it in a loop that vectorises.
size_t unpack_by_words(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                       size_t n) {
  auto *const values = static_cast<uint16_t *>(out);
  for (size_t first = 0; first < n; first += 2048) {
    const size_t end = std::min(n, first + 2048);
    for (size_t i = first / 4; i < end / 4; ++i) {
      const uint64_t word = __builtin_bswap64(load<uint64_t>(in, 5 * i));
      for (size_t k = 0; k < 4; ++k) {
        values[4 * i + k] = word >> (54 - 10 * k) & 1023;
      }
    }
    for (size_t i = first; i < end; ++i) {
      values[i] = from_gray(values[i]);
    }
  }
  return n;
}

size_t unscramble(const void *__restrict in, void *__restrict out, size_t /*pitch*/, size_t n) {
  fill<uint16_t>(out, n, [in](size_t i) {
    const auto word = load<uint16_t>(in, 2 * i);
    const auto gather = [word](auto... bits) {
      uint16_t code = 0;
      int place = sizeof...(bits);
      ((code |= uint16_t((word >> bits & 1) << --place)), ...);
      return code;
    };
    return from_gray(gather(3, 9, 0, 7, 11, 5, 1, 10, 6, 2, 8, 4));
  });
  return n;
}

size_t one_layout(const void *__restrict in, void *__restrict out, size_t /*pitch*/, size_t n) {
  decode_be32(in, out, n);
  return n;
}

constexpr SchemaLoops schema_loops = {
    .packets = {in_one_pass<Packets, false>, in_two_passes<Packets>},
    .vmm3 = {in_one_pass<Vmm3, false>, in_two_passes<Vmm3>, in_one_pass<Vmm3, true>},
    .packed = {unpack_bytewise, unpack_by_words},
    .scrambled = {unscramble},
    .layout = {one_layout}};

} // namespace
