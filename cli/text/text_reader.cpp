// Keeps the unfinished row between reads, within the limit on its length.
#include "text_reader.hpp"

#include "io/failure.hpp"

namespace simdgray::cli {
namespace {

// A block stays in the first-level cache, with the lists of its rows and cells.
constexpr std::size_t shortest_block = 128;
constexpr std::size_t longest_block = 16384;

[[noreturn]] void refuse_long_row(std::uint64_t line) {
  throw BadInput(line, "the line is longer than the limit of {}, or a quote is never closed",
                 longest_row_text);
}

} // namespace

bool TextReader::next(TextPosition &cursor, const Syntax &syntax, std::size_t most_rows,
                      Block &block) {
  const std::string_view all = text_from(cursor);
  // A row is taken as soon as its CR has come, so its LF may begin the next block.
  const std::uint32_t skipped = cursor.after_return && all.starts_with('\n') ? 1 : 0;
  const std::string_view text = all.substr(skipped);
  for (std::size_t size = std::clamp(block_size_, shortest_block, longest_block);; size *= 2) {
    scan(text.substr(0, size), syntax, is_whole_ && size >= text.size(), most_rows, block);
    if (!block.rows.empty() || size >= text.size()) {
      break;
    }
  }
  if (block.rows.empty() && skipped == 0) {
    return false;
  }
  if (block.text.size() > longest_row) [[unlikely]] {
    for (const Row &row : block.rows) {
      if (row.end - row.begin > longest_row) {
        refuse_long_row(cursor.line + row.line);
      }
    }
  }
  if (skipped != 0) {
    block.text = all.substr(0, block.text.size() + 1);
    std::ranges::for_each(block.cell_ends, [](std::uint32_t &end) { ++end; });
    std::ranges::for_each(block.rows, [](Row &row) { ++row.begin, ++row.end; });
  }
  block_size_ = 2 * block.text.size();
  cursor = {cursor.offset + block.text.size(), cursor.line + block.lines,
            block.text.ends_with('\r')};
  return true;
}

bool TextReader::fill(const TextPosition &cursor, const TextPosition &kept) {
  const std::size_t begun = text_from(cursor).size();
  if (begun > longest_row) {
    refuse_long_row(cursor.line);
  }
  if (is_whole_) {
    if (begun != 0) {
      throw BadInput(cursor.line, "a quote is never closed");
    }
    return false;
  }
  text_.drop_first(static_cast<std::size_t>(kept.offset - dropped_));
  dropped_ = kept.offset;
  // An unfinished row is scanned again from its start. A long one waits for a line break or, since
  // quotes can hide those, until it has doubled. That keeps the time linear.
  const auto has_break = [](std::string_view text) { return std::ranges::any_of(text, is_break); };
  const bool is_long = begun > longest_block / 4;
  const bool must_double = begun > chunk_bytes / 2 && has_break(text_from(cursor));
  for (bool enough = false; !enough;) {
    const std::size_t before = text_.size();
    is_whole_ = !transcoder_.read(input_, text_);
    const std::size_t size = text_from(cursor).size();
    enough = !is_long || is_whole_ || size > longest_row ||
             (must_double ? size >= 2 * begun : has_break(text_.view().substr(before)));
  }
  return true;
}

bool TextReader::wait_for(TextPosition &cursor, const Syntax &syntax, std::size_t most_rows,
                          Block &block) {
  while (!next(cursor, syntax, most_rows, block)) {
    if (!fill(cursor, cursor)) {
      return false;
    }
  }
  return true;
}

} // namespace simdgray::cli
