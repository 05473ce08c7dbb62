// Finds the bits of a schema in the records, rows or sources. They travel in words: neighbouring
// bytes of a record or of its header, up to eight. A word may be cut into slices.
#pragma once

#include "assembly.hpp"
#include "schema/schema.hpp"

#include <optional>

namespace simdgray::plan {

using schema::Bits;

// The items whose bits are wanted.
struct Scope {
  Each each = Each::record;
  MarkRow kept = 0;               // for rows
  Place sources = Place::records; // for sources: their list
};

// With the seven bits that may come before them in their first byte, these fill a lane.
constexpr unsigned longest_unpacked = 57;

// Each function adds the steps that it needs, unless an earlier call has.
class Words {
public:
  Words(Builder &steps, const schema::Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return words_ && header_offsets; }

  // If the bits are one run that need not be put together.
  std::optional<Field> find(Bits bits, const Scope &scope);
  // Any bits, put together if need be.
  Field locate(Bits bits, const Scope &scope);
  // The same for all records, in the word or the slice that rows are copied from.
  Field locate_for_testing(Bits bits);
  ScatteredBits in_slices(Bits bits, const Scope &scope);

  Array<std::uint16_t> header_offsets; // where each word of a header begins in it

private:
  struct Copy {
    std::optional<Field> field;
    Place sources;
    std::optional<Field> slices[4];
  };
  // Bytes count as bits do, from the lowest of the record, and then of the header.
  struct Word {
    unsigned first_byte;
    unsigned end_byte;
    std::uint16_t header_number = 0;
    unsigned fields = 0;
    bool has_wide_field = false;
    std::optional<Field> lanes = {};
    Copy copies[3] = {}; // for each record, row and source

    [[nodiscard]] unsigned position_of(unsigned bit) const { return bit - 8 * first_byte; }
    [[nodiscard]] bool is_of_header() const { return schema::is_of_header(8 * first_byte); }
  };

  void form_words(std::span<std::uint16_t> run_ends, unsigned first, unsigned end);
  void note_use(Bits bits, bool is_of_rows);
  Word *word_with(Bits run);
  Copy &copy_of(Word &word, const Scope &scope);
  const Field &lanes_of(Word &word);
  Field kept_of(const Field &lanes, const Scope &rows);
  Field slice_of(Word &word, unsigned number, const Scope &scope);
  std::optional<Field> in_one_slice(Word &word, Bits run, const Scope &scope);
  [[nodiscard]] bool is_dropped_whole(const Word &word) const;
  bool is_sliced(Word &word, const Scope &scope);
  [[nodiscard]] Field in_head(const Word &word) const;
  Field fetch_from_header(const Word &word, const Scope &scope);
  Field fetch_from_records(const Word &word);
  Field unpack(unsigned low, unsigned width);

  Builder &steps_;
  const schema::Schema &schema_;
  Array<Word> words_;
  std::size_t word_count_ = 0;
  std::size_t narrow_fields_ = 0;         // that each row has in its record, no wider than a slice
  Place packed_records_ = Place::records; // or their mirror image
};

} // namespace simdgray::plan
