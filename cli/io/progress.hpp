// A line on the terminal that shows how far long work has come.
#pragma once

#include <chrono>
#include <cstdint>

namespace simdgray::cli {

class Progress {
public:
  // `total` is in bytes, and 0 if unknown. Stays silent unless standard error is a terminal.
  Progress(bool wanted, std::uint64_t total);
  ~Progress();
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;

  void advance(std::uint64_t bytes);

private:
  bool enabled_;
  std::uint64_t total_;
  std::uint64_t done_ = 0;
  std::chrono::steady_clock::time_point due_;
};

} // namespace simdgray::cli
