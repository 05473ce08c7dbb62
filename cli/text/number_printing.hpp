// Writes numbers into a growing text.
#pragma once

#include "number_parsing.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace simdgray::cli {

// Unlike std::string, it lets a caller write first and say afterwards how much.
class TextBuffer {
public:
  // Where to write up to `bytes`, before calling `ends_at`.
  char *room_for(std::size_t bytes) {
    if (bytes > storage_.size() - size_) [[unlikely]] {
      storage_.resize(std::max(size_ + bytes, 2 * storage_.size()));
    }
    return storage_.data() + size_;
  }
  void ends_at(const char *end) { size_ = static_cast<std::size_t>(end - storage_.data()); }

  void append(std::string_view text) {
    ends_at(std::ranges::copy(text, room_for(text.size())).out);
  }
  void append(char c) { append({&c, 1}); }

  [[nodiscard]] std::string_view view() const { return {storage_.data(), size_}; }
  void clear() { size_ = 0; }

private:
  std::string storage_;
  std::size_t size_ = 0;
};

// The functions below need this much room.
constexpr std::size_t longest_number = 72;

// Up to eight digits are made side by side in one word. std::to_chars branches on their number,
// which a sensor's values do not let it predict.
inline char *print_decimal(char *to, std::uint64_t value) {
  if (std::endian::native != std::endian::little || value >= 100'000'000) {
    return std::to_chars(to, to + 20, value).ptr;
  }
  const std::uint64_t fours = value / 10000 | value % 10000 << 32;
  const std::uint64_t hundreds = fours * 10486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  const std::uint64_t digits = tens | (twos - 10 * tens) << 8;
  // Not from the digits, so that what is written next need not wait for them.
  static constexpr std::uint32_t powers[] = {0,       10,        100,        1000,       10'000,
                                             100'000, 1'000'000, 10'000'000, 100'000'000};
  const auto fewest = static_cast<unsigned>(std::bit_width(value | 1)) * 1233 >> 12;
  const unsigned length = fewest + (value >= powers[fewest] ? 1 : 0);
  const std::uint64_t text = (digits | 0x3030303030303030) >> (64 - 8 * length);
  std::memcpy(to, &text, sizeof text);
  return to + length;
}

// Hexadecimal and binary are padded with zeros to `width` bits, up to 64.
inline char *print_number(char *to, Number number, Format format, std::size_t width) {
  *to = '-';
  to += number.negative ? 1 : 0;
  if (format == Format::dec) {
    return print_decimal(to, number.magnitude);
  }
  const std::size_t step = format == Format::hex ? 4 : 1;
  const std::size_t bits = std::clamp<std::size_t>(
      width, static_cast<std::size_t>(std::bit_width(number.magnitude | 1)), 64);
  for (std::size_t digit = (bits + step - 1) / step; digit-- != 0;) {
    *to++ = "0123456789ABCDEF"[number.magnitude >> (digit * step) & ((1U << step) - 1)];
  }
  return to;
}

} // namespace simdgray::cli
