// Finds rows and cells where they lie in the text. CSV libraries hand over unquoted copies, from
// which the original bytes cannot be put back.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace simdgray::cli {

constexpr auto npos = std::string_view::npos;

// As a separator, it stands for any run of spaces and tabs.
constexpr char blanks = ' ';

using Cells = std::vector<std::string_view>;

struct Row {
  std::string_view text;  // without its line break
  std::size_t length = 0; // with it
  std::size_t cells = 0;
  std::size_t inner_breaks = 0; // inside quotes
  Cells first_cells;            // as many as it has room for, with their quotes and spaces
};

class RowScanner {
public:
  // Any of `separators` ends a cell. With none, a row is one cell.
  explicit RowScanner(std::string_view separators, bool quotes = true);
  // 0 is none.
  explicit RowScanner(char separator, bool quotes = true)
      : RowScanner({&separator, separator != 0 ? 1U : 0U}, quotes) {}

  // The first row of `text`, which ends at a CR or LF. False if more must come to complete it.
  bool scan(std::string_view text, bool at_end, Row &row) const;

  // The contents of the cells of a complete row, up to a generous number.
  [[nodiscard]] Cells split(std::string_view row) const;

private:
  [[nodiscard]] std::size_t cell_start(std::string_view text, std::size_t at) const;
  [[nodiscard]] std::size_t cell_end(std::string_view text, std::size_t at,
                                     std::size_t &breaks) const;

  bool stops_[256]{}; // at the end of a cell, or at a quote
  char separator_;    // 0 unless there is just one
  bool by_blanks_;
  bool quotes_;
};

// If a quotation opens at `at`, where it closes on the same line; else npos. Neither 5" nor an
// apostrophe opens one.
std::size_t quote_end(std::string_view text, std::size_t at);

std::string_view trim(std::string_view text);

// A cell without its spaces and quotes.
std::string_view content_of(std::string_view cell);

std::size_t without_empty_end(const Cells &cells);

// Holds nothing but spaces, separators and quotes.
bool is_blank(std::string_view row);

} // namespace simdgray::cli
