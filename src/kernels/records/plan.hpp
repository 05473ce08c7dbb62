// A plan: the steps that each strip of records goes through. Plain data, the same for all backends.
#pragma once

#include <simdgray/simdgray.h>

#include <cstddef>
#include <cstdint>

namespace simdgray::kernels {

using Byte = std::uint8_t;

// A stage may work on as many records as fill whole groups, so every buffer has room for those.
constexpr std::size_t group = 64;

// Static, so that the linker cannot hand one backend's copy to another.
static constexpr std::size_t whole_groups(std::size_t count) { return count / group * group; }
static constexpr std::size_t padded(std::size_t count) { return whole_groups(count + group - 1); }

// What the bits of a field mean. Gray-excess, signed readings and the zero all come down to
// offsets, modulo 2^64, of
//
//   index = from_gray(field ^ invert)
//
// Signed readings flip the index's top bit, by way of `invert`, so indices rise with readings.
struct Coding {
  std::uint64_t invert;
  std::uint64_t lowest; // of the sound indices; not 0 only for Gray-excess
  std::uint64_t span;   // the highest sound index less the lowest: steps - 1
  std::uint64_t origin; // reading = index - origin
  std::uint64_t bias;   // value = index - bias
  std::uint64_t home;   // with `wrap`: the zero, modulo the steps
  bool gray;
  bool wrap;
  bool forward;
};

// x passes if (x & mask) - low <= span, modulo the lane. Any comparison with a constant is one.
struct Interval {
  std::uint64_t mask;
  std::uint64_t low;
  std::uint64_t span;
};

// How items of `stride` bytes come into lanes.
enum class Reach : Byte {
  dense,   // the stride is the lane, and the byte order the host's
  swapped, // the same in the other order
  close,   // less than a lane
  far,     // up to two lanes
};
constexpr unsigned reaches = 4;

// The variants of the extracting stages: a Reach, a Reach into lanes twice as wide, and two more.
constexpr unsigned narrowed = reaches;
constexpr unsigned narrowed_twice = 2 * reaches; // dense, into lanes four times as wide
constexpr unsigned bare = narrowed_twice + 1;    // dense, and no shift

enum class Stage : Byte {
  extract_plain,   // field
  extract_gray,    // from_gray(field)
  extract_offset,  // from_gray(field ^ invert) - bias
  extract_checked, // from_gray(field); marks where word & test.mask is 0, if test.low is not, or
                   // the reverse
  test,            // marks what fails `test`; variants: Reach
  parity,          // marks where the parity of word & test.mask is not test.low; variants: Reach
  sift,            // keeps what passes `test`; variants: Reach
  compact,         // keeps the marked items; variants: Reach
  unpack,          // items of `stride` bits; variants: 2 * gray + windows - 1
  look_up,         // XORs an entry for each nibble; variants: the nibbles, less one
  widen,  // (item ^ invert) - bias, in lanes no narrower; variants: log2 of the item's size
  insert, // encodes into a word, unless `test` fails, which it marks; variants: 2 * close + swap
  insert_unmarked, // the same, unless it is marked already
  pick,            // copies words out of wide records; variants: their size, less one
  put,             // and back
  pick_bits,       // `pick` for wide records that end inside a byte
  mirror,
  append, // out << shift ^ item
  wrap,
  unwrap,
  count_up,
  merge_marks,
  count_rows,
  end
};

consteval unsigned variants_of(Stage stage) {
  return stage <= Stage::extract_checked   ? bare + 1
         : stage <= Stage::compact         ? reaches
         : stage <= Stage::insert_unmarked ? 4
         : stage <= Stage::put             ? 8
                                           : 1;
}

// A stage has a row of the backend's table for each variant, and in it a kernel for each lane.
consteval unsigned first_row(Stage stage) {
  unsigned row = 0;
  for (unsigned earlier = 0; earlier < static_cast<unsigned>(stage); ++earlier) {
    row += variants_of(static_cast<Stage>(earlier));
  }
  return row;
}
constexpr unsigned lane_widths = 4;

// Where a step reads or writes. Places after these are strips of scratch memory.
enum class Place : Byte { records, column, first_strip };
constexpr unsigned most_strips = 10;

// A row of marks has a bit for each record of the strip. Rows count from 1; 0 is none.
using MarkRow = Byte;

struct Step {
  std::uint16_t kernel; // lane_widths * row + log2 of the lane's size
  Place in;
  Place out;
  MarkRow marks;  // written by a stage that finds something; else read
  MarkRow faults; // read
  Byte shift;
  bool swap;
  bool before_keep; // works on all records, rather than on the rows that are kept
  bool delivers;    // the last step of its column
  Byte column;
  Byte value_bytes;     // of that column
  Byte inset;           // bytes into an item, added by the gather, so that loads stay aligned
  std::uint32_t offset; // the same, added to `in`
  std::uint64_t stride;
  std::uint64_t mask;
  std::uint64_t invert;
  std::uint64_t bias;
  Interval test;
  union {
    std::uint64_t rotation; // wrap
    const Coding *coding;   // unwrap
    const Byte *tables;     // look_up: for each nibble, 16 low bytes and 16 high ones
  };
};

constexpr std::size_t nibble_table_bytes = 32;

// Wider records are not read by vectors.
constexpr std::size_t widest_gathered = 16;

constexpr unsigned fault_kinds = 4;

// The row of each kind of fault, in the order of their bits.
struct FaultRows {
  MarkRow of[fault_kinds];
};

struct Plan {
  const Step *steps;
  std::size_t step_count;
  std::uint64_t record_bits;
  unsigned overhang;    // bytes that the steps may read past a group of records
  Byte strips;          // of scratch memory
  Byte strip_item_log2; // of the widest item that one holds
  Byte value_bytes;     // of the widest column
  Byte mark_rows;
  FaultRows faults;
  bool encodes; // the column is read, and the records are rewritten
  bool drops;   // there may be fewer rows than records
};

// How far stages prefetch, from the second-level cache and from memory.
constexpr std::size_t near_ahead = 512;
constexpr std::size_t far_ahead = 4096;

// What the steps of one strip share.
struct Context {
  std::uint64_t *marks;
  std::size_t mark_words;     // in a row
  simdgray_tracker *trackers; // one for each column
  std::uint64_t first_record;
  unsigned first_bit; // where the strip begins in its first byte
  std::size_t rows;
  std::size_t in_ahead; // how far to prefetch; 0 for a strip
  std::size_t out_ahead;
  bool all_sound = false; // set by a stage that knows, in place of writing its marks
};

using StageKernel = void (*)(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context);

struct Tally {
  std::size_t count = 0;
  std::size_t first = SIZE_MAX;
};

struct RecordKernels {
  StageKernel stages[lane_widths * first_row(Stage::end)];
  const RecordKernels *base; // null, or where to find the stages that are null here
  // Counts the flagged rows of a strip, and writes their fault bytes unless `each` is null.
  Tally (*report)(FaultRows kinds, Context &context, Byte *each);
  // Copies past the caches.
  void (*stream)(Byte *to, const Byte *from, std::size_t bytes);
  void (*finish_streaming)();
};

} // namespace simdgray::kernels
