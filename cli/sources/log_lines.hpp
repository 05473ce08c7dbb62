// Finds the values of the columns in each line of a log, by their labels.
#pragma once

#include "row_source.hpp"
#include "text/labels.hpp"

namespace simdgray::cli {

class LogLines {
public:
  LogLines(const Shape &shape, const TableOptions &options, const RowUse &use, FaultLog &log);

  // Appends the line's cells to those of the rows; a value that it lacks is an empty one. False,
  // with no change, if it has none. Throws BadInput.
  bool add_cells(Rows &rows, const Row &row);

  // For the end of the log.
  void refuse_unseen_labels() const;

private:
  std::span<Labelled> one_for_each_column(std::span<Labelled> found, std::string_view text,
                                          std::uint64_t line);
  bool is_value(const Labelled &one, std::uint64_t line);
  bool add_numbered_cells(const Rows &rows, const Row &row);
  void refuse_shared_cells(std::span<const Labelled> found, std::uint64_t line) const;

  const Shape &shape_;
  const TableOptions &options_;
  const RowUse &use_;
  FaultLog &log_;
  Labels labels_;
  bool has_numbered_columns_;
  std::vector<char> is_seen_; // of each column
  std::vector<Span> values_;
};

} // namespace simdgray::cli
