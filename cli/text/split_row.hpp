// Describes a row under each separator: its cells, what they look like, and what the columns hold.
#pragma once

#include "looks.hpp"
#include "shape.hpp"

#include <memory>

namespace simdgray::cli {

// Of a row that is searched for the columns' names.
constexpr std::size_t most_headings = 65536;

struct Header {
  std::uint64_t line = 0; // 0 if there is none
  std::size_t cells = 0;
  std::vector<std::size_t> columns = {};     // if it has the names that the options give
  std::shared_ptr<const Header> joined = {}; // if blanks may lie within headings, as in "Time (s)"
};

// A row as one separator splits it. 0 is the separator of a table with one column.
struct Split {
  char separator = 0;
  bool is_guessed = false; // blanks, which titles have too, and which the user did not name
  Cells cells;             // none if the row is not split so
  std::vector<Look> looks;
  std::vector<std::size_t> columns; // in the order of the options; none if the row lacks them
  Cells values;                     // of those, unless empty
  bool has_number = false;          // among the values
  Header header;                    // above the row
  std::optional<Header> as_header;  // for the rows below

  [[nodiscard]] std::ptrdiff_t figures() const;
  [[nodiscard]] bool is_under_header() const {
    return !header.columns.empty() || header.cells == cells.size();
  }
  [[nodiscard]] bool names_columns() const { return as_header && !as_header->columns.empty(); }
  // Whether it has a word where the data has a figure, apart from the columns to convert.
  [[nodiscard]] bool names_a_figure(const Split &data) const;
};

struct SplitRow {
  std::string_view text;
  std::uint64_t line;
  std::vector<Split> splits; // the likeliest separator first

  // Nothing above such a row is data.
  [[nodiscard]] bool is_header() const;
};

using FirstRows = std::span<const SplitRow>;

// `above` is the row before, if any. Throws BadInput if two cells have a wanted name.
SplitRow split_row(const TextLine &row, const SplitRow *above, std::string_view separators,
                   const TableOptions &options);

} // namespace simdgray::cli
