// Runs tasks on the system's threads. std::thread would tie C programs to the C++ runtime.
#pragma once

#include <cstddef>

namespace simdgray::dispatch {

constexpr std::size_t max_tasks = 64;

unsigned usable_cpus();

// Runs task(context, 0) to task(context, count - 1) side by side, and returns when all are done.
// The caller runs the first, and any whose thread cannot start.
void run_tasks(std::size_t count, void (*task)(void *context, std::size_t index), void *context);

template <class Task>
void run_tasks(std::size_t count, Task task) {
  run_tasks(
      count, [](void *self, std::size_t index) { (*static_cast<Task *>(self))(index); }, &task);
}

} // namespace simdgray::dispatch
