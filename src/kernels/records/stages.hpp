// Every stage, as the struct of its constants. Plain data, the same for all backends.
//
// A stage takes the items of its step's one input to its one output, unless its comment lists more.
#pragma once

#include "variants.hpp"

namespace simdgray::crc {

class ByteCrc;
// Gives 1 for each record whose CRC is wrong, and else 0. It writes whole groups.
void check_records(const ByteCrc &crc, const Byte *records, std::size_t size, std::size_t count,
                   std::uint16_t *are_wrong);

} // namespace simdgray::crc

namespace simdgray::kernels {

// Items of up to eight bytes.
struct ItemLayout {
  Byte stride;
  bool swap;
};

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
  std::uint64_t least;  // with `wrap`: the lowest value, which is 0 or -steps / 2
  std::uint64_t home;   // and the reading that has it
  bool gray;
  bool wrap;
  bool forward;
};

// ---- Items to lanes, and back: gather.hpp, deposit.hpp, copy.hpp, unpack.hpp --------------------

// A slice is a strip of 16-bit items.
using Slice = std::uint16_t;
constexpr unsigned slice_bits = 16;

// The bytes of an item that one gather or deposit can reach.
constexpr unsigned window_bytes = 16;
constexpr unsigned most_gathered = 4;

// Some bytes of each item, and the lanes that are loaded from them. Whole words spare a short call
// the stall of copying bytes that were just written.
struct Window {
  std::uint32_t stride;
  std::uint32_t start; // in an item
  std::uint32_t lanes; // a byte for each, from the lowest: where it begins in the window
  std::uint32_t swap;

  [[nodiscard]] constexpr unsigned lane(std::size_t number) const {
    return lanes >> 8 * number & 0xFF;
  }
};

// Each lane of the step's window to an output, as a slice.
struct Gather {
  using Variant = OneOf<Stride, Access, UpTo<most_gathered>>;
};

// Decodes the field of the window's one lane, for items that are larger than the values.
struct Pick {
  using Variant = OneOf<Lane, Narrowing, Stride, Access, Code>;
  unsigned shift;
  unsigned width;
};

// A quad is a strip of 32-bit items.
using Dword = std::uint32_t;
constexpr unsigned dword_bits = 32;

// The values of one input, as a field of a word.
struct Term {
  using Kind = OneOf<Lane, Code, Move>;
  unsigned kind; // its number
  Dword beyond;  // the bits that no value may have, in each of its lanes
  int shift;     // bits that leave the word are lost
};

constexpr unsigned most_terms = 5;
constexpr unsigned words_in_window = window_bytes / sizeof(Dword);

// Fills a window of each item with words, which have 32 bits unless the item has 16. Each is the
// XOR of a constant and some terms. A value that does not fit is marked, and counts as 0; it adds
// to the marks if it takes any. What is longer than an item spills into the next, for a later store
// to mend.
struct Deposit {
  using Variant = OneOf<Stride, Access>; // up to 16 bytes, also for longer items
  Dword constants[words_in_window];
  Byte ends[words_in_window]; // of each word's terms
  Term terms[most_terms];     // one for each input
  bool swaps;                 // the bytes of each word
  std::uint32_t stride;
  std::uint32_t window;
  Byte control[window_bytes]; // the shuffle that closes the gaps between slots
};

// Copies a word of so many bytes from its lane into each record, and touches nothing else.
struct Put {
  using Variant = OneOf<UpTo<8>>;
  std::uint32_t offset; // of the word in a record
  Byte inset;           // and in its lane
};

// Reverses the bits of each byte.
struct Mirror {
  using Variant = OneOf<>;
  unsigned item_bits;
};

// Of records that need not be a whole number of bytes.
struct PackedField {
  unsigned start; // in the order in which the stream is filled
  std::uint16_t record_bits;
  Byte width;
  bool big_endian;
};

struct Unpack {
  using Variant = OneOf<Lane, Length, Code>;
  PackedField field;
  bool mirrored; // only for long records
};

// ---- Frames and scans: unframe.hpp, repeat.hpp --------------------------------------------------

// The bytes that the widest shuffle reaches.
constexpr unsigned long_window_bytes = 64;

// From fixed frames to a field of each of their records. For that of a header, they
// have 0 bits.
struct Unframe {
  using Variant = OneOf<Lane, Packing, Code>;
  PackedField field; // its start counts from that of the frame
  std::uint16_t frame_bytes;
  std::uint16_t count;
  // The frames whose fields lie in one window, and fit its lanes. The controls are for those.
  Byte in_short_window;
  Byte in_long_window;
  Byte pieces; // the same for a short window that has as much of each frame as is needed
  Byte control[long_window_bytes];
  Byte control_of_pieces[window_bytes];
  Byte shifts[long_window_bytes / 2];
};

// The item of each header, again for every so many of its records, or of the marked ones.
struct Repeat {
  using Variant = OneOf<Lane, Selection>;
  std::uint32_t records;
  std::uint32_t in_frame; // the items that this makes of a whole frame, if the steps take those
};

// From the marks of scans to those of their rows.
struct ExpandBitmap {
  using Variant = OneOf<>;
  std::uint32_t channels;
};

// ---- Records to rows: keep.hpp ------------------------------------------------------------------

constexpr unsigned most_filter_tests = 2;

// Copies the words that pass so many tests, none of which passes all, and counts them as the rows.
// It may mark them.
struct Filter {
  using Variant = OneOf<Lane, Access, UpTo<most_filter_tests>>;
  ItemLayout items;
  Interval tests[most_filter_tests];
};

// Marks the records that are not dropped, and counts them as the rows.
struct CountRows {
  using Variant = OneOf<>;
};

constexpr unsigned most_compacted = 4;

// Copies the marked lanes of each input to its output. Several inputs are slices.
struct Compact {
  using Variant = OneOf<Lane, UpTo<most_compacted>>;
};

// A gather, one or two tests and a compaction in one, for items of 5 to 8 bytes. The tests are of
// the first slices. Each slice has an output for its rows, which is none if it is only tested. With
// the marks it leaves the first slice of all records, as the output after those.
struct FilterSlices {
  using Variant = OneOf<Access, UpTo<most_gathered>, Leaves>;
  Interval tests[most_filter_tests];
  Byte test_count;
};

// The numbers in the stream of all scans, or of those whose records are marked.
struct Iota {
  using Variant = OneOf<Selection>;
  std::uint32_t channels; // with 1, each record is a scan
};

// Four bytes of each header. Or those of its frame's header for each record, or each marked one.
struct HeaderWord {
  using Variant = OneOf<Selection>;
  std::uint16_t offset;
  std::uint16_t number; // among the plan's
};

// ---- Slices to fields: assemble.hpp -------------------------------------------------------------

constexpr unsigned most_runs = 4; // for one step

// Bits that lie side by side in a slice, and move to bit `to`.
struct Run {
  Byte low;
  Byte width;
  Byte to;
};

// Up to 16 bits from a run of each input. They move down and up in turn, so that each needs only
// one shift.
struct Compose {
  using Variant = OneOf<Lane, UpTo<most_runs>, Code>;
  Run runs[most_runs];

  static constexpr Move way_of(std::size_t run) { return run % 2 == 0 ? Move::down : Move::up; }
};

// XORs an entry for each of the lowest nibbles of a slice, for bits in any order. To add to
// its output, it has that as a second input.
struct LookUp {
  using Variant = OneOf<UpTo<4>, Combine>;
  Byte tables[4][32]; // the low bytes of 16 entries, then their high bytes
};

// ---- Fields to values: extract.hpp, values.hpp, unwrap*.hpp -------------------------------------

// Decodes the field (item >> shift) & mask, of items that fit the lanes of its values.
struct Extract {
  using Variant = OneOf<Lane, Access, Shift, Decoding>;
  ItemLayout items;
  Byte shift;
  std::uint64_t mask;
  std::uint64_t invert;
  std::uint64_t bias;
  std::uint64_t status_bits = 0;
  bool valid_if_any_set = false; // rather than if none is
};

// (item ^ invert) - bias, in the first lanes, from the second, which are no wider.
struct Widen {
  using Variant = OneOf<Lane, Lane>;
  std::uint64_t invert;
  std::uint64_t bias;
};

// Turns the items from `lowest` to `lowest + span` back by `rotation`, and moves them to `least`.
struct Wrap {
  using Variant = OneOf<Lane>;
  std::uint64_t lowest;
  std::uint64_t span;
  std::uint64_t rotation;
  std::uint64_t least;
  std::uint64_t bias; // all that the others lose
};

// Indices to continuous positions. Marked items repeat the last one, and it marks the jumps.
struct Unwrap {
  using Variant = OneOf<Lane>;
  Coding coding;
  unsigned tracker;
};

// The same for each channel on its own. The strip before its input is free for it to use.
struct UnwrapChannels {
  using Variant = OneOf<Lane>;
  Coding coding;
  std::uint64_t max_step;
  std::size_t memory; // where the stream keeps its arrays
  std::uint32_t channels;
};

// Each of them has room for a number for each channel, and for a vector more.
constexpr std::size_t channel_arrays = 4;
static constexpr std::size_t channel_pitch(std::size_t channels) { return (channels / 8 + 2) * 64; }

// ---- References: references.hpp -----------------------------------------------------------------

// A record that passes the test of a column's `from`.
struct SourceRecord {
  std::uint16_t record;
  std::uint16_t first_row; // that it can serve
};

// Lists and counts the sources. It takes the marks of the other records, and any of the kept ones.
struct FindSources {
  using Variant = OneOf<>;
};

// Copies a lane's worth of the item of each source, from that offset. Their list is a second input.
struct TakeSources {
  using Variant = OneOf<Lane>;
  std::uint32_t offset;
};

// The first 64-bit number from `farthest_back` before a reference on that has the value's bits.
struct Cycle {
  std::uint64_t mask;
  std::uint64_t farthest_back;
};

// From the values of the sources to those of the rows. It marks the rows that have none. To go on
// as Near does, the values have 64 bits, and the lane is that of the fields.
struct Recall {
  using Variant = OneOf<Lane, Gives>;
  enum Input : Byte { fields, sources, values, source_keys, row_keys }; // the keys are slices
  std::uint64_t stand_in; // the value of a row without a source
  std::size_t memory;     // where the stream keeps a value for each key, then whether each has one
  std::size_t keys;       // 1 without `where`
  Cycle cycle;
};

// Sets the marked values to 0.
struct Blank {
  using Variant = OneOf<Lane>;
};

// The first input less the second, as the number from `least` on that has those bits of the mask.
struct Subtract {
  using Variant = OneOf<Lane>;
  std::uint64_t mask;
  std::uint64_t least;
};

// From fields, and references as a second input.
struct Near {
  using Variant = OneOf<Lane>; // of the values
  Cycle cycle;
};

// ---- Marks: check.hpp, bitmaps.hpp
// ----------------------------------------------------------------

// These two take items that fill their lanes.
struct Test {
  using Variant = OneOf<Lane, Order>;
  Interval valid;
};

struct Parity {
  using Variant = OneOf<Lane>;
  std::uint64_t mask;
  bool odd;
};

// From records to a slice that is 1 where their CRC is wrong, and else 0.
struct CheckCrc {
  using Variant = OneOf<>;
  const crc::ByteCrc *crc;
};

// Marks all items if the records are those of a frame whose CRC is wrong, and else none.
struct MarkDamaged {
  using Variant = OneOf<>;
};

struct MergeBitmaps {
  using Variant = OneOf<>;
};

// ---- Values to codes: fit.hpp, encode.hpp, insert.hpp -------------------------------------------

// Copies values to the first lanes from the second, which are no narrower. A value fits unless
// (value - lowest) has a bit of `beyond`. One that does not is marked, and becomes 0.
struct Fit {
  using Variant = OneOf<Lane, Lane>;
  std::uint64_t lowest;
  std::uint64_t beyond;
};

// The same from 128 bits to 64.
struct FitWide {
  using Variant = OneOf<>;
  bool is_signed; // the result
};

// A value from `lowest` to `lowest + span` has the code to_gray(value + bias) ^ invert. Any other
// is marked as failed.
struct ValueEncoding {
  std::uint64_t lowest;
  std::uint64_t span;
  std::uint64_t bias;
  std::uint64_t invert;
};

// Makes slices of the codes, the lowest first. That of a value that fails is 0.
struct Encode {
  using Variant = OneOf<Lane>; // of the values
  ValueEncoding encoding;
  bool gray;
};

// (64-bit signed position + offset) modulo the steps, which are span + 1.
struct Modulo {
  using Variant = OneOf<>;
  std::uint64_t offset; // less than the steps
  std::uint64_t span;
};

// Rewrites the field of records of up to eight bytes, which are a second input, but for those whose
// value fails. It marks those, unless it goes by the marks of an earlier test.
struct Insert {
  using Variant = OneOf<Lane, Access, Order, Selection>;
  ValueEncoding encoding;
  Byte stride;
  Byte shift;
  std::uint64_t mask;
};

// ---- The list -----------------------------------------------------------------------------------

template <class... Stages>
struct StageList {};

using AllStages =
    StageList<Gather, Pick, Deposit, Put, Mirror, Unpack, Unframe, Repeat, ExpandBitmap, Filter,
              FilterSlices, CountRows, Compact, Iota, HeaderWord, Compose, LookUp, Extract, Widen,
              Wrap, Unwrap, UnwrapChannels, FindSources, TakeSources, Recall, Blank, Subtract, Near,
              Test, Parity, CheckCrc, MarkDamaged, MergeBitmaps, Fit, FitWide, Encode, Modulo,
              Insert>;

} // namespace simdgray::kernels
