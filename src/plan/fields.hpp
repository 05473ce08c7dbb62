// The steps from a field to its checks and its values, which layouts and schemas share.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// For 1 to 64 bits.
constexpr unsigned lane_bytes_for(unsigned bits) { return bytes_of(lane_of((bits + 7) / 8)); }

constexpr Interval shifted(const Interval &interval, unsigned bits) {
  return {interval.mask << bits, interval.low << bits, interval.span << bits};
}

// Bits that lie side by side in 8 bytes of each item, of up to 16 bytes. An item is one number.
struct Field {
  Place place;
  bool big_endian;
  unsigned stride;
  unsigned low;
  unsigned width;

  [[nodiscard]] Field part(unsigned from, unsigned bits) const {
    return {place, big_endian, stride, low + from, bits};
  }
  // The lowest bits of items in the host's order.
  static Field lanes(Place place, unsigned lane_bytes, unsigned bits) {
    return {place, host_is_big_endian, lane_bytes, 0, bits};
  }
};

// Where the values of a column go.
struct Target {
  Place place;
  unsigned value_bytes;
};

// Sound where (word & mask) == ok.
struct StatusCheck {
  const Field &word;
  std::uint64_t mask;
  std::uint64_t ok;
};

// For a layout without a problem.
Coding coding_of(const simdgray_layout &layout, bool gray = true);

// ---- Words ----

// So many bytes from byte `offset` of each record on, in a strip of their own.
Field pick(Builder &steps, Place records, std::uint32_t offset, unsigned bytes, bool big_endian);
// The items with each byte mirrored, in `out`.
Place mirror(Builder &steps, Place items, unsigned item_bits, Place out);

// ---- Checks. Masks and bounds count from the field's lowest bit. ----

void test(Builder &steps, const Field &field, const Interval &sound, MarkRow failed);
void check_status(Builder &steps, const StatusCheck &check);
void check_parity(Builder &steps, const Field &word, std::uint64_t mask, bool odd);

// ---- Values ----

// (field ^ invert, decoded if it is gray) - bias, in lanes that may be of any size that holds it.
struct Conversion {
  bool gray = false;
  std::uint64_t invert = 0;
  std::uint64_t bias = 0;
};

// That of signed items of so many bytes into wider lanes.
constexpr Conversion extending_sign(unsigned item_bytes) {
  const std::uint64_t sign = std::uint64_t{1} << (8 * item_bytes - 1);
  return {.invert = sign, .bias = sign};
}

void extract(Builder &steps, Field field, const Conversion &conversion, const Target &target);

// The same for whole items of a strip or column, which may be narrower than the values.
void resize(Builder &steps, const Target &items, const Conversion &conversion,
            const Target &target);

struct Tracking {
  unsigned tracker = 0;
  MarkRow also_held = 0; // beside the faulty items
};

// These make the check too, if there is one.
void decode(Builder &steps, const Field &field, const Coding &coding, const Target &target,
            const StatusCheck *check = nullptr);
void track(Builder &steps, const Field &field, const Coding &coding, const Tracking &tracking,
           Place out, const StatusCheck *check = nullptr);

} // namespace simdgray::plan
