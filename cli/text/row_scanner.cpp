// Splits text at line breaks and separators, minding quotes.
#include "row_scanner.hpp"

#include <algorithm>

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

bool is_quote(char c) { return c == '"' || c == '\''; }
bool is_break(char c) { return c == '\n' || c == '\r'; }

} // namespace

RowScanner::RowScanner(std::string_view separators, bool quotes)
    : separator_(separators.size() == 1 ? separators.front() : '\0'),
      by_blanks_(separator_ == blanks), quotes_(quotes) {
  const std::string_view tab = by_blanks_ ? "\t" : "";
  const std::string_view quote_marks = quotes && !separators.empty() ? "\"'" : "";
  for (const std::string_view stops : {separators, {"\r\n"}, tab, quote_marks}) {
    for (const char c : stops) {
      stops_[static_cast<unsigned char>(c)] = true;
    }
  }
}

inline std::size_t RowScanner::cell_start(std::string_view text, std::size_t at) const {
  while (at < text.size() && (text[at] == ' ' || (by_blanks_ && text[at] == '\t'))) {
    ++at;
  }
  return at;
}

// Only a double quote at the start of a cell can hide line breaks. npos: it is not closed.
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
  for (; at < text.size(); ++at) {
    if (stops_[static_cast<unsigned char>(text[at])]) {
      if (!is_quote(text[at]) || text[at] == separator_) {
        break;
      }
      const std::size_t end = quote_end(text, at);
      at = end != npos ? end : at;
    }
  }
  return at;
}

bool RowScanner::scan(std::string_view text, bool at_end, Row &row) const {
  row.cells = row.inner_breaks = 0;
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

std::size_t quote_end(std::string_view text, std::size_t at) {
  const auto is_apart = [&](std::size_t next_to) {
    return next_to >= text.size() ||
           std::string_view(" \t\r\n,;|=:.()[]{}").find(text[next_to]) != npos;
  };
  if (at >= text.size() || !is_quote(text[at]) || !is_apart(at - 1)) {
    return npos;
  }
  const char stops[] = {text[at], '\r', '\n'};
  const std::size_t end = text.find_first_of({stops, sizeof stops}, at + 1);
  return end != npos && !is_break(text[end]) && is_apart(end + 1) ? end : npos;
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

std::size_t without_empty_end(const Cells &cells) {
  std::size_t count = cells.size();
  while (count > 1 && cells[count - 1].empty()) {
    --count;
  }
  return count;
}

// DOS ended a file with Ctrl-Z.
bool is_blank(std::string_view row) { return trim(row).find_first_not_of(" \t;,\"\x1A") == npos; }

} // namespace simdgray::cli
