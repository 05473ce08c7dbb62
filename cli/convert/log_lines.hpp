// Finds the values of the columns in each line of a log, by their labels.
#pragma once

#include "text/dialect.hpp"
#include "text/doubts.hpp"
#include "text/row_scanner.hpp"

namespace simdgray::cli {

class LogLines {
public:
  LogLines(const TableOptions &options, const Dialect &dialect, Doubts &doubts);

  // In the order of the options, and empty where the line has none. They last until the next call.
  const Cells &values_in(std::string_view text, std::uint64_t line);
  // Whether the line has the label of some column, and nothing after it.
  [[nodiscard]] bool lacks_a_value(std::string_view text) const;
  // For the end of the log. Throws Failure.
  void refuse_unseen_labels(const std::string &source) const;

private:
  [[nodiscard]] std::string_view number_in_cell(std::size_t column, std::string_view text) const;
  std::string_view labelled_value(std::size_t column, std::string_view text, std::uint64_t line);

  const TableOptions &options_;
  const Dialect &dialect_;
  Doubts &doubts_;
  std::vector<std::optional<Label>> labels_; // as the log spells them, once they are seen
  std::vector<bool> is_seen_;
  Cells values_;
};

} // namespace simdgray::cli
