// Tells the encoding of a text from its first bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace simdgray::common {

// `bytes` is UTF-8 or any code page in which ASCII stands for itself.
enum class Encoding : std::uint8_t { bytes, utf16_le, utf16_be, utf32 };

struct TextStart {
  Encoding encoding;
  std::string_view byte_order_mark; // may be empty
};

inline TextStart detect_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr TextStart marked[] = {{Encoding::utf32, "\xFF\xFE\0\0"sv},
                                  {Encoding::utf32, "\0\0\xFE\xFF"sv},
                                  {Encoding::bytes, "\xEF\xBB\xBF"sv},
                                  {Encoding::utf16_le, "\xFF\xFE"sv},
                                  {Encoding::utf16_be, "\xFE\xFF"sv}};
  for (const TextStart &each : marked) {
    if (std::ranges::mismatch(each.byte_order_mark, start).in1 == each.byte_order_mark.end()) {
      return each;
    }
  }
  // Without a mark, UTF-16 shows in the zero half of each digit and separator.
  std::size_t zeros[2] = {0, 0};
  const std::size_t seen = std::min<std::size_t>(start.size(), 256);
  for (std::size_t i = 0; i < seen; ++i) {
    zeros[i % 2] += start[i] == '\0' ? 1U : 0U;
  }
  return {std::max(zeros[0], zeros[1]) <= seen / 8 ? Encoding::bytes
          : zeros[0] > zeros[1]                    ? Encoding::utf16_be
                                                   : Encoding::utf16_le,
          ""};
}

} // namespace simdgray::common
