// Accounts for the lines that may have come out wrong, in one warning at the end.
#pragma once

#include "io/messages.hpp"

namespace simdgray::cli {

class Doubts {
public:
  // Lines come in order. `why` is called for the first alone.
  void add(std::uint64_t line, auto why) {
    if (count_ == 0) {
      first_line_ = line;
      first_why_ = why();
    }
    count_ += line != last_line_ ? 1 : 0;
    last_line_ = line;
  }

  void warn(const std::string &source) const {
    if (count_ != 0) {
      report(place(source, first_line_) + "warning: " + first_why_ +
             (count_ > 1 ? " (the first of " + std::to_string(count_) + " lines in doubt)" : ""));
    }
  }

private:
  std::uint64_t count_ = 0;
  std::uint64_t first_line_ = 0;
  std::uint64_t last_line_ = 0;
  std::string first_why_;
};

} // namespace simdgray::cli
