// Trims cells, and finds quotations within a line.
#include "cells.hpp"

#include <algorithm>

namespace simdgray::cli {

bool same_ascii_letters(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, ascii_lower, ascii_lower);
}

std::string_view trim(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && c < 0x7F; };
  if (text.empty() || (is_visible(text.front()) && is_visible(text.back()))) {
    return text;
  }
  constexpr std::string_view no_break_space = "\xC2\xA0";
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {{" "}, {"\t"}, no_break_space}) {
      text.remove_prefix(text.starts_with(space) ? space.size() : 0);
      text.remove_suffix(text.ends_with(space) ? space.size() : 0);
    }
  }
  return text;
}

std::string_view content_of(std::string_view cell) {
  cell = trim(cell);
  const bool in_quotes = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
  return in_quotes ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

std::size_t quote_end(std::string_view text, std::size_t at) {
  const auto is_apart = [&](std::size_t next_to) {
    return next_to >= text.size() ||
           std::string_view(" \t\r\n,;|=:.()[]{}").find(text[next_to]) != npos;
  };
  if (at >= text.size() || (text[at] != '"' && text[at] != '\'') || !is_apart(at - 1)) {
    return npos;
  }
  std::size_t end = at + 1;
  while (end < text.size() && text[end] != text[at] && !is_break(text[end])) {
    ++end;
  }
  return end < text.size() && !is_break(text[end]) && is_apart(end + 1) ? end : npos;
}

// DOS ended a file with Ctrl-Z.
bool is_blank(std::string_view row) { return trim(row).find_first_not_of(" \t;,\"\x1A") == npos; }

} // namespace simdgray::cli
