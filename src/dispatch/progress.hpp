// A number that the threads of one call can wait for. std::atomic::wait would tie C programs to the
// C++ runtime.
#pragma once

#include <atomic>
#include <cstddef>

namespace simdgray::dispatch {

class Progress {
public:
  Progress();
  ~Progress();
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;

  // What a thread has written before `set`, the thread that waits for that number can read.
  void set(std::size_t number);
  void wait_for(std::size_t number);

private:
  struct Condition;
  Condition &condition();

  std::atomic<std::size_t> number_ = 0;
  // This keeps the system's headers, and their macros, out of the engine.
  alignas(std::max_align_t) unsigned char condition_[128];
};

} // namespace simdgray::dispatch
