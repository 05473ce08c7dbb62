// Decides which bytes are loaded together. A *word* is up to eight neighbouring bytes of a record,
// or up to four of its header. Every bit that a schema names lies in one.
#pragma once

#include "schema/schema.hpp"

namespace simdgray::plan {

using schema::Bits;

// The widest packed word. Up to seven bits may come before it in its first byte, and with those it
// fills 64.
constexpr unsigned longest_unpacked = 57;
constexpr unsigned first_header_byte = schema::first_header_bit / 8;
constexpr unsigned header_word_bytes = sizeof(std::uint32_t);

// A range of bytes. They are numbered as a schema's bits are: from the record's lowest, and then
// the header's.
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

  // The record's words come before the header's.
  [[nodiscard]] std::span<const Word> words() const { return {storage_.data(), count_}; }
  [[nodiscard]] std::size_t record_words() const { return record_words_; }
  // The word that has all these bits, or null unless they are one run within a word.
  [[nodiscard]] Word *word_with(Bits run) const;

  std::size_t narrow_fields = 0; // the fields of up to 16 bits that each row takes from its record

private:
  void form_words(std::span<std::uint16_t> run_ends, unsigned first, unsigned end,
                  unsigned longest);
  void note_use(Bits bits, bool is_of_rows);

  Array<Word> storage_;
  std::size_t count_ = 0;
  std::size_t record_words_ = 0;
};

} // namespace simdgray::plan
