// The steps from a field to its checks and its values, which layouts and schemas share.
#pragma once

#include "builder.hpp"

namespace simdgray::plan {

// For 1 to 64 bits.
constexpr unsigned lane_bytes_for(unsigned bits) { return bytes_of(lane_of((bits + 7) / 8)); }

constexpr Code code_of(bool gray) { return gray ? Code::gray : Code::plain; }

// Bits that lie side by side in up to 8 bytes of each item.
struct BitField {
  Operand items;
  bool big_endian;
  unsigned offset; // of the number that they are bits of, in an item
  unsigned bytes;  // of that number
  unsigned low;
  unsigned width;

  [[nodiscard]] BitField part(unsigned from, unsigned bits) const {
    return {items, big_endian, offset, bytes, low + from, bits};
  }
  // All bits of items in the host's order.
  static BitField whole(Operand lanes) {
    return {lanes, host_is_big_endian, 0, lanes.bytes, 0, 8 * lanes.bytes};
  }
};

// Sound where (word & mask) == ok.
struct StatusCheck {
  const BitField &word;
  std::uint64_t mask;
  std::uint64_t ok;
};

// For a layout without a problem.
Coding coding_of(const simdgray_layout &layout, bool gray = true);

// Whether the values are the field, or that decoded.
constexpr bool is_bare(const Coding &coding) {
  return coding.invert == 0 && coding.bias == 0 && coding.lowest == 0 && coding.least == 0;
}

// ---- Lanes ----

// Whether its items are lanes as they lie, in one byte order or the other.
constexpr bool fills_lane(const BitField &field) {
  return field.items.bytes == bytes_of(lane_of(field.items.bytes));
}

// The narrowest of at least two bytes that can be loaded with all of the field.
unsigned lane_bytes_for(const BitField &field);

// The bytes of an item that fill a lane, and where the field then lies in that.
struct Load {
  unsigned offset;
  unsigned shift;
};
Load load_for(const BitField &field, unsigned lane_bytes);

// The field in such lanes, in the host's order. They are copied unless they are there already.
BitField in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes);
// The same in a copy of its items with each byte mirrored.
BitField mirrored(Builder &steps, const BitField &field);

// ---- Checks. Masks and bounds count from the field's lowest bit. ----

void test(Builder &steps, const BitField &field, const Interval &valid, BitmapId failed);
void check_parity(Builder &steps, const BitField &word, std::uint64_t mask, bool odd);

// ---- Values ----

// (field ^ invert, decoded if it is gray) - bias, in lanes that may be of any size that holds it.
struct Conversion {
  bool gray = false;
  std::uint64_t invert = 0;
  std::uint64_t bias = 0;
};

void extract(Builder &steps, const BitField &field, const Conversion &conversion,
             const Operand &target);

// A copy of the field at the bottom of lanes of this size, whose other bits are 0.
BitField alone_in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes);

// The values in lanes of this size. They are copied unless they have it.
Operand resized(Builder &steps, const Operand &values, bool is_signed, unsigned lane_bytes);

// Values of a `wrap` column as readings. One that is out of range stays so.
Operand turned_back(Builder &steps, const Operand &values, const Coding &coding);

struct Tracking {
  unsigned tracker = 0;
  BitmapId also_held = 0; // beside the faulty items
  // Several channels are followed in the stream's memory, and need no tracker.
  unsigned channels = 1;
  std::uint64_t max_step = 0;
  std::size_t memory = 0;
};

// How values become codes. With `wrap` they are to be turned back first.
inline ValueEncoding encoding_of(const Coding &coding) {
  const std::uint64_t lowest = coding.wrap ? 0 : coding.lowest - coding.bias;
  return {lowest, coding.span, coding.lowest - lowest, coding.invert};
}

// These make the check too, if there is one.
void decode(Builder &steps, const BitField &field, const Coding &coding, const Operand &target,
            const StatusCheck *check = nullptr);
void track(Builder &steps, const BitField &field, const Coding &coding, const Tracking &tracking,
           Operand out, const StatusCheck *check = nullptr);

} // namespace simdgray::plan
