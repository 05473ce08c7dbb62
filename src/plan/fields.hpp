// Plans the steps from a field to its checks and its values. Layouts and schemas share these.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// The bytes of the narrowest lane that holds 1 to 64 bits.
constexpr unsigned lane_bytes_for(unsigned bits) { return bytes_of(lane_of((bits + 7) / 8)); }

constexpr Code code_of(bool gray) { return gray ? Code::gray : Code::plain; }

// A run of bits in each item. They are `width` bits from bit `low` on, of a word of up to 8 bytes.
struct BitField {
  Operand items;
  bool big_endian;
  unsigned offset; // of the word in an item
  unsigned bytes;  // of the word
  unsigned low;
  unsigned width;

  [[nodiscard]] BitField part(unsigned from, unsigned bits) const {
    return {items, big_endian, offset, bytes, low + from, bits};
  }
  // All the bits of items that are in the host's byte order.
  static BitField whole(Operand lanes) {
    return {lanes, host_is_big_endian, 0, lanes.bytes, 0, 8 * lanes.bytes};
  }
};

// A record is valid where (word & mask) == ok.
struct StatusCheck {
  const BitField &word;
  std::uint64_t mask;
  std::uint64_t ok;
};

// The layout must have no problem.
Coding coding_of(const simdgray_layout &layout, bool gray = true);

// Whether the values are just the decoded field, with no inversion, offset or range.
constexpr bool is_bare(const Coding &coding) {
  return coding.invert == 0 && coding.bias == 0 && coding.lowest == 0 && coding.least == 0;
}

// ---- Lanes ----

// Whether the field's items are exactly as long as some lane.
constexpr bool fills_lane(const BitField &field) {
  return field.items.bytes == bytes_of(lane_of(field.items.bytes));
}

// The narrowest lane of at least two bytes that one load can fill with all of the field.
unsigned lane_bytes_for(const BitField &field);

// Where to load a lane from in an item, and where the field then lies in the lane.
struct Load {
  unsigned offset;
  unsigned shift;
};
Load load_for(const BitField &field, unsigned lane_bytes);

// The field in lanes of that size and of the host's byte order. It is copied unless it lies so
// already.
BitField in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes);
// The field in a copy of its items that has the bits of each byte reversed.
BitField mirrored(Builder &steps, const BitField &field);

// ---- Checks. Masks and bounds count from the field's lowest bit. ----

void test(Builder &steps, const BitField &field, const Interval &valid, BitmapId failed);
void check_parity(Builder &steps, const BitField &word, std::uint64_t mask, bool odd);

// ---- Values ----

// Turns a field into from_gray(field ^ invert) - bias, or without `gray` into (field ^ invert) -
// bias.
struct Conversion {
  bool gray = false;
  std::uint64_t invert = 0;
  std::uint64_t bias = 0;
};

// The target's lanes may have any size that holds the field.
void extract(Builder &steps, const BitField &field, const Conversion &conversion,
             const Operand &target);

// A copy of the field at the bottom of lanes of this size, whose other bits are 0.
BitField alone_in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes);

// The values in lanes of this size. They are copied unless they have that size already.
Operand resized(Builder &steps, const Operand &values, bool is_signed, unsigned lane_bytes);

// Turns the values of a `wrap` column back into readings. A value that is out of range stays so.
Operand turned_back(Builder &steps, const Operand &values, const Coding &coding);

struct Tracking {
  unsigned tracker = 0;
  BitmapId also_held = 0; // items that hold the position, beside those with a fault
  // Several channels keep their state in the reader's memory, and need no tracker.
  unsigned channels = 1;
  std::uint64_t max_step = 0;
  std::size_t memory = 0;
};

// How values become codes. With `wrap`, they must first go through turned_back.
inline ValueEncoding encoding_of(const Coding &coding) {
  const std::uint64_t lowest = coding.wrap ? 0 : coding.lowest - coding.bias;
  return {lowest, coding.span, coding.lowest - lowest, coding.invert};
}

// These two plan a whole column, and the check of the status too if there is one.
void decode(Builder &steps, const BitField &field, const Coding &coding, const Operand &target,
            const StatusCheck *check = nullptr);
void track(Builder &steps, const BitField &field, const Coding &coding, const Tracking &tracking,
           Operand out, const StatusCheck *check = nullptr);

} // namespace simdgray::plan
