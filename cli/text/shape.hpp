// Finds the shape of a table or a log from its first rows, by the rules of docs/tables.md.
#pragma once

#include "cells.hpp"
#include "notation.hpp"

#include <span>

namespace simdgray::cli {

constexpr std::size_t most_rows_above_data = 1000;
constexpr const char *beyond_limit =
    "; no data begins within the limit of 1000 rows, so give --first-line if it begins later";

// What the user has said of a table.
struct TableOptions {
  struct Column {
    std::string name;
    std::optional<std::size_t> index = {}; // from 0, if the name is a number
  };

  std::vector<Column> columns = {};
  std::optional<char> separator = {};
  std::uint64_t first_line = 0; // 0 unless it was given
  Notation notation = {};
  bool keep_going = false;  // a cell that is no number may begin the data
  bool takes_truth = false; // true and false are numbers
  const char *heading_advice = "give the column's number";

  [[nodiscard]] bool has_names() const;
  [[nodiscard]] bool is_numeric(std::string_view cell) const;
};

// A line that may come out wrong.
struct Doubt {
  std::uint64_t line;
  std::string why;
};

constexpr const char *other_separator =
    "the row has another separator than the table, so its number would not be converted; mend it";

struct Shape {
  // In a log, a column that has a label is found by that in each line on its own.
  struct Label {
    std::string name = {};      // empty if the column has none
    std::size_t occurrence = 0; // among those of one line, for a column that goes by number
  };

  char separator = 0;                    // 0 where a row is one cell
  std::vector<std::size_t> columns = {}; // their cells, in the order of the options
  std::size_t cells = 1;                 // of the header, or of the first row of data
  std::uint64_t header_line = 0;         // 0 if there is none
  std::uint64_t data_line = 1;
  std::string data_mark = {}; // rows with this comment mark are data
  Notation notation = {};
  std::vector<std::string> first_values = {}; // of the columns, as far as the first row has them
  std::uint64_t empty_line = 0;               // a row with samples, if none has a value so far
  std::vector<Doubt> doubts = {};             // about rows above the data

  std::vector<Label> labels = {}; // none for a table
  std::string label_mark = {};    // = or :, for a label that is added

  [[nodiscard]] bool is_log() const { return !labels.empty(); }
  // From 1, of a column of the options. The one after those is the one that is added.
  [[nodiscard]] std::size_t column_number(std::size_t option) const {
    return (option < columns.size() ? columns[option] : cells) + 1;
  }
  // For a row that is not blank.
  [[nodiscard]] bool is_comment(std::string_view row) const;
  // Whether the row lacks a column, and another separator would show a number there.
  [[nodiscard]] bool has_other_separator(std::string_view row) const;
};

struct TextLine {
  std::string text;
  std::uint64_t number;
};

struct ShapeSearch {
  std::optional<Shape> shape = {}; // none if more rows are needed. Until then:
  std::uint64_t header_line = 0;   // the latest row with the columns' names, or 0
  bool has_label = false;          // some row may turn out to be a line of a log
};

// Takes the rows that are not blank. It stops at the first that settles the shape, so the result
// does not depend on how many more it is given. Throws BadInput.
ShapeSearch find_shape(std::span<const TextLine> rows, const TableOptions &options, bool are_all);

// The separator that a spreadsheet's first line names, as in `sep=;`; else 0.
char stated_separator(std::string_view first_line);

} // namespace simdgray::cli
