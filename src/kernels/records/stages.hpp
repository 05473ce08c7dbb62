// The stages of the engine, each as the struct of its constants. They are plain data, the same for
// all backends.
//
// A stage reads the items of its step's one input and writes its one output, unless its comment
// lists more. To *mark* an item is to set its bit in the step's output bitmap.
#pragma once

#include "variants.hpp"

namespace simdgray::crc {

class ByteCrc;
// Writes 1 for each record whose CRC is wrong, and else 0. It writes whole groups.
void check_records(const ByteCrc &crc, const Byte *records, std::size_t size, std::size_t count,
                   std::uint16_t *are_wrong);

} // namespace simdgray::crc

namespace simdgray::kernels {

// The stride and byte order of items of up to eight bytes.
struct ItemLayout {
  Byte stride;
  bool swap;
};

// What the bits of a field mean. The engine works on the field's *index*:
//
//   index = from_gray(field ^ invert)
//
// Gray-excess, signed readings and the zero all come down to offsets from that, modulo 2^64. Signed
// readings flip the index's top bit, by way of `invert`, so that indices rise with readings.
struct Coding {
  std::uint64_t invert;
  std::uint64_t lowest; // the lowest valid index; not 0 only for Gray-excess
  std::uint64_t span;   // the highest valid index less the lowest: steps - 1
  std::uint64_t origin; // reading = index - origin
  std::uint64_t bias;   // value = index - bias
  std::uint64_t least;  // with `wrap`: the lowest value, which is 0 or -steps / 2
  std::uint64_t home;   // with `wrap`: the reading that has that value
  bool gray;
  bool wrap;
  bool forward;
};

// ---- Items to lanes, and back: gather.hpp, deposit.hpp, copy.hpp, unpack.hpp --------------------

// A slice is a scratch buffer with 16 bits of each item.
using Slice = std::uint16_t;
constexpr unsigned slice_bits = 16;

// The bytes of an item that one gather or deposit can reach.
constexpr unsigned window_bytes = 16;
constexpr unsigned most_gathered = 4;

// The bytes of each item that a step loads, and the lanes that it takes from them. All members are
// whole words: a short call copies the struct just after writing it, and narrow stores would stall
// that.
struct Window {
  std::uint32_t stride;
  std::uint32_t start; // the window's offset in an item
  std::uint32_t lanes; // a byte for each lane, from the lowest: its offset in the window
  std::uint32_t swap;

  [[nodiscard]] constexpr unsigned lane(std::size_t number) const {
    return lanes >> 8 * number & 0xFF;
  }
};

// Copies each lane of the step's window to an output, as a slice.
struct Gather {
  using Variant = OneOf<Stride, Access, UpTo<most_gathered>>;
};

// Loads and decodes the field in the window's one lane, from items that are larger than the values.
struct Pick {
  using Variant = OneOf<Lane, Narrowing, Stride, Access, Code>;
  unsigned shift;
  unsigned width;
};

using Dword = std::uint32_t;
constexpr unsigned dword_bits = 32;

// How the values of one input become a field of a word.
struct Term {
  using Kind = OneOf<Lane, Code, Move>;
  unsigned kind; // the number of its Kind
  Dword beyond;  // the bits that no value may have, repeated to fill a dword
  int shift;     // bits that leave the word are lost
};

constexpr unsigned most_terms = 5;
constexpr unsigned words_in_window = window_bytes / sizeof(Dword);

// Fills a window of each item with words, which have 32 bits unless the item has only 16. Each word
// is the XOR of a constant and some terms. A value that does not fit counts as 0 and is marked; if
// the step has an input bitmap, the marks are added to that. An item that is shorter than its words
// spills into the next item, which a later store overwrites.
struct Deposit {
  using Variant = OneOf<Stride, Access>; // the stride is b16 for longer items too
  Dword constants[words_in_window];
  Byte ends[words_in_window]; // where each word's terms end
  Term terms[most_terms];     // one for each input
  bool swaps;                 // whether the bytes of each word are swapped
  std::uint32_t stride;
  std::uint32_t window;
  Byte control[window_bytes]; // the shuffle that closes the gaps between slots
};

// Copies a word of so many bytes from its lane into each record, and touches nothing else.
struct Put {
  using Variant = OneOf<UpTo<8>>;
  std::uint32_t offset; // the word's offset in a record
  Byte inset;           // the word's offset in its lane
};

// Reverses the bits of each byte.
struct Mirror {
  using Variant = OneOf<>;
  unsigned item_bits;
};

// A field of records that need not be a whole number of bytes.
struct PackedField {
  unsigned start; // its first bit, in the order in which the stream is filled
  std::uint16_t record_bits;
  Byte width;
  bool big_endian;
};

// Whether a packed field lies in three bytes of some records, though it fits a slice.
static constexpr bool straddles_slice(const PackedField &field) {
  const unsigned grain = 1U << std::countr_zero(field.record_bits | 8U);
  return field.start % grain + 8 - grain + field.width > slice_bits;
}

// Loads a field of packed records into lanes, and may decode it.
struct Unpack {
  using Variant = OneOf<Lane, Length, Code>;
  PackedField field;
  bool mirrored; // only for long records
};

// ---- Frames and scans: unframe.hpp, repeat.hpp --------------------------------------------------

// The bytes that the widest shuffle reaches.
constexpr unsigned long_window_bytes = 64;

// Loads a field of each record straight from fixed frames. A header's field is loaded as that of
// records of 0 bits.
struct Unframe {
  using Variant = OneOf<Lane, Packing, Code>;
  PackedField field; // its start counts from that of the frame
  std::uint16_t frame_bytes;
  std::uint16_t count;
  bool fetches; // whether it prefetches every line that it reads, as no earlier step has
  // How many frames one shuffle of 16 bytes, or of 64, can take. Their fields must lie within it
  // and fit its lanes. `control` is that shuffle.
  Byte in_short_window = 0;
  Byte in_long_window = 0;
  // The same for 16 bytes that are joined from the needed piece of each frame.
  Byte pieces = 0;
  Byte control[long_window_bytes] = {};
  Byte control_of_pieces[window_bytes] = {};
  Byte shifts[long_window_bytes / 2] = {};
};

// Repeats each header's item, once for every so many of its records, or of its marked records.
struct Repeat {
  using Variant = OneOf<Lane, Selection>;
  std::uint32_t records;
  std::uint32_t in_frame; // the items that this makes of a whole frame, if the steps take those
};

// Expands a bitmap of scans into one of their rows.
struct ExpandBitmap {
  using Variant = OneOf<>;
  std::uint32_t channels;
};

// ---- Records to rows: keep.hpp ------------------------------------------------------------------

constexpr unsigned most_filter_tests = 2;

// Copies the words that pass all its tests, and counts them as the rows. It may mark them too. Each
// test must be one that some word fails.
struct Filter {
  using Variant = OneOf<Lane, Access, UpTo<most_filter_tests>>;
  ItemLayout items;
  Interval tests[most_filter_tests];
};

// Inverts the bitmap of the dropped records, and counts the others as the rows.
struct CountRows {
  using Variant = OneOf<>;
};

constexpr unsigned most_compacted = 4;

// Copies the marked items of each input to its output, without gaps. Several inputs must all be
// slices.
struct Compact {
  using Variant = OneOf<Lane, UpTo<most_compacted>>;
};

// A Gather, one or two Tests and a Compact in one, for items of 5 to 8 bytes. The tests are of the
// first slices. Each slice has an output for its rows, which is none if it is only tested. If it
// leaves a bitmap, it also leaves the first slice of all records, as the output after the others.
struct FilterSlices {
  using Variant = OneOf<Access, UpTo<most_gathered>, Leaves>;
  Interval tests[most_filter_tests];
  Byte test_count;
};

// Writes the number in the stream of each scan, or of each scan whose records are marked.
struct Iota {
  using Variant = OneOf<Selection>;
  std::uint32_t channels; // with 1, each record is a scan
};

// Copies four bytes of a header: once for each header, for each record, or for each marked record.
struct HeaderWord {
  using Variant = OneOf<Selection>;
  std::uint16_t offset;
  std::uint16_t number; // the word's place among those that the plan reads
};

// ---- Slices to fields: assemble.hpp -------------------------------------------------------------

constexpr unsigned most_runs = 4; // in one step

// Bits that lie side by side in a slice, and move to bit `to`.
struct Run {
  Byte low;
  Byte width;
  Byte to;
};

// Joins up to 16 bits from one run of each input. The runs move down and up in turn, so that the
// direction of each shift is known at compile time.
struct Compose {
  using Variant = OneOf<Lane, UpTo<most_runs>, Code>;
  Run runs[most_runs];

  static constexpr Move way_of(std::size_t run) { return run % 2 == 0 ? Move::down : Move::up; }
};

// Moves bits of a slice to any places, by a table for each of its lowest nibbles, and XORs the
// entries. To XOR them into its output, it takes that as a second input.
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
  // Whether an item is valid if any status bit is set, rather than if none is.
  bool valid_if_any_set = false;
};

// Widens items from the second lanes to the first, and computes (item ^ invert) - bias.
struct Widen {
  using Variant = OneOf<Lane, Lane>;
  std::uint64_t invert;
  std::uint64_t bias;
};

// Rotates the items from `lowest` to `lowest + span` back by `rotation`, and offsets them to begin
// at `least`.
struct Wrap {
  using Variant = OneOf<Lane>;
  std::uint64_t lowest;
  std::uint64_t span;
  std::uint64_t rotation;
  std::uint64_t least;
  std::uint64_t bias; // subtracted from the items outside that range instead
};

// Turns indices into continuous positions, and marks the jumps. An item that is marked in its input
// bitmap repeats the position before it.
struct Unwrap {
  using Variant = OneOf<Lane>;
  Coding coding;
  unsigned tracker;
};

// Unwraps each channel on its own. It also uses the scratch buffer just before its input.
struct UnwrapChannels {
  using Variant = OneOf<Lane>;
  Coding coding;
  std::uint64_t max_step;
  std::size_t memory; // where its ChannelState lies in the reader's memory
  std::uint32_t channels;
};

// Each array of a ChannelState has room for a 64-bit number for each channel, and for a vector
// more.
constexpr std::size_t channel_arrays = 4;
static constexpr std::size_t channel_pitch(std::size_t channels) { return (channels / 8 + 2) * 64; }

// ---- References: references.hpp -----------------------------------------------------------------

// A record that passes the test of a column's `from`.
struct SourceRecord {
  std::uint16_t record;
  std::uint16_t first_row; // the first row that it can serve
};

// Lists and counts the sources. Its first bitmap marks the records that are none, and its second,
// if it has one, the kept records.
struct FindSources {
  using Variant = OneOf<>;
};

// Copies a lane's worth of each source's item, from that offset. The list of sources is its second
// input.
struct TakeSources {
  using Variant = OneOf<Lane>;
  std::uint32_t offset;
};

// How `near` completes a value: to the first 64-bit number that has the value in its masked bits,
// from `farthest_back` before the reference on.
struct Cycle {
  std::uint64_t mask;
  std::uint64_t farthest_back;
};

// Gives each row the value of its latest source, and marks the rows that have none. With
// Gives::nearest it goes on as Near does; the values then have 64 bits, and the lane is that of the
// fields.
struct Recall {
  using Variant = OneOf<Lane, Gives>;
  enum Input : Byte { fields, sources, values, source_keys, row_keys }; // the keys are slices
  std::uint64_t stand_in; // the value of a row without a source
  // Where the reader's memory has a value for each key, followed by a flag for each.
  std::size_t memory;
  std::size_t keys; // 1 without `where`
  Cycle cycle;
};

// Sets the marked values to 0.
struct Blank {
  using Variant = OneOf<Lane>;
};

// Subtracts the second input from the first, modulo mask + 1, into the range that begins at
// `least`.
struct Subtract {
  using Variant = OneOf<Lane>;
  std::uint64_t mask;
  std::uint64_t least;
};

// Completes each field to the number that is nearest to its reference, which is the second input.
struct Near {
  using Variant = OneOf<Lane>; // of the values
  Cycle cycle;
};

// ---- Checks: check.hpp, bitmaps.hpp -------------------------------------------------------------

// Test and Parity mark the items that fail. Their items must fill their lanes.
struct Test {
  using Variant = OneOf<Lane, Order>;
  Interval valid;
};

struct Parity {
  using Variant = OneOf<Lane>;
  std::uint64_t mask;
  bool odd;
};

// Writes a slice that is 1 for each record whose CRC is wrong, and else 0.
struct CheckCrc {
  using Variant = OneOf<>;
  const crc::ByteCrc *crc;
};

// Marks all items if the records are those of a frame whose CRC is wrong, and else none.
struct MarkDamaged {
  using Variant = OneOf<>;
};

// ORs its two bitmaps.
struct MergeBitmaps {
  using Variant = OneOf<>;
};

// ---- Values to codes: fit.hpp, encode.hpp, insert.hpp -------------------------------------------

// Narrows values from the second lanes to the first. A value fits unless (value - lowest) has a bit
// of `beyond`. One that does not fit is marked, and becomes 0.
struct Fit {
  using Variant = OneOf<Lane, Lane>;
  std::uint64_t lowest;
  std::uint64_t beyond;
};

// The same as Fit, from 128 bits to 64.
struct FitWide {
  using Variant = OneOf<>;
  bool is_signed; // whether the result is
};

// A value from `lowest` to `lowest + span` has the code to_gray(value + bias) ^ invert. Any other
// is marked as failed.
struct ValueEncoding {
  std::uint64_t lowest;
  std::uint64_t span;
  std::uint64_t bias;
  std::uint64_t invert;
};

// Encodes values, and splits the codes into slices, the lowest first. A value that fails gets the
// code 0.
struct Encode {
  using Variant = OneOf<Lane>; // of the values
  ValueEncoding encoding;
  bool gray;
};

// Computes (position + offset) modulo the steps, which are span + 1, for signed 64-bit positions.
struct Modulo {
  using Variant = OneOf<>;
  std::uint64_t offset; // less than the steps
  std::uint64_t span;
};

// Rewrites one field of records of up to eight bytes, which are its second input. It leaves the
// records whose value fails, and marks them. With Selection::marked an earlier step has done that
// test.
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
