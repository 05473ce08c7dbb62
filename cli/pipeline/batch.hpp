// What goes from a source, through the library, to a sink.
#pragma once

#include "text/scanner.hpp"
#include "text/shape.hpp"

#include <exception>

namespace simdgray::cli {

// Little-endian integers, or the bytes of a stream. They have their slack.
struct Column {
  const char *data = nullptr;
  std::size_t size = 1;    // of a value, in bytes
  std::size_t per_row = 1; // values, which is one for each channel
  bool is_signed = false;
};

// The rows of a text that hold data, and where their numbers stand.
struct Rows : Block {
  // A row above the data that the output has to show or to extend.
  struct Heading : Span {
    bool is_header;
  };

  std::uint64_t first_line = 1;
  const Shape *shape = nullptr; // null for a list, and until the data begins
  std::vector<Heading> headings;
  // For each column that a command wants, its cells row by row. A column may have several in a row.
  std::vector<Buffer<Span>> cells;

  [[nodiscard]] std::uint64_t line_of(std::size_t row) const { return first_line + rows[row].line; }
};

// What one reader or writer converts. A source fills in its input, and that is replaced by the
// result.
struct Series {
  // The bytes of a dump's line end here.
  struct LineEnd {
    std::uint32_t offset;
    std::uint32_t line; // counted from the batch's first
  };
  // The finished text for a row of the batch whose number is too wide for a column.
  struct Literal {
    std::uint32_t row;
    std::string text;
  };

  std::vector<Column> columns = {};
  std::size_t rows = 0;

  // For input that is text: the row of the batch that each of these rows came from, or null if none
  // is left out.
  const std::uint32_t *origins = nullptr;
  const std::uint8_t *widths = nullptr;  // null, or the bits that each number was written with
  const std::uint8_t *refused = nullptr; // null, or not 0 for each value that has no code
  std::vector<Literal> literals = {};
  std::span<const LineEnd> line_ends = {};

  [[nodiscard]] std::size_t origin_of(std::size_t row) const {
    return origins != nullptr ? origins[row] : row;
  }
};

struct Batch {
  std::vector<Series> series;
  const Rows *text = nullptr; // null for raw input
  bool is_last = false;       // it may then be empty
  // What ended the batch early. It is thrown once the sink has had the rows before it.
  std::exception_ptr error;
};

} // namespace simdgray::cli
