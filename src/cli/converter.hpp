// The library's record functions, applied to one stream as the options ask.
#pragma once

#include "number.hpp"

#include <functional>

namespace simdgray::cli {

// Decoding takes records and gives values; encoding is the reverse. Values are little-endian. On a
// side that is text, a record is the word alone, little-endian.
class Converter {
public:
  // Says where the item of this index in the batch came from.
  using Locate = std::function<std::string(std::size_t)>;

  // `text_bits` is the width of a word in text, where the layout leaves it open. Throws BadUsage.
  explicit Converter(const Options &options, std::uint32_t text_bits = 64);

  [[nodiscard]] const simdgray::layout &layout() const { return layout_; }
  [[nodiscard]] std::size_t input_size() const { return encoding_ ? value_size() : record_size(); }
  [[nodiscard]] std::size_t output_size() const { return encoding_ ? record_size() : value_size(); }
  // As many items as keep both sides small.
  [[nodiscard]] std::size_t batch_size() const;

  // May overwrite `input`, which has room for `count` whole items. The result lasts until the next
  // call.
  std::string_view convert(char *input, std::size_t count, const Locate &locate);
  // Whether an item of the last batch could not be encoded.
  [[nodiscard]] bool left_out(std::size_t index) const;

  // Writes a number as an item of input; false if it does not fit.
  bool put_input(Number number, char *item) const;
  [[nodiscard]] std::string misfit(Number number) const;
  // The bits of a word above the field that no mask accounts for.
  [[nodiscard]] std::uint64_t stray_bits() const { return stray_bits_; }

  [[nodiscard]] Number get_output(const char *item) const;
  [[nodiscard]] std::size_t output_width() const { return output_width_; }

  // Sums up the flagged records on standard error. False if there are none.
  [[nodiscard]] bool report_faults(const std::string &source) const;

private:
  struct Tally {
    std::uint64_t count = 0;
    std::string first;
  };

  [[nodiscard]] std::size_t value_size() const { return size_of(type_); }
  [[nodiscard]] std::size_t record_size() const {
    return static_cast<std::size_t>(layout_.record_size());
  }
  void encode(const char *values, std::size_t count, char *records, faults &found);
  void flip_bits(char *records, std::size_t index, std::uint64_t bits) const;
  void tally(std::size_t first, std::size_t count, const Locate &locate);

  bool encoding_;
  simdgray::layout layout_;
  simdgray_type type_;
  std::optional<tracker> tracker_;
  bool in_place_;
  bool can_fault_;
  std::uint64_t stray_bits_ = 0;
  std::size_t output_width_;
  std::string output_;
  std::vector<std::uint8_t> each_;
  Tally tallies_[4];
};

} // namespace simdgray::cli
