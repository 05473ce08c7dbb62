// How a text is written: what the user has said of it, and what its first rows have shown.
#pragma once

#include "labels.hpp"
#include "number_parsing.hpp"

#include <optional>

namespace simdgray::cli {

struct TableOptions {
  std::vector<std::string> columns; // names, or numbers from 1; none for a list of numbers
  std::optional<char> separator;
  std::uint64_t first_line = 0;
  Notation notation;
  bool keep_going = false;     // a cell that is no number may begin the data
  bool takes_truth = false;    // true and false are numbers
  bool extends_header = false; // a column is added, so the header waits for the dialect
  // Each row becomes a record, so to pass over one would shift all that follow. The columns are a
  // schema's, and cannot be given by number.
  bool makes_records = false;

  // From 0; none for a name. Throws BadUsage.
  [[nodiscard]] std::optional<std::size_t> number_of(std::size_t column) const;
  [[nodiscard]] bool has_names() const;
  // What the user can do where a heading is unclear.
  [[nodiscard]] const char *heading_advice() const {
    return makes_records ? "make each heading one word, unlike the others"
                         : "give the column's number";
  }
  [[nodiscard]] bool is_numeric(std::string_view cell) const;
};

struct Dialect {
  char separator = 0;                    // 0 where a row is one cell
  std::vector<std::size_t> columns = {}; // their cells, in the order of the options
  std::size_t cells = 1;                 // of the header, or of the first row of data
  std::size_t filled_cells = 1;          // without the empty ones at its end
  std::uint64_t header_line = 0;         // 0 if there is none
  std::uint64_t units_line = 0;          // of a row under it with text in the column, if any
  std::string data_mark = {};            // rows with this comment mark are data
  Notation notation = {};

  // Empty for a table. In a log, a column that has one is found by it in each line on its own.
  std::vector<std::optional<Label>> labels = {};
  std::string new_label = {}; // what goes before the number that --bit-columns adds

  // Whether a row that is not blank is passed over.
  [[nodiscard]] bool is_comment(std::string_view row) const;
  // For a comment: whether it could as well be a row that begins with a spreadsheet's error, such
  // as #NV.
  [[nodiscard]] bool may_be_cells(std::string_view comment) const;
};

} // namespace simdgray::cli
