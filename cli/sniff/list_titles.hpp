// The text above a list of numbers, which is left out with a warning.
#pragma once

#include "text/dialect.hpp"
#include "text/looks.hpp"

namespace simdgray::cli {

constexpr std::size_t most_rows_above_data = 1000;
constexpr const char *beyond_limit =
    "; no data begins within the limit of 1000 rows, so give --first-line if it begins later";

class ListTitles {
public:
  ListTitles(const TableOptions &options, const std::string &source)
      : options_(options), source_(source) {}

  // Whether the numbers begin with this row. These throw Failure.
  bool end_at(std::string_view row, std::uint64_t line, const RowScanner &scanner);
  // For the end of a text without numbers.
  void refuse_alone() const;

private:
  const TableOptions &options_;
  const std::string &source_;
  std::size_t titles_ = 0;
  std::string first_title_problem_;
  bool last_title_has_cells_ = false;
};

} // namespace simdgray::cli
