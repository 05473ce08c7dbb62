// Which bytes travel together. A word is neighbouring bytes of a record, up to eight, or of its
// header, up to four. Every bit that a schema names is in one.
#pragma once

#include "schema/schema.hpp"

namespace simdgray::plan {

using schema::Bits;

// With the seven bits that may come before them in their first byte, these fill a lane.
constexpr unsigned longest_unpacked = 57;
constexpr unsigned first_header_byte = schema::first_header_bit / 8;
constexpr unsigned header_word_bytes = sizeof(std::uint32_t);

// Bytes count as bits do, from the lowest of the record, and then of the header.
struct Word {
  unsigned first_byte;
  unsigned end_byte;
  unsigned fields = 0;
  bool has_wide_field = false; // of more than 16 bits

  [[nodiscard]] unsigned position_of(unsigned bit) const { return bit - 8 * first_byte; }
  [[nodiscard]] bool is_of_header() const { return first_byte >= first_header_byte; }
};

class WordMap {
public:
  explicit WordMap(const schema::Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return bool(storage_); }

  // Those of the record come first.
  [[nodiscard]] std::span<const Word> words() const { return {storage_.data(), count_}; }
  [[nodiscard]] std::size_t record_words() const { return record_words_; }
  // Null unless the bits are one run within a word.
  [[nodiscard]] Word *word_with(Bits run) const;

  std::size_t narrow_fields = 0; // that each row has in its record, of up to 16 bits

private:
  void form_words(std::span<std::uint16_t> run_ends, unsigned first, unsigned end,
                  unsigned longest);
  void note_use(Bits bits, bool is_of_rows);

  Array<Word> storage_;
  std::size_t count_ = 0;
  std::size_t record_words_ = 0;
};

} // namespace simdgray::plan
