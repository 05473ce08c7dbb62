// The summary of faults by kind, and their list as CSV.
#include "fault_log.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"

namespace simdgray::cli {
namespace {

// In the order of their bits.
constexpr const char *kind_names[] = {"status", "parity", "range", "jump", "missing", "number"};

} // namespace

FaultLog::FaultLog(Sink *list, const std::string &headings)
    : list_(list), lines_(headings + ",faults\n") {}

void FaultLog::list(const std::string &cells, unsigned kinds) {
  lines_ += cells;
  char before = ',';
  for (std::size_t kind = 0; kind < std::size(kind_names); ++kind) {
    if ((kinds >> kind & 1) != 0) {
      (lines_ += before) += kind_names[kind];
      before = ' ';
    }
  }
  lines_ += '\n';
  if (lines_.size() >= chunk_bytes) {
    flush();
  }
}

void FaultLog::flush() {
  try {
    if (list_ != nullptr) {
      list_->write(lines_);
    }
  } catch (const ClosedPipe &) {
    list_ = nullptr; // its reader has seen enough, but the conversion is still wanted
  }
  lines_.clear();
}

bool FaultLog::sum_up(const std::string &source, const char *range_means) {
  flush();
  const char *const meanings[] = {"",
                                  "",
                                  range_means,
                                  "",
                                  "; no record had yet passed a column's from",
                                  "; such a cell was left as it was"};
  bool any = false;
  for (std::size_t kind = 0; kind < std::size(tallies_); ++kind) {
    if (const std::uint64_t count = tallies_[kind].count) {
      report(source + ": " + std::to_string(count) + " " + kind_names[kind] +
             (count == 1 ? " fault, at " : " faults, the first at ") + tallies_[kind].first +
             meanings[kind]);
      any = true;
    }
  }
  return any;
}

} // namespace simdgray::cli
