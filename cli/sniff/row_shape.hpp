// Describes a row under each separator: its cells, which are numbers, and what the columns hold.
#pragma once

#include "text/dialect.hpp"
#include "text/looks.hpp"

#include <memory>
#include <optional>
#include <span>

namespace simdgray::cli {

struct Header {
  std::uint64_t line = 0; // 0 if there is none
  std::size_t cells = 0;
  std::size_t filled_cells = 0;         // without the empty ones at its end
  std::vector<std::size_t> columns;     // if it has the names that the options give
  std::shared_ptr<const Header> joined; // if blanks may lie within its headings, as in "Time (s)"
};

// A row as one separator splits it. 0 is the separator of a table with one column.
struct Shape {
  char separator = 0;
  bool is_guessed = false; // blanks, which titles have too, and which the user did not name
  Cells cells;             // none if the row is not split so
  std::vector<Look> looks;
  std::vector<std::size_t> columns; // in the order of the options; none if the row lacks them
  Cells values;                     // of those, unless empty
  bool has_number = false;          // among the values
  Header header;                    // above the row
  std::optional<Header> as_header;  // for the rows below

  [[nodiscard]] bool has_figure() const;
  [[nodiscard]] bool is_under_header() const {
    return !header.columns.empty() || header.cells == cells.size();
  }
  [[nodiscard]] bool names_columns() const { return as_header && !as_header->columns.empty(); }
};

struct SampleRow {
  std::unique_ptr<const std::string> text; // stays where it is, for the cells
  std::uint64_t line;
  std::vector<Shape> shapes; // the likeliest separator first

  // Nothing above such a row is data.
  [[nodiscard]] bool names_columns() const;
};

using Sample = std::span<const SampleRow>;

// The separators to try, the least likely to occur by chance first. A spreadsheet's sep= on the
// first line adds one.
std::string separators_for(const TableOptions &options, std::string_view first_line);

// `above` is the row before, if any. Throws Failure if two cells have a wanted name.
SampleRow describe_row(std::string_view text, std::uint64_t line, const SampleRow *above,
                       std::string_view separators, const TableOptions &options,
                       const std::string &source);

} // namespace simdgray::cli
