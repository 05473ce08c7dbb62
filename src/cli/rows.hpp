// Finds rows and cells where they lie in the text. CSV libraries hand over unquoted copies, from
// which the original bytes cannot be put back.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace simdgray::cli {

// Those a table may use, the least likely to occur by chance first.
constexpr std::string_view table_separators = "\t;,";

constexpr auto npos = std::string_view::npos;

struct Row {
  std::string_view text;  // without its line break
  std::size_t length = 0; // with it
  std::size_t cells = 0;
  std::size_t inner_breaks = 0; // inside quotes
  std::string_view cell;        // the one asked for, without quotes and spaces
};

class RowScanner {
public:
  // Any of `separators` ends a cell. With none, a row is one cell.
  explicit RowScanner(std::string_view separators);

  // The first row of `text`, which ends at a CR or LF. Nothing if more must come to complete it.
  [[nodiscard]] std::optional<Row> scan(std::string_view text, bool at_end,
                                        std::size_t column = 0) const;

  // The cells of a complete row, up to a generous number.
  [[nodiscard]] std::vector<std::string_view> split(std::string_view row) const;

private:
  [[nodiscard]] std::size_t cell_end(std::string_view text, std::size_t at,
                                     std::size_t &breaks) const;

  bool ends_cell_[256]{};
};

std::string_view trim(std::string_view text);

// Holds nothing but spaces, separators and quotes.
bool is_blank(std::string_view row);

// Begins with # or //. A spreadsheet's errors, such as #N/A, are no comments.
bool is_comment(std::string_view row);

// Of such rows, one like #12,5 may be data with a label. It is, if the column holds a number.
bool may_be_labelled(std::string_view row);

// In quotes, shortened, and safe to print.
std::string excerpt(std::string_view text);

} // namespace simdgray::cli
