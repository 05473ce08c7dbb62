// Finds the rows and cells of a block of text where they lie. CSV libraries hand over unquoted
// copies, from which the original bytes cannot be put back.
#pragma once

#include "cells.hpp"
#include "io/buffer.hpp"

#include <cstdint>

namespace simdgray::cli {

// What divides a text. A row ends with LF, CR or both.
struct Syntax {
  // Any of these ends a cell. A line break stands for none, since that ends a cell anyway.
  char separators[3] = {'\n', '\n', '\n'};
  bool has_quotes = true;

  // 0 is no separator.
  static Syntax of(char separator, bool has_quotes = true) {
    const char own = separator != 0 ? separator : '\n';
    return {{own, own, separator == blanks ? '\t' : own}, has_quotes};
  }
  static Syntax lines() { return of(0, false); }

  [[nodiscard]] bool is_by_blanks() const { return separators[0] == blanks; }
};

// Offsets into a block's text.
struct Span {
  std::uint32_t begin;
  std::uint32_t end;
};

struct Row : Span {    // without its line break
  std::uint32_t first; // of its cells, among those of the block
  std::uint32_t cells;
  std::uint32_t line; // counted from the block's first

  // With its quotes and blanks. A cell that the row lacks is empty.
  [[nodiscard]] Span cell(std::size_t index, const std::uint32_t *cell_ends) const {
    if (index >= cells) [[unlikely]] {
      return {end, end};
    }
    const std::uint32_t *const own = cell_ends + first + index;
    return {index == 0 ? begin : own[-1] + 1, *own};
  }
};

struct Block {
  std::string_view text; // all of its rows, with their line breaks
  Buffer<Row> rows;
  Buffer<std::uint32_t> cell_ends;
  Buffer<std::uint32_t> row_ends; // the scanner's own
  std::uint32_t lines = 0;
  bool hides_breaks = false; // some quoted cell may have a line break in it

  [[nodiscard]] std::string_view at(Span span) const {
    return {text.data() + span.begin, span.end - span.begin};
  }
  [[nodiscard]] Span span_of(std::string_view part) const {
    const auto begin = static_cast<std::uint32_t>(part.data() - text.data());
    return {begin, begin + static_cast<std::uint32_t>(part.size())};
  }
  [[nodiscard]] Span cell(const Row &row, std::size_t index) const {
    return row.cell(index, cell_ends.data());
  }
};

// Finds up to so many rows. The last must have its line break, unless the text `is_whole`.
void scan(std::string_view text, const Syntax &syntax, bool is_whole, std::size_t most_rows,
          Block &block);

// The contents of the cells of one row.
Cells split(std::string_view row, const Syntax &syntax);
inline Cells split(std::string_view row, char separator) {
  return split(row, Syntax::of(separator));
}

} // namespace simdgray::cli
