// Each stream's format as a user would write it down, with every shift and mask a constant.
// bench/cases/schemas.cpp has their schemas.
#pragma once

#include "record_loops.hpp"

#include <tuple>

namespace {

template <class T, int High, int Low = High>
T bits(auto word) {
  return T(T(word >> Low) & T(~uint64_t{0} >> (63 - High + Low)));
}

template <size_t Bits>
using Holding = std::conditional_t<
    Bits <= 8, uint8_t,
    std::conditional_t<Bits <= 16, uint16_t, std::conditional_t<Bits <= 32, uint32_t, uint64_t>>>;

template <bool Swap, class T>
T swapped_if(T x) {
  if constexpr (!Swap || sizeof(T) == 1) {
    return x;
  } else if constexpr (sizeof(T) == 2) {
    return __builtin_bswap16(x);
  } else if constexpr (sizeof(T) == 4) {
    return __builtin_bswap32(x);
  } else {
    return __builtin_bswap64(x);
  }
}

template <class T>
T mirror_bytes(T x) {
  x = T((x >> 4 & T(0x0F0F0F0F0F0F0F0F)) | (x & T(0x0F0F0F0F0F0F0F0F)) << 4);
  x = T((x >> 2 & T(0x3333333333333333)) | (x & T(0x3333333333333333)) << 2);
  return T((x >> 1 & T(0x5555555555555555)) | (x & T(0x5555555555555555)) << 1);
}

// A format has `word`, for record i of the batch that begins at record `first`, and `row`, which
// makes the values of a word. One that drops records has `kept`.
template <class T>
struct LittleEndian {
  using Word = T;
  static constexpr size_t batch = 1024;
  static constexpr size_t period = 1; // of records that a loop should take at once
  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    return load<T>(in, sizeof(T) * (first + i));
  }
};

struct Packets : LittleEndian<uint64_t> {
  static bool kept(Word w) { return w >> 63 != 0; }
  static auto row(Word w) {
    return std::tuple(from_gray(uint16_t(w >> 30)), uint16_t(w >> 46), uint16_t(w >> 14),
                      uint16_t(w));
  }
};

struct Vmm3 : LittleEndian<uint64_t> {
  static constexpr size_t batch = 1492;
  // Eight bytes that end with the record: before the first there is the header.
  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    return __builtin_bswap64(load<Word>(in, first / batch * 8968 + 16 + 6 * i - 2));
  }
  static bool kept(Word w) { return (w >> 15 & 1) != 0; }
  static auto row(Word w) {
    return std::tuple(bits<uint8_t, 42, 38>(w), bits<uint8_t, 13, 8>(w), bits<uint16_t, 37, 28>(w),
                      uint8_t(w), from_gray(bits<uint16_t, 27, 16>(w)));
  }
};

struct Timepix3 : LittleEndian<uint64_t> {
  static bool kept(Word w) { return w >> 60 == 11; }
  static auto row(Word w) {
    return std::tuple(from_gray(bits<uint16_t, 43, 30>(w)),
                      uint8_t((w >> 52 & 0xFE) | (w >> 46 & 1)),
                      uint8_t((w >> 45 & 0xFC) | (w >> 44 & 3)), bits<uint16_t, 29, 20>(w),
                      bits<uint8_t, 19, 16>(w), uint16_t(w));
  }
};

struct Timepix4 : LittleEndian<uint64_t> {
  static constexpr bool numbered = true; // the record's number is a last column
  static bool kept(Word w) { return bits<uint8_t, 62, 55>(w) < 224; }
  static auto row(Word w) { return std::tuple(from_gray(uint16_t(w >> 30))); }
};

struct Skiroc : LittleEndian<uint16_t> {
  static auto row(Word w) {
    return std::tuple(from_gray(bits<uint16_t, 11, 0>(w)), bits<uint8_t, 12>(w),
                      bits<uint8_t, 13>(w));
  }
};

struct Hardroc : LittleEndian<uint32_t> {
  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    return load<Word>(in, 20 * (first + i));
  }
  static auto row(Word w) {
    return std::tuple(from_gray(__builtin_bswap32(w) & 0xFFFFFF), uint8_t(w));
  }
};

struct PackedSsi : LittleEndian<uint32_t> {
  static constexpr size_t period = 8;
  static Word word(const void *in, size_t first, size_t i, size_t in_period) {
    const size_t bit = 25 * in_period;
    return __builtin_bswap32(load<Word>(in, (first + i) / 8 * 25 + bit / 8)) >> (7 - bit % 8);
  }
  static auto row(Word w) {
    return std::tuple(from_gray(bits<uint32_t, 24, 1>(w)), bits<uint8_t, 0>(w));
  }
};

// The rest are made up, to differ from those above in size, order and number of columns.

struct Tdc : LittleEndian<uint32_t> {
  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    return __builtin_bswap32(load<Word>(in, 4 * (first + i)));
  }
  static bool kept(Word w) { return w >> 27 == 0; }
  static auto row(Word w) {
    return std::tuple(bits<uint8_t, 26>(w), bits<uint8_t, 25, 21>(w),
                      from_gray(bits<uint32_t, 20, 0>(w)));
  }
};

struct TwoAxes : LittleEndian<uint32_t> {
  static auto row(Word w) {
    return std::tuple(from_gray(bits<uint16_t, 12, 0>(w)), from_gray(bits<uint16_t, 25, 13>(w)),
                      bits<uint8_t, 31, 26>(w));
  }
};

struct Gimbal : LittleEndian<uint64_t> {
  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    return __builtin_bswap64(load<Word>(in, 8 * (first + i)));
  }
  static auto row(Word w) {
    return std::tuple(from_gray(bits<uint32_t, 63, 44>(w)), from_gray(bits<uint16_t, 43, 30>(w)),
                      from_gray(bits<uint16_t, 29, 16>(w)), bits<uint16_t, 15, 4>(w),
                      bits<uint8_t, 3, 0>(w));
  }
};

// Its tests are mirrored rather than the words, so that only kept words need be.
struct Mirrored : LittleEndian<uint64_t> {
  static bool kept(Word w) {
    return int{bits<uint8_t, 59, 56>(w) == 5} & int{bits<uint8_t, 7>(w) == 0};
  }
  static auto row(Word w) {
    w = mirror_bytes(w);
    return std::tuple(bits<uint16_t, 59, 50>(w), from_gray(bits<uint16_t, 49, 38>(w)),
                      from_gray(bits<uint16_t, 37, 22>(w)), bits<uint8_t, 21, 15>(w));
  }
};

} // namespace
