#include "rows.hpp"

#include "system.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

std::string_view content_of(std::string_view cell) {
  cell = trim(cell);
  const bool in_quotes = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
  return in_quotes ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

} // namespace

RowScanner::RowScanner(std::string_view separators) {
  for (const char c : std::string(separators) + "\r\n") {
    ends_cell_[static_cast<unsigned char>(c)] = true;
  }
}

// A quote counts only at the start of a cell, so that 5" needs no partner. npos: it is not closed.
inline std::size_t RowScanner::cell_end(std::string_view text, std::size_t at,
                                        std::size_t &breaks) const {
  while (at < text.size() && text[at] == ' ') {
    ++at;
  }
  // A doubled quote closes the cell and opens it again.
  while (at < text.size() && text[at] == '"') {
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

std::optional<Row> RowScanner::scan(std::string_view text, bool at_end, std::size_t column) const {
  Row row;
  for (std::size_t at = 0;;) {
    const std::size_t end = cell_end(text, at, row.inner_breaks);
    if (end == npos || (end == text.size() && !at_end)) {
      return std::nullopt;
    }
    if (row.cells++ == column) {
      row.cell = content_of(text.substr(at, end - at));
    }
    if (end == text.size() || text[end] == '\n' || text[end] == '\r') {
      row.text = text.substr(0, end);
      row.length = std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
      return row;
    }
    at = end + 1;
  }
}

std::vector<std::string_view> RowScanner::split(std::string_view row) const {
  constexpr std::size_t most = 65536;
  std::vector<std::string_view> cells;
  std::size_t breaks = 0;
  for (std::size_t at = 0; at <= row.size() && cells.size() < most;) {
    const std::size_t end = std::min(cell_end(row, at, breaks), row.size());
    cells.push_back(content_of(row.substr(at, end - at)));
    at = end + 1;
  }
  return cells;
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

bool is_comment(std::string_view row) {
  row = trim(row);
  for (const std::string_view error :
       {"#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#DIV/0!"}) {
    if (row.starts_with(error)) {
      return false;
    }
  }
  // A cell too narrow for its number is exported as a short run of #.
  const bool overflow = row.size() > 1 && row.size() < 20 && row.find_first_not_of('#') == npos;
  return (row.starts_with('#') && !overflow) || row.starts_with("//");
}

bool may_be_labelled(std::string_view row) {
  row = trim(row);
  return row.starts_with('#') && !row.starts_with("# ");
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  while (length < text.size() && length != 0 && (text[length] & 0xC0) == 0x80) {
    --length;
  }
  // Bytes of an unknown code page would garble the terminal, as control characters would.
  const bool is_utf8 = !system::lower_case(text.substr(0, length), system::utf8).empty();
  std::string shown = "'";
  for (const char c : text.substr(0, length)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || byte == 0x7F || (byte > 0x7F && !is_utf8)) {
      shown += {'\\', 'x', "0123456789ABCDEF"[byte / 16], "0123456789ABCDEF"[byte % 16]};
    } else {
      shown += c;
    }
  }
  return shown + (length < text.size() ? "...'" : "'");
}

} // namespace simdgray::cli
