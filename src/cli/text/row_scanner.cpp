// Splits text at line breaks and separators, minding quotes.
#include "row_scanner.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace simdgray::cli {
namespace {

void add_cell(Row &row, std::string_view text, std::size_t start, std::size_t end) {
  if (row.cells < row.first_cells.size()) {
    row.first_cells[row.cells] = {text.data() + start, end - start};
  }
  ++row.cells;
}

void end_row(Row &row, std::string_view text, std::size_t end) {
  const bool pair = end + 1 < text.size() && text[end] == '\r' && text[end + 1] == '\n';
  row.text = {text.data(), end};
  row.length = std::min(text.size(), end + (pair ? 2 : 1));
}

bool is_break(char c) { return c == '\n' || c == '\r'; }

} // namespace

RowScanner::RowScanner(std::string_view separators, bool quotes)
    : by_blanks_(separators.size() == 1 && separators.front() == blanks), quotes_(quotes),
      plain_(separators.size() <= 1 && !by_blanks_),
      separator_(separators.empty() ? '\n' : separators.front()) {
  ends_cell_['\r'] = ends_cell_['\n'] = true;
  ends_cell_['\t'] = by_blanks_;
  for (const char c : separators) {
    ends_cell_[static_cast<unsigned char>(c)] = true;
  }
}

inline std::size_t RowScanner::cell_start(std::string_view text, std::size_t at) const {
  while (at < text.size() && (text[at] == ' ' || (by_blanks_ && text[at] == '\t'))) {
    ++at;
  }
  return at;
}

// A quote counts only at the start of a cell, so that 5" needs no partner. npos: it is not closed.
inline std::size_t RowScanner::cell_end(std::string_view text, std::size_t at,
                                        std::size_t &breaks) const {
  // A doubled quote closes the cell and opens it again.
  while (quotes_ && at < text.size() && text[at] == '"') {
    for (++at; at < text.size() && text[at] != '"'; ++at) {
      breaks += text[at] == '\r' || (text[at] == '\n' && text[at - 1] != '\r') ? 1U : 0U;
    }
    if (at++ == text.size()) {
      return npos;
    }
  }
  while (at < text.size() && !ends_cell_[static_cast<unsigned char>(text[at])]) {
    ++at;
  }
  return at;
}

// A row without quotes, 32 bytes at a time: a loop over bytes would mispredict the end of each cell.
inline bool RowScanner::scan_plain([[maybe_unused]] std::string_view text, [[maybe_unused]] Row &row) const {
#ifdef __SSE2__
  // Copies, which the stores of cells cannot alias.
  const std::span cells(row.first_cells);
  std::size_t count = 0;
  std::size_t start = 0;
  const auto add = [&](std::size_t end) {
    if (count < cells.size()) {
      cells[count] = {text.data() + start, end - start};
    }
    ++count;
    start = end + 1;
  };
  for (std::size_t at = 0; at + 32 <= text.size(); at += 32) {
    const auto find = [block = reinterpret_cast<const __m128i *>(&text[at])](auto... wanted) {
      const auto in = [&](__m128i bytes) {
        return unsigned(_mm_movemask_epi8((_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)) | ...)));
      };
      return in(_mm_loadu_si128(block)) | in(_mm_loadu_si128(block + 1)) << 16;
    };
    const std::uint32_t stops = find('\n', '\r', '"');
    for (std::uint32_t ends = find(separator_) & ~stops & (stops - 1); ends != 0; ends &= ends - 1) {
      add(at + static_cast<unsigned>(std::countr_zero(ends)));
    }
    if (stops != 0) {
      const std::size_t end = at + static_cast<unsigned>(std::countr_zero(stops));
      add(end);
      row.cells = count;
      end_row(row, text, end);
      return text[end] != '"';
    }
  }
#endif
  return false;
}

[[gnu::noinline]] bool RowScanner::scan_any(std::string_view text, bool at_end, Row &row) const {
  row.cells = 0;
  for (std::size_t at = 0;;) {
    const std::size_t start = cell_start(text, at);
    const std::size_t end = cell_end(text, start, row.inner_breaks);
    if (end == npos || (end == text.size() && !at_end)) {
      return false;
    }
    if (!by_blanks_ || start != end) {
      add_cell(row, text, start, end);
    }
    if (end == text.size() || is_break(text[end])) {
      end_row(row, text, end);
      return true;
    }
    at = end + 1;
  }
}

bool RowScanner::scan(std::string_view text, bool at_end, Row &row) const {
  row.cells = row.inner_breaks = 0;
  return (plain_ && scan_plain(text, row)) || scan_any(text, at_end, row);
}

Cells RowScanner::split(std::string_view row) const {
  constexpr std::size_t most = 65536;
  Cells cells;
  std::size_t breaks = 0;
  for (std::size_t at = 0; at <= row.size() && cells.size() < most;) {
    const std::size_t start = cell_start(row, at);
    const std::size_t end = std::min(cell_end(row, start, breaks), row.size());
    if (!by_blanks_ || start != end) {
      cells.push_back(content_of(row.substr(start, end - start)));
    }
    at = end + 1;
  }
  return cells;
}

std::string_view content_of(std::string_view cell) {
  cell = trim(cell);
  const bool in_quotes = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
  return in_quotes ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

std::string_view trim(std::string_view text) {
  const auto plain = [](char c) { return c > ' ' && c < 0x7F; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) {
    return text;
  }
  // The no-break space of UTF-8 too.
  constexpr std::string_view spaces[] = {" ", "\t", "\xC2\xA0"};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      text.remove_prefix(text.starts_with(space) ? space.size() : 0);
      text.remove_suffix(text.ends_with(space) ? space.size() : 0);
    }
  }
  return text;
}

// DOS ended a file with Ctrl-Z.
bool is_blank(std::string_view row) { return trim(row).find_first_not_of(" \t;,\"\x1A") == npos; }

} // namespace simdgray::cli
