// What people would use instead of the library. Plain data: each peer has its own compiler flags.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

template <class T>
using Loop = void (*)(const T *in, T *out, std::size_t n);

// Null where a peer has nothing to offer.
template <class T>
struct WidthLoops {
  Loop<T> encode = nullptr;
  Loop<T> decode = nullptr;
  Loop<T> encode_in_place = nullptr;
  Loop<T> decode_in_place = nullptr;
  void (*sequence)(T first, T *out, std::size_t n) = nullptr;
};

// Returns the number of faulty records.
using RecordLoop = std::size_t (*)(const void *in, void *out, std::size_t n);

struct RecordLoops {
  RecordLoop decode_le16, decode_be32, decode_be24, decode_packet64, decode_packet48;
  RecordLoop decode_stride32, decode_status, decode_parity, encode_be32, encode_be24;
  RecordLoop track_le16, track_status, track_quadrature;
};

// Returns the number of rows. There may be several ways to do one job; the rest are null.
using SchemaLoop = std::size_t (*)(const void *in, void *out, std::size_t pitch, std::size_t n);
using SchemaWays = std::array<SchemaLoop, 8>;

struct SchemaLoops {
  SchemaWays packets, vmm3, packed, scrambled, layout;
  SchemaWays timepix3, timepix4, skiroc, hardroc, packed_ssi, tdc, two_axes, gimbal, mirrored;
};

struct CaptureLoops {
  SchemaWays times, timepix4, chunks, markers, serial;
};

// The loops that write take columns, and tell whether a value was out of range.
struct MadeUpLoops {
  SchemaWays read, write, frames;
};

// For 1,000 columns and a least contrast of 5.
constexpr std::size_t plane_pairs = 10;
using PlaneLoop = void (*)(const void *const *images, const void *const *inverses,
                           std::size_t pixels, std::uint16_t *coordinates, std::uint8_t *valid);
using PlaneWays = std::array<PlaneLoop, 2>;

struct Peer {
  const char *name;
  WidthLoops<std::uint8_t> u8;
  WidthLoops<std::uint16_t> u16;
  WidthLoops<std::uint32_t> u32 = {};
  WidthLoops<std::uint64_t> u64 = {};
  void (*transitions)(std::uint64_t first, std::uint8_t *out, std::size_t n) = nullptr;
  Loop<std::uint64_t> encode_wide = nullptr;
  Loop<std::uint64_t> decode_wide = nullptr;
  RecordLoops records = {};
  SchemaLoops schemas = {};
  CaptureLoops captures = {};
  PlaneWays planes[2] = {}; // for pixels of 1 and 2 bytes
  std::span<const MadeUpLoops> made_up = {};
};
