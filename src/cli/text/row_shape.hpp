// Describes a row under each separator: its cells, which are numbers, and what the columns hold.
#pragma once

#include "looks.hpp"
#include "number_parsing.hpp"

#include <memory>
#include <optional>

namespace simdgray::cli {

// What the user has said.
struct TableOptions {
  std::vector<std::string> columns; // names, or numbers from 1; none for a list of numbers
  std::optional<char> separator;
  std::uint64_t first_line = 0;
  Notation notation;
  bool keep_going = false;  // a cell that is no number may begin the data
  bool takes_truth = false; // true and false are numbers

  // From 0; none for a name. Throws BadUsage.
  [[nodiscard]] std::optional<std::size_t> number_of(std::size_t column) const;
};

struct Header {
  std::uint64_t line = 0; // 0 if there is none
  std::size_t cells = 0;
  std::size_t filled_cells = 0;     // without the empty ones at its end
  std::vector<std::size_t> columns; // if it has the names that the options give
};

// A row as one separator splits it. 0 is the separator of a table with one column.
struct Shape {
  char separator = 0;
  bool is_guessed = false; // blanks, which titles have too, and which the user did not name
  Cells cells;             // none if the row is not split so
  std::vector<Look> looks;
  std::vector<std::size_t> columns; // in the order of the options; none if the row lacks them
  Cells labels;                     // of those
  Cells values;                     // of those, unless empty
  bool has_number = false;          // among the values
  Header header;                    // above the row
  std::optional<Header> as_header;  // for the rows below

  [[nodiscard]] bool has_figure() const;
  [[nodiscard]] bool is_labelled() const;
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

// The separators to try, the least likely to occur by chance first. A spreadsheet's sep= on the
// first line adds one.
std::string separators_for(const TableOptions &options, std::string_view first_line);

// `above` is the row before, if any. Throws Failure if two cells have a wanted name.
SampleRow describe_row(std::string_view text, std::uint64_t line, const SampleRow *above,
                       std::string_view separators, const TableOptions &options,
                       const std::string &source);

std::size_t without_empty_end(const Cells &cells);

} // namespace simdgray::cli
