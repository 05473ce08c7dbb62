// A record as words of up to 64 bits. Records are dropped word by word, and a word is then split
// once, into 16-bit slices, for all its narrow fields.
#pragma once

#include "fields.hpp"
#include "schema/array.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

using schema::Bits;

// Whether the bits lie side by side, and in order.
bool is_one_run(Bits bits);

// Only lanes of 32 and 64 bits can be compressed.
inline unsigned kept_lane_bytes(const Field &items) { return items.stride <= 4 ? 4 : 8; }

// A word of each record, or of each row.
struct WordStrip {
  Field items;          // its first slice begins at `low`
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
    fetch_used();
    for_each_list([this](Bits bits, Each each) { survey(bits, each); });
    for_each_list([this](Bits bits, Each each) { need(bits, each); });
    for (Word &word : all()) {
      split(word.of(Each::record));
    }
  }

  [[nodiscard]] std::span<Word> all() const { return {words_.data(), word_count_}; }
  [[nodiscard]] BitPlace place_of(unsigned bit) const;
  [[nodiscard]] bool is_run_of_one_word(Bits bits) const;
  [[nodiscard]] bool is_read_whole(Bits bits, Each each) const;

  // Adds the step that makes the slices that a strip needs.
  void split(WordStrip &strip);

private:
  [[nodiscard]] unsigned slice_of(unsigned bit) const { return (bit + padding_) / slice_bits; }
  void mark_used(Bits bits);
  void fetch_used();
  Field fetch_word(const Word &word, Place records);
  void survey(Bits bits, Each each);
  [[nodiscard]] bool splitting_pays(Word &word) const;
  void need(Bits bits, Each each);

  Builder &steps_;
  const schema::Schema &schema_;
  Dropping dropping_;
  // Slices begin at even bytes of the stream, so the lowest may reach below a big-endian record.
  unsigned padding_;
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
