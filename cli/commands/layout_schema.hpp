// `decode` and `encode` are `read` and `write` by a schema, which is made from their options.
#pragma once

#include "options.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {

// As they were given.
struct LayoutOptions {
  std::optional<std::uint32_t> bits, shift, word_bytes, word_offset, stride;
  std::optional<std::uint64_t> invert, steps, status_mask, status_ok, parity_mask;
  std::optional<std::int64_t> zero;
  std::uint64_t flags = 0;
  std::optional<simdgray_type> type;
  bool unwrap = false;
  std::optional<std::uint64_t> max_step;

  void declare_tracking(OptionList &list);
  void declare_type(OptionList &list);
  void declare(OptionList &list);

  [[nodiscard]] bool has_width() const { return bits || word_bytes; }
  // Whether they say where the field lies, so that the size of its word is no guess.
  [[nodiscard]] bool places_field() const { return shift || word_bytes || word_offset || stride; }
  // Whether the result is the same for a number of any width.
  [[nodiscard]] bool are_plain() const;
};

// One Gray field of a record, with all that the options leave open settled.
class FieldSchema {
public:
  // A word in text has `text_bits`, unless the options give its width. 0 means raw records. Throws
  // BadUsage.
  FieldSchema(const LayoutOptions &options, std::uint32_t text_bits, bool encodes);

  [[nodiscard]] const std::string &text() const { return text_; }
  [[nodiscard]] const layout &format() const { return format_; }
  [[nodiscard]] simdgray_type type() const { return type_; }
  [[nodiscard]] std::size_t record_size() const {
    return static_cast<std::size_t>(format_.record_size());
  }

  // The bits that a word is printed with.
  [[nodiscard]] std::size_t word_width() const { return word_width_; }

  // The bytes of a record, with the bits set that neither the field nor a mask accounts for.
  [[nodiscard]] std::string other_bits() const;

private:
  [[nodiscard]] std::uint64_t field_mask() const;
  [[nodiscard]] std::string bits_of(std::uint64_t mask) const;
  void make_text(const LayoutOptions &options);

  layout format_;
  simdgray_type type_;
  std::size_t word_width_;
  std::string text_;
};

} // namespace simdgray::cli
