// Sums up the flagged records on standard error, and lists each of them for --faults.
#pragma once

#include "io/streams.hpp"

#include <string>

namespace simdgray::cli {

// After the library's fault bits: a cell that --keep-going left as it was.
constexpr unsigned fault_number = 32;

class FaultLog {
public:
  // `list` may be null. `headings` name the cells that say where a record is.
  FaultLog(Sink *list, const std::string &headings);

  // `cells` go into the list, and `words` into the summary. Each is called only if it is needed.
  template <class Cells, class Words>
  void add(unsigned kinds, Cells cells, Words words) {
    for (std::size_t kind = 0; kind < std::size(tallies_); ++kind) {
      if ((kinds >> kind & 1) != 0 && tallies_[kind].count++ == 0) {
        tallies_[kind].first = words();
      }
    }
    if (list_ != nullptr) {
      list(cells(), kinds);
    }
  }

  void flush();
  // False if no record was flagged. `range_means` ends the line about that kind.
  [[nodiscard]] bool sum_up(const std::string &source, const char *range_means = "");

private:
  void list(const std::string &cells, unsigned kinds);

  struct Tally {
    std::uint64_t count = 0;
    std::string first;
  };

  Sink *list_;
  std::string lines_;
  Tally tallies_[6];
};

} // namespace simdgray::cli
