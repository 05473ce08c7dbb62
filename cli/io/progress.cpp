// Shows progress after half a second, and then five times a second.
#include "progress.hpp"

#include "messages.hpp"
#include "system.hpp"

#include <fmt/format.h>

namespace simdgray::cli {

using namespace std::chrono_literals;

Progress::Progress(bool wanted, std::uint64_t total)
    : enabled_(wanted && system::is_terminal(system::standard_error)), total_(total),
      due_(std::chrono::steady_clock::now() + 500ms) {}

Progress::~Progress() { show_status(""); }

void Progress::advance(std::uint64_t bytes) {
  done_ += bytes;
  if (!enabled_ || std::chrono::steady_clock::now() < due_) {
    return;
  }
  due_ = std::chrono::steady_clock::now() + 200ms;
  std::string line = fmt::format("simdgray: {} MiB", done_ >> 20);
  if (total_ >= done_ && total_ != 0) {
    line += fmt::format(" of {} ({}%)", total_ >> 20, 100 * done_ / total_);
  }
  show_status(line);
}

} // namespace simdgray::cli
