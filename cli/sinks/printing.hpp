// Prints a whole column in one loop for its radix, and joins printed columns into rows.
#pragma once

#include "pipeline/batch.hpp"
#include "text/scale.hpp"

namespace simdgray::cli {

struct Style {
  Radix radix = Radix::dec;
  std::size_t width = 0; // in bits, to which hexadecimal and binary are padded
  const Scale *scale = nullptr;
  char decimal_mark = '.';
};

// Pieces of text, each followed by one more character: a separator or a line break.
struct Printed {
  Text text;
  Buffer<std::uint32_t> starts; // of each piece, and then the end of the last

  // Without that character.
  [[nodiscard]] std::string_view piece(std::size_t index) const {
    return {text.data() + starts[index], starts[index + 1] - starts[index] - 1};
  }
};

// Prints `count` values. `widths` is null, or has one for each in place of the style's.
void print_column(const Column &column, std::size_t count, const Style &style,
                  const std::uint8_t *widths, char after, Printed &out);

// Prints the rows of a series as lines of CSV, a piece for each.
class RowPrinter {
public:
  const Printed &print(const Series &series, const Style &style, char separator);

private:
  std::vector<Printed> columns_;
  Printed rows_;
};

} // namespace simdgray::cli
