// Tells text from raw bytes, and its encoding, by the start of a file.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace simdgray::support {

// `bytes` is UTF-8 or any code page in which ASCII stands for itself.
enum class Encoding : std::uint8_t { bytes, utf16_le, utf16_be, utf32 };

struct TextStart {
  Encoding encoding;
  std::string_view byte_order_mark; // may be empty
};

inline TextStart encoding_of(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr TextStart marked[] = {{Encoding::utf32, "\xFF\xFE\0\0"sv},
                                  {Encoding::utf32, "\0\0\xFE\xFF"sv},
                                  {Encoding::bytes, "\xEF\xBB\xBF"sv},
                                  {Encoding::utf16_le, "\xFF\xFE"sv},
                                  {Encoding::utf16_be, "\xFE\xFF"sv}};
  for (const TextStart &each : marked) {
    if (start.starts_with(each.byte_order_mark)) {
      return each;
    }
  }
  return {Encoding::bytes, ""};
}

// Text is lines of printable characters, with a digit. A sensor that stays among the printable
// codes has no line breaks, and one that sweeps through them passes the control characters too.
inline bool looks_like_text(std::string_view start) {
  const auto [encoding, mark] = encoding_of(start);
  start = start.substr(mark.size(), 4096);
  const std::size_t unit = encoding == Encoding::bytes ? 1 : encoding == Encoding::utf32 ? 4 : 2;
  const std::size_t lowest = mark.starts_with("\xFE") || mark.starts_with('\0') ? unit - 1 : 0;
  std::size_t digits = 0;
  std::size_t breaks = 0;
  std::size_t beyond_ascii = 0;
  for (std::size_t at = 0; at + unit <= start.size(); at += unit) {
    const auto c = static_cast<unsigned char>(start[at + lowest]);
    if (c >= 0x80 || (unit > 1 && start[at + (lowest ^ 1)] != '\0')) {
      ++beyond_ascii;
    } else if (c == '\n' || c == '\r') {
      ++breaks;
    } else if ((c < ' ' && c != '\t') || c == 0x7F) {
      return false;
    } else if (c >= '0' && c <= '9') {
      ++digits;
    }
  }
  return digits != 0 && breaks != 0 && beyond_ascii <= start.size() / unit / 4;
}

} // namespace simdgray::support
