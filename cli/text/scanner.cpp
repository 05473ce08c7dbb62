// The scanner works in two stages, as simdjson does. The first turns each 64 bytes into a bitmap of
// the delimiters outside quotes, and lists their places. The second groups that list into rows.
#include "scanner.hpp"

#include "bitmaps.hpp"

#include <bit>
#include <utility>

namespace simdgray::cli {
namespace {

// Finds what lies inside quotes. A double quote at the start of a cell lasts to the next one,
// across lines too. Any other quote counts only if `quote_end` finds its match.
class Quotes {
public:
  Quotes(std::string_view text, const Syntax &syntax) : text_(text), syntax_(syntax) {}

  [[nodiscard]] bool is_open() const { return inside_ != 0; }

  // For the 64 bytes at that offset, which `bytes` has. A cell may begin after each delimiter.
  std::uint64_t inside(const char *bytes, std::size_t offset, std::uint64_t delimiters) {
    const std::uint64_t any = bitmap_of(bytes, '"', '\'') & ~delimiters;
    std::uint64_t inside = inside_;
    if (any != 0) {
      // Most quotes are as RFC 4180 has them: each that opens follows a delimiter, or is doubled.
      const std::uint64_t doubles = any & bitmap_of(bytes, '"');
      inside ^= prefix_xor(doubles);
      const std::uint64_t may_open = (delimiters | (doubles & ~inside)) << 1;
      std::uint64_t strays = (doubles & inside & ~may_open) | (any & ~doubles & ~inside);
      if ((strays & 1) != 0 && bytes[0] == '"' && begins_cell(offset)) {
        --strays;
      }
      if (strays != 0 || (is_open() && closes_at_ != npos)) [[unlikely]] {
        inside = inside_ ^ prefix_xor(true_quotes(any, offset));
      }
    }
    inside_ = 0 - (inside >> 63);
    return inside;
  }

private:
  // A quote right after one that closed a cell is the second of a doubled one.
  [[nodiscard]] bool begins_cell(std::size_t at) const {
    if (at != 0 && text_[at - 1] == '"' && at - 1 != last_stray_) {
      return true;
    }
    while (at != 0 && text_[at - 1] == ' ' && !syntax_.is_by_blanks()) {
      --at;
    }
    return at == 0 || is_break(text_[at - 1]) ||
           std::ranges::count(syntax_.separators, text_[at - 1]) != 0;
  }

  // Of the candidates, those that open or close a quotation.
  std::uint64_t true_quotes(std::uint64_t candidates, std::size_t offset) {
    std::uint64_t found = 0;
    for (bool open = is_open(); candidates != 0; candidates &= candidates - 1) {
      const auto bit = static_cast<unsigned>(std::countr_zero(candidates));
      const std::size_t at = offset + bit;
      const bool is_within_line = closes_at_ != npos;
      bool counts = false;
      if (open) {
        counts = is_within_line ? at == closes_at_ : text_[at] == '"';
        closes_at_ = counts ? npos : closes_at_;
      } else {
        counts =
            (text_[at] == '"' && begins_cell(at)) || (closes_at_ = quote_end(text_, at)) != npos;
      }
      last_stray_ = !counts || is_within_line ? at : last_stray_;
      found |= std::uint64_t{counts} << bit;
      open = open != counts;
    }
    return found;
  }

  std::string_view text_;
  const Syntax &syntax_;
  std::uint64_t inside_ = 0;      // all ones if the last 64 bytes ended inside quotes
  std::size_t closes_at_ = npos;  // of an open quotation that did not begin its cell
  std::size_t last_stray_ = npos; // the latest quote that closed no cell
};

// Writes places four at a time, whether or not there are so many. That leaves the CPU fewer counts
// to tell apart, and so it mispredicts the loop's end less often.
[[gnu::always_inline]] inline std::uint32_t *list_places(std::uint64_t bitmap, std::size_t offset,
                                                         std::uint32_t *to) {
  std::uint32_t *const end = to + count_ones(bitmap);
  do {
    for (int i = 0; i < 4; ++i, bitmap &= bitmap - 1) {
      *to++ = static_cast<std::uint32_t>(offset) + lowest_one(bitmap);
    }
  } while (to < end);
  return end;
}

// Lists the end of each cell and, where those differ, of each row. Returns false if the text ends
// inside quotes.
bool find_cell_ends(std::string_view text, const Syntax &syntax, Block &block) {
  const auto [first, second, third] = syntax.separators;
  const bool by_blanks = syntax.is_by_blanks();
  const bool has_quotes = syntax.has_quotes;
  Quotes quotes(text, syntax);
  std::uint64_t after_return = 0; // these two carry a bit from one bitmap to the next
  std::uint64_t after_delimiter = 1;
  std::uint64_t hidden_breaks = 0;
  std::uint32_t *cell_end = block.cell_ends.reset(0);
  std::uint32_t *row_end = block.row_ends.reset(0);
  const bool has_separators = first != '\n';
  for (std::size_t offset = 0; offset < text.size(); offset += block_bytes) {
    if (constexpr std::size_t at_once = 2048;
        offset % at_once == 0) { // so the room follows the cells
      const std::size_t most = std::min(at_once, text.size() - offset);
      block.cell_ends.ends_at(cell_end);
      block.row_ends.ends_at(row_end);
      cell_end = block.cell_ends.room_for(most);
      row_end = block.row_ends.room_for(most);
    }
    const char *bytes = text.data() + offset;
    char last[block_bytes];
    if (text.size() - offset < block_bytes) [[unlikely]] {
      std::memset(last, 0, sizeof last);
      bytes = static_cast<char *>(std::memcpy(last, bytes, text.size() - offset));
    }
    const std::uint64_t returns = bitmap_of(bytes, '\r');
    const std::uint64_t breaks = returns | bitmap_of(bytes, '\n');
    const std::uint64_t delimiters = breaks | bitmap_of(bytes, first, second, third);
    std::uint64_t ends = delimiters & ~(breaks & ~returns & (returns << 1 | after_return));
    if (by_blanks) { // only a blank right after a cell ends it
      ends &= breaks | ~(delimiters << 1 | after_delimiter);
    }
    if (has_quotes) {
      const std::uint64_t inside = quotes.inside(bytes, offset, delimiters);
      hidden_breaks |= breaks & inside;
      ends &= ~inside;
    }
    after_return = returns >> 63;
    after_delimiter = delimiters >> 63;
    cell_end = list_places(ends, offset, cell_end);
    if (has_separators) {
      row_end = list_places(ends & breaks, offset, row_end);
    }
  }
  block.cell_ends.ends_at(cell_end);
  block.row_ends.ends_at(row_end);
  block.hides_breaks = hidden_breaks != 0;
  return !quotes.is_open();
}

std::uint32_t count_breaks(std::string_view text) {
  std::uint32_t count = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    count += is_break(text[at]) && text.substr(at, 2) != "\r\n" ? 1U : 0U;
  }
  return count;
}

// Finds the cells of each row, which are nearly always as many as the last had. Returns where the
// next row begins.
std::uint32_t group_into_rows(std::string_view text, std::span<const std::uint32_t> row_ends,
                              std::size_t most_rows, Block &block) {
  const std::span<const std::uint32_t> ends(block.cell_ends);
  const std::size_t count = std::min(row_ends.size(), most_rows);
  Row *const rows = block.rows.reset(count);
  std::uint32_t begin = 0;
  for (std::uint32_t i = 0, first = 0, cells = 1; i < count; ++i, first += cells) {
    const std::uint32_t end = row_ends[i];
    if (first + cells > ends.size() || ends[first + cells - 1] != end) [[unlikely]] {
      for (cells = 1; ends[first + cells - 1] != end;) {
        ++cells;
      }
    }
    rows[i] = {{begin, end}, first, cells, i};
    const bool is_pair = text[end] == '\r' && end + 1 < text.size() && text[end + 1] == '\n';
    begin = end + (is_pair ? 2 : 1);
  }
  return begin;
}

} // namespace

void scan(std::string_view text, const Syntax &syntax, bool is_whole, std::size_t most_rows,
          Block &block) {
  const bool is_closed = find_cell_ends(text, syntax, block);
  std::uint32_t end = group_into_rows(
      text, syntax.separators[0] != '\n' ? block.row_ends : block.cell_ends, most_rows, block);
  Buffer<Row> &rows = block.rows;
  if (is_whole && is_closed && end < text.size() && rows.size() < most_rows) {
    const std::uint32_t first = rows.empty() ? 0 : rows.end()[-1].first + rows.end()[-1].cells;
    const std::uint32_t begin = std::exchange(end, static_cast<std::uint32_t>(text.size()));
    block.cell_ends.push_back(end);
    rows.push_back({{begin, end},
                    first,
                    static_cast<std::uint32_t>(block.cell_ends.size()) - first,
                    static_cast<std::uint32_t>(rows.size())});
  }
  block.text = text.substr(0, end);
  block.lines = static_cast<std::uint32_t>(rows.size());
  if (syntax.is_by_blanks()) { // blanks at the end of a row are no cell
    for (Row &row : rows) {
      row.cells -= row.cells > 1 && is_blank(text[row.end - 1]) ? 1U : 0U;
    }
  }
  if (block.hides_breaks) [[unlikely]] {
    block.lines = 0;
    for (Row &row : rows) {
      row.line = std::exchange(block.lines, block.lines + 1 + count_breaks(block.at(row)));
    }
  }
}

Cells split(std::string_view row, const Syntax &syntax) {
  Block block;
  find_cell_ends(row, syntax, block);
  block.cell_ends.push_back(static_cast<std::uint32_t>(row.size()));
  Cells cells;
  for (std::size_t begin = 0; const std::size_t end : block.cell_ends) {
    const std::string_view cell = row.substr(begin, end - begin);
    if (!syntax.is_by_blanks() || !trim(cell).empty()) {
      cells.push_back(content_of(cell));
    }
    begin = end + 1;
  }
  return cells;
}

} // namespace simdgray::cli
