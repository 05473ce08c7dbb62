// The one way into the guessing. It collects the first rows of a table, a log or a list, one at a
// time, until their dialect and the first row of data are known. So the result does not depend on
// how the text arrives.
#pragma once

#include "fit.hpp"
#include "label_sample.hpp"
#include "list_titles.hpp"
#include "text/doubts.hpp"

namespace simdgray::cli {

class Sniffer {
public:
  Sniffer(TableOptions options, const std::string &source, Doubts &doubts);

  // For the rows that `add` is given.
  [[nodiscard]] const RowScanner &scanner(std::uint64_t line) const {
    return line < options_.first_line ? line_scanner_ : scanner_;
  }

  // These give the line on which the data begins, once that is known, and throw Failure. For a
  // list it is this row's; in a table it may be an earlier or a later one.
  std::optional<std::uint64_t> add(std::string_view row, std::uint64_t line);
  // For the end of the text.
  std::optional<std::uint64_t> finish();
  // For the end of a table in which no number was found.
  void refuse_rows_without_numbers() const;

  // Whether the columns exist and no row so far can be data, so that all may be passed on.
  [[nodiscard]] bool is_at_header() const {
    return !rows_.empty() && rows_.back().names_columns() && labels_.last_line() == 0;
  }
  // Whether some row so far has the columns' names, by any separator.
  [[nodiscard]] bool has_seen_names() const { return has_seen_names_; }
  [[nodiscard]] const Dialect &dialect() const { return dialect_; }

private:
  std::optional<std::uint64_t> add_to_sample(std::string_view row, std::uint64_t line);
  [[nodiscard]] bool outweighs_labels(const Fit &fit) const;
  std::optional<std::uint64_t> settle_on_likeliest();
  std::uint64_t settle_on_labels();
  std::uint64_t settle(const Fit &fit);
  std::uint64_t settle_without_numbers(const std::string &addition);

  TableOptions options_;
  const std::string &source_;
  Doubts &doubts_;
  std::string separators_;
  RowScanner scanner_;
  RowScanner line_scanner_{"", false};
  Dialect dialect_;

  std::vector<SampleRow> rows_;
  bool has_seen_names_ = false;
  LabelSample labels_{options_};
  std::uint64_t first_empty_line_ = 0; // of a row of data with nothing in the columns
  ListTitles titles_{options_, source_};
};

} // namespace simdgray::cli
