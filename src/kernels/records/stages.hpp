// Every stage, as the struct of its constants. Plain data, the same for all backends.
//
// A stage reads items at its step's `in`, and writes them at its `out`, unless it names other
// places.
#pragma once

#include "variants.hpp"

namespace simdgray::kernels {

// Places from `first_strip` on are scratch memory. A strip takes one for each byte of its items.
enum class Place : std::uint16_t { records, column, first_strip };

// A row of marks has a bit for each item of a strip. Rows count from 1; 0 is none.
using MarkRow = Byte;

// Where a word lies in items of whole bytes.
struct Items {
  Byte stride;
  Byte inset; // added by the gather, so that loads stay aligned
  bool swap;
};

// x passes if (x & mask) - low <= span, modulo the lane. Any comparison with a constant is one.
struct Interval {
  std::uint64_t mask;
  std::uint64_t low;
  std::uint64_t span;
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
  std::uint64_t home;   // with `wrap`: the zero, modulo the steps
  bool gray;
  bool wrap;
  bool forward;
};

// ---- Records to words: copy.hpp, unpack.hpp -----------------------------------------------------

// Copies a word of so many bytes out of each wide record, into the narrowest lanes that hold it.
struct Pick {
  using Variant = OneOf<UpTo<8>>;
  std::uint64_t stride;
  std::uint32_t offset;
};

// Copies it back.
struct Put {
  using Variant = OneOf<UpTo<8>>;
  std::uint64_t stride;
  std::uint32_t offset;
};

// Reverses the bits of each byte.
struct Mirror {
  using Variant = OneOf<>;
  unsigned item_bits;
};

// Of records that are no whole number of bytes.
struct PackedField {
  unsigned record_bits;
  unsigned start; // in the order in which the stream is filled
  unsigned width;
  bool big_endian;
};

struct Unpack {
  using Variant = OneOf<Lane, Decoding>;
  PackedField field;
};

// The same for wide records, into 64-bit lanes.
struct PickBits {
  using Variant = OneOf<>;
  PackedField field;
  bool mirrored;
};

// ---- Records to rows: keep.hpp ------------------------------------------------------------------

constexpr unsigned most_sifting_tests = 2;

// Copies the words that pass so many tests, none of which passes all, and counts them as the rows.
struct Sift {
  using Variant = OneOf<Lane, Reach, UpTo<most_sifting_tests>>;
  Items items;
  Interval tests[most_sifting_tests];
  MarkRow kept; // may be none
};

// Marks the records that are not dropped, and counts them as the rows.
struct CountRows {
  using Variant = OneOf<>;
  MarkRow dropped;
  MarkRow kept;
};

// Copies the marked words.
struct Compact {
  using Variant = OneOf<Lane, Reach>;
  Items items;
  MarkRow kept;
};

// The numbers in the stream of all records, or of the marked ones.
struct Number {
  using Variant = OneOf<Among>;
  MarkRow kept;
};

// Four bytes of its frame's header for each record, or for each marked one.
struct HeaderWord {
  using Variant = OneOf<Among>;
  std::uint16_t offset;
  std::uint16_t number; // among the plan's
  MarkRow kept;
};

// ---- Words to slices, and slices to fields: split.hpp, assemble.hpp ----------------------------

// A slice is a strip with 16 bits of each record.
using Slice = std::uint16_t;
constexpr unsigned slice_bits = 16;
constexpr unsigned most_slices = 4; // for one step

// Makes some of the slices of items that fit the lane.
struct Split {
  using Variant = OneOf<Lane, Reach, UpTo<most_slices>>; // dense or close
  Byte stride;
  bool swap;
  Byte offsets[most_slices]; // even
  Place slices[most_slices];
};

// Sift and Split in one, for backends on which slices are cheaper to compress than words.
struct SiftSlices {
  using Variant = OneOf<Lane, Reach, UpTo<most_slices>, UpTo<most_sifting_tests>>;
  Split split;
  Interval tests[most_sifting_tests];
  Byte second_tested; // 0 or 1; the first test is of the first slice
  bool first_is_only_tested;
  MarkRow kept;
  // It may also do a Test of the first slice, for the sources of a column.
  Interval source;
  MarkRow others;
};

// Bits that lie side by side in a slice.
struct Run {
  Place slice;
  Byte low;
  Byte width;
};

// A field of up to 16 bits from runs, the most significant first.
struct Compose {
  using Variant = OneOf<Lane, UpTo<most_slices>, Decoding>;
  Run runs[most_slices];
};

// A wider field, (the slices as one number >> shift) & mask. The least significant is first.
struct Join {
  using Variant = OneOf<Lane, UpTo<most_slices>, Decoding>;
  Place slices[most_slices];
  Byte shift;
  std::uint64_t mask;
};

// XORs an entry for each of the lowest nibbles of a slice, for bits in any order.
struct LookUp {
  using Variant = OneOf<UpTo<4>, Combine>;
  Byte tables[4][32]; // the low bytes of 16 entries, then their high bytes
};

// ---- Fields to values: extract.hpp, values.hpp, unwrap.hpp --------------------------------------

// Decodes the field (word >> shift) & mask.
struct Extract {
  using Variant = OneOf<Lane, Reach, Narrowing, Shift, Decoding>;
  Items items;
  Byte shift;
  std::uint64_t mask;
  std::uint64_t invert;
  std::uint64_t bias;
};

// The same for plain Gray code, with a check of the status, as that is all that most layouts need.
struct ExtractChecked {
  using Variant = OneOf<Lane, Reach, Shift>;
  Items items;
  Byte shift;
  std::uint64_t mask;
  std::uint64_t status_bits;
  bool sound_if_any_set; // rather than if none is
  MarkRow failed;
};

// (item ^ invert) - bias, in the first lanes, from the second, which are no wider.
struct Widen {
  using Variant = OneOf<Lane, Lane>;
  std::uint64_t invert;
  std::uint64_t bias;
};

// Turns the items from `lowest` to `lowest + span` back by `rotation`, and moves them to 0.
struct Wrap {
  using Variant = OneOf<Lane>;
  std::uint64_t lowest;
  std::uint64_t span;
  std::uint64_t rotation;
  std::uint64_t bias; // all that the others lose
};

// Indices to continuous positions.
struct Unwrap {
  using Variant = OneOf<Lane>;
  Coding coding;
  unsigned tracker;
  MarkRow held; // items that repeat the last position
  MarkRow jumps;
};

// ---- References: references.hpp -----------------------------------------------------------------

// A record that passes the test of a column's `from`.
struct Source {
  std::uint16_t record;
  std::uint16_t first_row; // that it can serve
};

// Lists and counts the sources.
struct FindSources {
  using Variant = OneOf<>;
  MarkRow others;
  MarkRow kept; // none if all records are
};

// Copies a lane's worth of the item of each source.
struct TakeSources {
  using Variant = OneOf<Lane>;
  Place sources;
  Byte stride;
};

// From the values of the sources to those of the rows.
struct Recall {
  using Variant = OneOf<Lane, Finding>;
  Place sources;
  Place values;      // of the sources
  Place source_keys; // slices
  Place row_keys;
  MarkRow missing;        // the rows that have no source
  std::uint64_t stand_in; // their value
  std::size_t memory;     // where the stream keeps a value for each key, then whether each has one
  std::size_t keys;
};

// Sets the marked values to 0.
struct Blank {
  using Variant = OneOf<Lane>;
  MarkRow marks;
};

// (value - zero) & mask
struct Subtract {
  using Variant = OneOf<Lane>;
  Place zeros;
  std::uint64_t mask;
};

// The first 64-bit number from `farthest_back` before a reference on that has the value's bits.
struct Cycle {
  std::uint64_t mask;
  std::uint64_t farthest_back;
};

struct Near {
  using Variant = OneOf<Lane>; // of the values
  Place references;
  Cycle cycle;
};

// Recall and Near in one, for 64-bit references without a key that nothing else needs.
struct NearLatest {
  using Variant = OneOf<Lane>;
  Recall references;
  Cycle cycle;
};

// ---- Marks: check.hpp, marks.hpp ----------------------------------------------------------------

struct Test {
  using Variant = OneOf<Lane, Reach>;
  Items items;
  Interval sound;
  MarkRow failed;
};

struct Parity {
  using Variant = OneOf<Lane, Reach>;
  Items items;
  std::uint64_t mask;
  bool odd;
  MarkRow failed;
};

struct MergeMarks {
  using Variant = OneOf<>;
  MarkRow first;
  MarkRow second;
  MarkRow either; // may be one of them
};

// ---- Values to records: insert.hpp --------------------------------------------------------------

// The field becomes to_gray(value + bias) ^ invert, in records of up to eight bytes.
struct Encoding {
  Byte stride;
  Byte shift;
  std::uint64_t mask;
  std::uint64_t invert;
  std::uint64_t bias;
};

// Leaves the record alone where the value is not from `lowest` to `lowest + span`.
struct Insert {
  using Variant = OneOf<Lane, Reach, Order>;
  Encoding encoding;
  std::uint64_t lowest;
  std::uint64_t span;
  MarkRow failed;
};

struct InsertUnmarked {
  using Variant = OneOf<Lane, Reach, Order>;
  Encoding encoding;
  MarkRow left_alone;
};

// ---- The list -----------------------------------------------------------------------------------

template <class... Stages>
struct StageList {};

using AllStages =
    StageList<Pick, Put, Mirror, Unpack, PickBits, Sift, CountRows, Compact, Number, HeaderWord,
              Split, SiftSlices, Compose, Join, LookUp, Extract, ExtractChecked, Widen, Wrap,
              Unwrap, FindSources, TakeSources, Recall, Blank, Subtract, Near, NearLatest, Test,
              Parity, MergeMarks, Insert, InsertUnmarked>;

} // namespace simdgray::kernels
