// All that goes to standard error, so that a message never lands on the progress line.
#include "progress.hpp"

#include "failure.hpp"
#include "system.hpp"

#include <cstdio>

namespace simdgray::cli {
namespace {

using namespace std::chrono_literals;

std::size_t shown_length = 0;

void show(const std::string &line) {
  if (shown_length != 0 || !line.empty()) {
    std::fputs(("\r" + std::string(shown_length, ' ') + "\r" + line).c_str(), stderr);
  }
  shown_length = line.size();
}

} // namespace

void report(const std::string &message) {
  show("");
  std::fputs(("simdgray: " + message + "\n").c_str(), stderr);
}

Progress::Progress(bool wanted, std::uint64_t total)
    : enabled_(wanted && system::is_terminal(system::standard_error)), total_(total),
      due_(std::chrono::steady_clock::now() + 500ms) {}

Progress::~Progress() { show(""); }

void Progress::advance(std::uint64_t bytes) {
  done_ += bytes;
  if (!enabled_ || std::chrono::steady_clock::now() < due_) {
    return;
  }
  due_ = std::chrono::steady_clock::now() + 200ms;
  std::string line = "simdgray: " + std::to_string(done_ >> 20) + " MiB";
  if (total_ >= done_ && total_ != 0) {
    line +=
        " of " + std::to_string(total_ >> 20) + " (" + std::to_string(100 * done_ / total_) + "%)";
  }
  show(line);
}

} // namespace simdgray::cli
