// Converts the cells of one column, or of a list, a batch at a time.
#pragma once

#include "io/messages.hpp"
#include "record_converter.hpp"

namespace simdgray::cli {

class ColumnConverter {
public:
  // What became of a cell. A width is that of the number to print, in bits.
  struct Entry {
    enum class Kind : std::uint8_t { item, wide, no_number } kind;
    std::uint8_t width;
  };

  // `bit_count` is the number of cells that make up one word, for --bit-columns.
  ColumnConverter(const Options &options, const std::string &source, const Notation &notation,
                  std::size_t bit_count = 0);

  // These throw Failure, unless the cell may stay as it is.
  Entry add(std::string_view cell, std::uint64_t line);
  Entry add_bits(const Cells &cells, std::uint64_t line);
  // For a cell of a RowReader.
  bool add_if_plain(std::string_view cell, Entry &entry) {
    std::uint64_t value = 0;
    if (!takes_plain_ || !parse_short_decimal(cell, value) || value > highest_plain_) {
      return false;
    }
    NumberItem::put({.magnitude = value}, next_item());
    entry = {Entry::Kind::item, plain_width_};
    return true;
  }

  // How many cells may be added before `convert`: few enough to stay in the first-level cache.
  static constexpr std::size_t largest_batch = 256;
  [[nodiscard]] std::size_t batch_size() const { return batch_size_; }
  // Returns the raw output. Then `print` takes the cells in the order in which they were added.
  std::string_view convert();
  // Returns the fault bits.
  unsigned print(TextBuffer &out, Entry entry, std::string_view cell, char separator);
  // The same for an item of a batch that is plain: decimal, unscaled and without a fault.
  [[nodiscard]] bool batch_is_plain() const { return batch_is_plain_; }
  char *print_plain(char *to) {
    const Number number = output_item_.get(output_.data() + printed_++ * output_size_);
    return print_number(to, number, Format::dec, 0);
  }

  // None while the width is still to come from the first number.
  [[nodiscard]] const std::optional<RecordConverter> &records() const { return converter_; }

  // For the end of the input.
  void warn_if_binary() const;

private:
  void start(std::uint32_t text_bits);
  char *next_item() { return &items_[count_++ * input_size_]; }
  Entry add_number(Parsed parsed, std::string_view cell, std::uint64_t line);
  void note_digits(const Parsed &parsed, std::uint64_t line);
  void print_wide(TextBuffer &out, std::string_view cell) const;
  void print_scaled(TextBuffer &out, Number number, std::string_view cell, char separator) const;
  [[nodiscard]] Entry refuse(std::string_view cell, std::uint64_t line,
                             const std::string &why) const;

  const Options &options_;
  const std::string &source_;
  Notation notation_;
  bool width_from_digits_; // binary text, and the layout gives no width
  bool any_width_;         // nor anything else that depends on it
  bool keeps_width_;       // there is none to pad to, so the digits stay as many
  std::size_t first_width_ = 0;
  std::optional<RecordConverter> converter_;
  std::size_t batch_size_ = largest_batch;
  std::size_t input_size_ = 0;

  // Plain digits up to this value need no check.
  bool takes_plain_ = false;
  std::uint64_t highest_plain_ = 0;
  std::uint8_t plain_width_ = 0;

  // While decimal is only assumed, and every digit so far was 0 or 1.
  bool may_be_binary_;
  std::size_t binary_digits_ = 0;
  std::uint64_t first_line_ = 0;

  Warning stray_bits_;
  Warning negative_word_;
  std::string items_;
  std::size_t count_ = 0;
  std::string_view output_;
  std::size_t printed_ = 0;
  NumberItem output_item_{};
  std::size_t output_size_ = 0;
  bool batch_is_plain_ = false;
};

} // namespace simdgray::cli
