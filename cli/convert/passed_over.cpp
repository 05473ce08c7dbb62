#include "passed_over.hpp"

#include "io/messages.hpp"
#include "text/looks.hpp"
#include "text/number_parsing.hpp"

namespace simdgray::cli {

void PassedOver::add_row(std::string_view row, std::uint64_t line, bool copied) {
  if (is_blank(row)) {
    has_blank_ = true;
    return;
  }
  (matters(row) ? has_heading_ : has_comment_) = true;
  if (!copied && first_dropped_line_ == 0) {
    first_dropped_line_ = line;
  }
}

void PassedOver::add_remark_in(std::string_view cell, std::uint64_t line) {
  if (first_dropped_line_ == 0 && remark_in(cell) != npos) {
    first_dropped_line_ = line;
  }
}

void PassedOver::warn(const std::string &source, bool has_values, bool comments_are_lost) const {
  if (has_values && comments_are_lost && first_dropped_line_ != 0) {
    report(place(source, first_dropped_line_) +
           "warning: comments and titles, of which this is the first, are dropped from the file");
  }
  if (!has_values && (has_blank_ || has_comment_ || has_heading_)) {
    report(source + ": warning: there is no number, because " +
           (has_heading_   ? "all lines are headings, comments or above --first-line"
            : has_comment_ ? "all lines are comments"
                           : "all lines are blank"));
  }
}

} // namespace simdgray::cli
