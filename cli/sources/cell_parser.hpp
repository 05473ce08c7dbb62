// Parses a whole column of cells into little-endian items, in one loop for its radix. Only a cell
// that is more than plain digits within the usual range needs the parser of all notations.
#pragma once

#include "row_source.hpp"

namespace simdgray::cli {

class CellParser {
public:
  virtual ~CellParser() = default;

  // Parses the column's cells in the rows, and narrows each to its number. A cell that throws
  // BadInput ends the rows and their text before its own.
  void parse(Rows &rows, std::size_t column);

  // Adds the items of the rows that are left. A row with a cell that gave no item is left out.
  virtual void add_to(Series &series, const Rows &rows);

  // For the end of the input. Throws BadInput.
  virtual void finish() const {}

protected:
  // The numbers that the loop takes by itself.
  struct Usual {
    std::uint64_t allowed_bits = UINT64_MAX;
    std::uint64_t most_negative = 0;
    std::uint64_t kept_bits = UINT64_MAX; // of a negative one's two's complement
    std::size_t refused_width = SIZE_MAX; // bits that a number is written with
    std::size_t only_width = 0;           // 0 for any
  };

  struct Cell {
    std::string_view text; // without quotes, blanks and remarks
    const Rows &rows;
    std::size_t row;
    std::size_t index; // among the column's cells in the batch
  };

  CellParser(const Notation &notation, Column items, FaultLog &log)
      : notation_(notation), items_(items), log_(log) {}

  // For any other cell. False if it gives no item. The item has a word of room after it.
  virtual bool parse_any(const Cell &cell, char *item) = 0;
  virtual void look_at(const Rows & /*rows*/, std::span<const Span> /*cells*/) {}

  // Throws BadInput, unless --keep-going lets the cell stay as it is.
  bool refuse(const Cell &cell, std::string_view why) const;

  Notation notation_;
  Column items_;
  FaultLog &log_;
  Usual usual_;
  std::size_t option_ = SIZE_MAX; // the column among the options, if a fault is to name that
  bool needs_each_ = false;       // to leave out a cell would shift all that follow
  Buffer<char> storage_;
  Buffer<std::uint8_t> widths_; // the bits that each cell is written with; 0 for a decimal
  std::size_t column_ = 0;

private:
  template <Radix R>
  std::size_t parse_bare(const char *text, const Span *cells, std::size_t end);
  template <Radix R>
  std::size_t parse_usual(const char *text, Span *cells, std::size_t first, std::size_t end);

  std::vector<std::uint32_t> left_out_;
  Buffer<std::uint32_t> origins_;
};

// Puts rows and their parsers together.
class TextSource final : public Source {
public:
  // For each series, the parsers of its columns. They take the rows' columns in turn.
  using Parsers = std::vector<std::vector<std::unique_ptr<CellParser>>>;

  TextSource(RowSource &rows, Parsers parsers) : rows_(rows), parsers_(std::move(parsers)) {}

  void fill(Batch &batch) override;

private:
  RowSource &rows_;
  Parsers parsers_;
};

} // namespace simdgray::cli
