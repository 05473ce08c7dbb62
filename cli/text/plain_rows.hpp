// The fast way through a table: rows without quotes that have just the expected cells.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace simdgray::cli {

// The separators, line breaks and quotes of a text, found a block at a time. A loop over bytes
// would mispredict the end of each cell.
class Delimiters {
public:
  static constexpr std::size_t block = 64;

  // A block past the end of the text may be read.
  Delimiters(std::string_view text, char separator)
      : block_(text.data()), end_(text.data() + text.size()), separator_(separator),
        found_(find()) {}

  // At or past the end if there is none.
  const char *next() {
    while (found_ == 0) {
      if (end_ - block_ <= std::ptrdiff_t{block}) {
        return end_;
      }
      block_ += block;
      found_ = find();
    }
    const char *const at = block_ + static_cast<unsigned>(std::countr_zero(found_));
    found_ &= found_ - 1;
    return at;
  }

private:
  [[nodiscard]] std::uint64_t find() const {
    std::uint64_t found = 0;
#ifdef __SSE2__
    for (std::size_t at = 0; at < block; at += 16) {
      const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i *>(block_ + at));
      const auto any_of = [bytes](auto... wanted) {
        return (_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)) | ...);
      };
      found |= std::uint64_t{unsigned(_mm_movemask_epi8(any_of(separator_, '\n', '\r', '"', '\'')))}
               << at;
    }
#else
    for (std::size_t at = 0; at < block; ++at) {
      const char c = block_[at];
      found |= std::uint64_t{c == separator_ || c == '\n' || c == '\r' || c == '"' || c == '\''}
               << at;
    }
#endif
    return found;
  }

  const char *block_;
  const char *end_;
  char separator_;
  std::uint64_t found_;
};

struct RowsTaken {
  std::size_t rows = 0;
  std::size_t bytes = 0;
};

// Calls take(the number of rows before) for each of the first rows that has `starts.size() - 1`
// cells and ends with LF or CRLF, until it returns false. Cell i then begins at starts[i], and ends
// one byte before starts[i + 1]. Zero bytes follow the text.
RowsTaken take_plain_rows(std::string_view text, char separator, std::span<const char *> starts,
                          auto take) {
  Delimiters delimiters(text, separator);
  const std::size_t cells = starts.size() - 1;
  const char *start = text.data();
  for (std::size_t rows = 0;; ++rows) {
    starts[0] = start;
    bool plain = true;
    for (std::size_t cell = 1; cell < cells && plain; ++cell) {
      const char *const at = delimiters.next();
      plain = *at == separator;
      starts[cell] = at + 1;
    }
    const char *end = delimiters.next();
    starts[cells] = end + 1;
    if (*end == '\r' && end[1] == '\n') {
      end = delimiters.next();
    }
    if (!plain || *end != '\n' || !take(rows)) {
      return {rows, static_cast<std::size_t>(start - text.data())};
    }
    start = end + 1;
  }
}

} // namespace simdgray::cli
