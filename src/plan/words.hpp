// A record as words of up to 64 bits. Records are dropped word by word, and a word is then split
// once, into 16-bit slices, for all its narrow fields.
#pragma once

#include "fields.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

using schema::Bits;

// Whether the bits lie side by side, and in order.
bool is_one_run(Bits bits);

// Only lanes of 32 and 64 bits can be compressed.
inline unsigned kept_lane_bytes(const Field &items) { return items.stride <= 4 ? 4 : 8; }

// An item is at the start of its lane, which in a big-endian one is the top.
inline unsigned low_in_kept_lane(const Field &items) {
  return items.low + (items.big_endian ? 8 * (kept_lane_bytes(items) - items.stride) : 0);
}

// A word of each record, row or source.
struct WordStrip {
  Field items; // its first slice begins at `low`
  bool has_list;
  unsigned narrow_runs; // in lists of up to 16 bits
  bool has_narrow_list[most_slices];
  bool has_wide_list;
  bool is_read_whole; // some field comes straight from the items
  bool needs[most_slices];
  Place slices[most_slices];

  [[nodiscard]] bool is_used() const {
    return is_read_whole || std::ranges::count(needs, true) != 0;
  }
};

struct Word {
  unsigned first_slice;
  unsigned slice_count;
  bool is_of_header;
  HeaderWord header;
  WordStrip strips[static_cast<std::size_t>(Each::end)];

  WordStrip &of(Each each) { return strips[static_cast<std::size_t>(each)]; }
};

struct BitPlace {
  Word &word;
  unsigned slice; // of that word
  unsigned bit;   // of that slice

  [[nodiscard]] unsigned in_word() const { return slice * slice_bits + bit; }
};

enum class Dropping : Byte { none, by_one_bit, by_comparison };

class Words {
public:
  Words(Builder &steps, const schema::Schema &schema, Dropping dropping);
  // False if there was no memory.
  explicit operator bool() const { return words_ && word_of_slice_; }

  // `for_each_list(visit)` calls visit(bits, each) for all that the plan will look for. This adds
  // the steps that give the records their words and slices.
  void fetch(auto for_each_list) {
    for_each_list([this](Bits bits, Each /*each*/) { mark_used(bits); });
    fetch_records();
    find_header_words();
    for_each_list([this](Bits bits, Each each) { survey(bits, each); });
    for_each_list([this](Bits bits, Each each) {
      if (each != Each::source) { // those differ from column to column
        need(bits, each);
      }
    });
    split_records();
  }

  // Adds the step that gives the records, or the marked ones, a word of their header.
  void fetch_header(Word &word, Each each, MarkRow kept);
  // False if there is no memory.
  [[nodiscard]] Array<std::uint16_t> header_offsets() const;

  [[nodiscard]] std::span<Word> all() const { return {words_.data(), word_count_}; }
  [[nodiscard]] BitPlace place_of(unsigned bit) const;
  [[nodiscard]] bool is_run_of_one_word(Bits bits) const;
  [[nodiscard]] bool is_read_whole(Bits bits, Each each) const;

  // Notes that a list will be looked for.
  void need(Bits bits, Each each);
  // Adds the step that makes the slices that a strip needs.
  void split(WordStrip &strip);

private:
  [[nodiscard]] unsigned position_of(unsigned bit) const;
  void form_words(unsigned first, unsigned end, auto most_from, auto make);
  void mark_used(Bits bits);
  void fetch_records();
  void find_header_words();
  void split_records();
  Field fetch_word(const Word &word, Place records);
  void survey(Bits bits, Each each);
  [[nodiscard]] bool splitting_pays(Word &word) const;

  Builder &steps_;
  const schema::Schema &schema_;
  Dropping dropping_;
  // The slices of the record, and then those of the header.
  unsigned record_slices_;
  Array<Word *> word_of_slice_; // null for one that is not used
  Array<Word> words_;
  std::size_t word_count_ = 0;
};

// Adds a slice of these items to the stage, as its slice `number`.
void add_slice(Split &stage, std::size_t number, const Field &items, unsigned slice, Place to);
Lane split_lane(const Field &items);
Reach split_reach(const Field &items);

// For a record that is no whole number of bytes: the size of the lanes for up to 57 of its bits,
// and the step that fills them with those from `low` on.
unsigned unpacked_bytes(const schema::Schema &schema, unsigned width);
void unpack(Builder &steps, const schema::Schema &schema, Place records, unsigned low,
            unsigned width, Decoding decoding, Place out);

// With the seven bits that may come before them in their first byte, these fill a lane.
constexpr unsigned longest_unpacked = 57;

} // namespace simdgray::plan
