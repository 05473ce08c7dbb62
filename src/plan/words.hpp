// Chooses how a schema's bits are loaded, for the records, rows or sources: as whole words, or as
// slices of them.
#pragma once

#include "assembly.hpp"
#include "word_map.hpp"

#include <optional>

namespace simdgray::plan {

// The items whose bits are wanted.
struct Scope {
  Each each = Each::record;
  BitmapId kept = 0;    // for rows and scans
  Operand sources = {}; // for sources: their list

  [[nodiscard]] Selection selection() const {
    return kept != 0 ? Selection::marked : Selection::all;
  }
};

// Each function adds the steps that it needs, unless an earlier call has added them.
class Words {
public:
  Words(Builder &steps, const schema::Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return map_ && loaded_ && header_offsets; }

  // Whether the bits are loaded once for each header, and then repeated. Frames of varying length
  // are mostly too short for that, so there each record gets a copy of its header's words.
  [[nodiscard]] bool are_repeated(Bits bits, const Scope &scope) const {
    return scope.each != Each::header && scope.each != Each::source &&
           schema::are_of_header(bits) && counts_headers();
  }
  // The bits as a field, unless they would have to be put together from several runs.
  std::optional<BitField> find(Bits bits, const Scope &scope);
  // Any bits as a field. They are put together if need be.
  BitField locate(Bits bits, const Scope &scope);
  // The bits for a test of all records. They stay in the word or the slice that the rows will be
  // copied from, so that a pass can fuse the two.
  BitField locate_for_testing(Bits bits);
  // The bits for a parity: a field, and the mask of the bits in it. If they lie in one word, they
  // are not moved.
  std::pair<BitField, std::uint64_t> locate_in_any_order(Bits bits, const Scope &scope);
  // Compacts a field of all records into that of the rows.
  BitField kept_of(const BitField &lanes, const Scope &rows);
  ScatteredBits in_slices(Bits bits, const Scope &scope);

  Array<std::uint16_t> header_offsets; // the offset of each word of a header

private:
  struct Copy {
    std::optional<BitField> field;
    Place sources;
    std::optional<BitField> slices[4];
  };
  struct Loaded {
    std::optional<BitField> lanes;
    Copy copies[static_cast<unsigned>(Each::end)];
  };

  [[nodiscard]] std::size_t number_of(const Word &word) const {
    return static_cast<std::size_t>(&word - map_.words().data());
  }
  [[nodiscard]] bool counts_headers() const {
    return schema_.frame.kind == schema::Frame::Kind::fixed || schema_.channels != 0;
  }
  [[nodiscard]] bool has_whole_frames() const { return steps_.plan.frame_bytes != 0; }
  [[nodiscard]] unsigned first_record_bit() const { // of a fixed frame
    return static_cast<unsigned>(8 * schema_.frame.header_bytes);
  }
  BitField repeated(const BitField &of_headers, const Scope &scope);
  BitField unframe_header(unsigned low, unsigned width);
  Copy &copy_of(const Word &word, const Scope &scope);
  const BitField &lanes_of(const Word &word);
  BitField slice_of(const Word &word, unsigned number, const Scope &scope);
  std::optional<BitField> in_one_slice(const Word &word, Bits run, const Scope &scope);
  [[nodiscard]] bool is_dropped_whole(const Word &word) const;
  bool is_sliced(const Word &word, const Scope &scope);
  [[nodiscard]] BitField in_head(const Word &word) const;
  BitField fetch_from_header(const Word &word, const Scope &scope);
  BitField fetch_from_records(const Word &word);
  BitField unpack(unsigned low, unsigned width);

  Builder &steps_;
  const schema::Schema &schema_;
  WordMap map_;
  Array<Loaded> loaded_;                  // for each word
  std::optional<Operand> copied_records_; // the records mirrored, or taken out of their frames
};

} // namespace simdgray::plan
