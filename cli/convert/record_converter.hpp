// The library's record functions, applied to one stream as the options ask.
#pragma once

#include "options.hpp"
#include "text/row_scanner.hpp"

#include <cstring>

namespace simdgray::cli {

// A little-endian integer of 1 to 8 bytes, which is read and written as a whole word. So its buffer
// needs a word of room at the end.
struct NumberItem {
  std::uint64_t mask;
  std::uint64_t sign; // 0 if it has none

  [[nodiscard]] Number get(const char *item) const {
    std::uint64_t bits = 0;
    std::memcpy(&bits, item, sizeof bits);
    bits = in_little_endian(bits) & mask;
    const bool negative = (bits & sign) != 0;
    return {.magnitude = negative ? (0 - bits) & mask : bits, .negative = negative};
  }

  static void put(Number number, char *item) {
    const std::uint64_t bits = in_little_endian(number.bits());
    std::memcpy(item, &bits, sizeof bits);
  }

  static std::uint64_t in_little_endian(std::uint64_t word) {
    if constexpr (std::endian::native == std::endian::big) {
      std::reverse(reinterpret_cast<char *>(&word), reinterpret_cast<char *>(&word + 1));
    }
    return word;
  }
};

constexpr const char *has_stray_bits =
    " has bits set above the field, which are ignored; check --bits, or give them to --status-mask";

inline const char *range_fault_means(const Options &options) {
  return options.command == Command::encode ? "; such a value has no code, and was not encoded"
                                            : "";
}

// Decoding takes records and gives values; encoding is the reverse. Values are little-endian. On a
// side that is text, a record is the word alone, little-endian.
class RecordConverter {
public:
  // `text_bits` is the width of a word in text, where the layout leaves it open. Throws BadUsage.
  explicit RecordConverter(const Options &options, std::uint32_t text_bits = 64);

  [[nodiscard]] const simdgray::layout &layout() const { return layout_; }
  [[nodiscard]] std::size_t input_size() const { return encoding_ ? value_size() : record_size(); }
  [[nodiscard]] std::size_t output_size() const { return encoding_ ? record_size() : value_size(); }
  // As many items as keep both sides small.
  [[nodiscard]] std::size_t batch_size() const;

  // May overwrite `input`, which has room for `count` whole items and a word. The result lasts
  // until the next call, as do its faults.
  std::string_view convert(char *input, std::size_t count);
  [[nodiscard]] std::size_t first_fault() const { return first_fault_; }
  [[nodiscard]] unsigned faults_of(std::size_t index) const {
    return index >= first_fault_ ? each_[index] : 0;
  }

  [[nodiscard]] bool takes(Number number) const;
  [[nodiscard]] std::uint64_t highest_input() const;
  [[nodiscard]] std::string misfit(Number number) const;
  // The bits of a word above the field that no mask accounts for.
  [[nodiscard]] std::uint64_t stray_bits() const { return stray_bits_; }
  // The first record that has one set. Comes before `convert`.
  std::optional<std::size_t> find_stray_bits(const char *records, std::size_t count);

  [[nodiscard]] std::string output_npy_type() const;
  [[nodiscard]] NumberItem output_item() const { return output_item_; }
  [[nodiscard]] std::size_t output_width() const { return output_width_; }

private:
  [[nodiscard]] std::size_t value_size() const { return size_of(type_); }
  [[nodiscard]] std::size_t record_size() const {
    return static_cast<std::size_t>(layout_.record_size());
  }
  void encode(const char *values, std::size_t count, char *records, faults &found);
  void flip_bits(char *records, std::size_t index, std::uint64_t bits) const;

  bool encoding_;
  simdgray::layout layout_;
  simdgray_type type_;
  std::optional<tracker> tracker_;
  bool in_place_;
  bool can_fault_;
  std::uint64_t stray_bits_ = 0;
  std::size_t output_width_;
  NumberItem output_item_;
  std::string output_;
  std::vector<std::uint8_t> each_;
  std::size_t first_fault_ = SIZE_MAX;
};

} // namespace simdgray::cli
