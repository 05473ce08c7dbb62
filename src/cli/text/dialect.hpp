// Settles how a table is written, from the rows down to the first one of data. Every guess about
// the shape of a text is made here.
#pragma once

#include "number_parsing.hpp"
#include "row_scanner.hpp"

#include <optional>
#include <string>

namespace simdgray::cli {

// What the user has said.
struct DialectOptions {
  std::vector<std::string> columns; // names, or numbers from 1; none for a list of numbers
  std::optional<char> separator;
  std::uint64_t first_line = 0;
  Notation notation;
  bool keep_going = false; // a cell that is no number may begin the data
};

struct Dialect {
  char separator = 0;               // 0 where a row is one cell
  std::vector<std::size_t> columns; // in the order of the options
  std::size_t cells = 1;            // of the header, or of the first row of data
  std::size_t filled_cells = 1;     // without the empty ones at its end
  std::uint64_t header_line = 0;    // 0 if there is none
  Notation notation;

  // Whether a row that is not blank is passed over.
  [[nodiscard]] bool is_comment(std::string_view row) const;
  // The number of a list's row, which a spreadsheet pads to the width of its title.
  [[nodiscard]] static std::string_view list_cell(std::string_view row);
};

class DialectFinder {
public:
  enum class Verdict : std::uint8_t { above, data, undecided };
  // The next row that `matters`: empty at the end, and nothing if it has not come yet.
  using NextRow = std::optional<std::string_view>;

  DialectFinder(DialectOptions options, const std::string &source);

  // For the rows that `read` is given.
  [[nodiscard]] const RowScanner &scanner(std::uint64_t line) const {
    return line < options_.first_line ? line_scanner_ : scanner_;
  }
  static bool matters(std::string_view row);

  // Takes each row in turn until one is data. An undecided one is given again, with the next row.
  // Throws Failure.
  Verdict read(std::string_view row, std::uint64_t line, NextRow next);
  // For text that ends before any data. Throws unless there was nothing to convert.
  void finish() const;

  // Whether the columns exist and nothing is amiss, so that the rows so far may be passed on.
  [[nodiscard]] bool is_promising() const;
  [[nodiscard]] const Dialect &dialect() const { return dialect_; }

private:
  struct Split {
    char separator;
    Cells cells;
    bool weak; // such a separator may as well be part of a title
  };
  // What is known of the rows above the data, as one kind of separator splits them.
  struct Heading {
    std::size_t cells = 0;
    std::uint64_t line = 0;
    bool like_data = false; // its last row has text in the column, but numbers beside that
    std::string complaint;  // about that text, unless a later header excuses it
  };

  Verdict read_list(std::string_view row, std::uint64_t line);
  Verdict read_by_number(std::string_view row, std::uint64_t line, NextRow next);
  Verdict read_by_name(std::string_view row, std::uint64_t line, NextRow next);
  void read_under_header(const Cells &cells, std::uint64_t line);
  bool take_header(std::string_view row, std::uint64_t line);
  bool take_radix(const Cells &cells, std::uint64_t line) const;
  [[nodiscard]] Verdict judge(const Split &split, std::string_view row, std::uint64_t line,
                              NextRow next, std::size_t cells_above) const;
  Verdict begin_data(const Cells &cells);

  [[nodiscard]] std::vector<Split> splits(std::string_view row) const;
  [[nodiscard]] Cells wanted_in(const Cells &cells) const;
  [[nodiscard]] bool is_numeric(std::string_view cell) const;
  [[nodiscard]] bool holds_data(const Cells &cells) const;
  [[nodiscard]] std::string complain(std::string_view cell, std::uint64_t line) const;
  void note_names(std::string_view row, std::uint64_t line);
  [[noreturn]] void fail(const std::string &addition = "") const;

  DialectOptions options_;
  const std::string &source_;
  std::string separators_; // the likeliest first
  RowScanner scanner_;
  RowScanner line_scanner_{"", false};
  bool by_name_ = false;

  Dialect dialect_;
  bool found_ = false; // the columns of dialect_
  bool weak_header_ = false;
  Heading headings_[2];    // the second by weak separators
  std::size_t rows_ = 0;   // of text, which count towards the limit
  std::string bare_units_; // the complaint, if the data does not bear out that they are units
  std::uint64_t first_number_ = 0; // its line, after a complaint
  std::uint64_t first_empty_ = 0;  // the line of a row of data that has nothing in the columns
  std::uint64_t first_unlike_ = 0; // and of one that has other cells than the header

  struct {
    std::string list;
    std::size_t count = 0;
    std::uint64_t line = 1;
    bool numbers_seen = false;
    std::string missing;
  } names_; // the likeliest header, for when a column is missing
};

} // namespace simdgray::cli
