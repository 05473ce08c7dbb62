// Starts and joins the threads of a call. They live for that one call: a pool would save little of
// a call that takes a millisecond, and would have to survive fork and dlclose.
#include "threads.hpp"

#include <algorithm>
#include <bit>

#ifdef _WIN32
#include <windows.h>
#else
#include <csignal>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>
#endif

namespace simdgray::dispatch {
namespace {

struct Worker {
  void (*task)(void *, std::size_t);
  void *context;
  std::size_t index;
  bool started;

  void run() const { task(context, index); }

#ifdef _WIN32
  HANDLE thread;

  static DWORD WINAPI enter(void *self) {
    static_cast<Worker *>(self)->run();
    return 0;
  }
  void start() {
    thread = CreateThread(nullptr, 0, enter, this, 0, nullptr);
    started = thread != nullptr;
  }
  void join() const {
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
  }
#else
  pthread_t thread;

  static void *enter(void *self) {
    static_cast<Worker *>(self)->run();
    return nullptr;
  }
  // The new thread blocks all signals, so that the application's go to its own threads. Only those
  // that a bad buffer raises stay open.
  void start() {
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    started = pthread_create(&thread, nullptr, enter, this) == 0;
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }
  // The caller must not be cancelled while a worker uses its stack.
  void join() const {
    int state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    pthread_join(thread, nullptr);
    pthread_setcancelstate(state, &state);
  }
#endif
};

} // namespace

unsigned usable_cpus() {
#ifdef _WIN32
  DWORD_PTR process = 0;
  DWORD_PTR system = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &process, &system);
  return static_cast<unsigned>(std::max(1, std::popcount(process)));
#else
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return static_cast<unsigned>(CPU_COUNT(&allowed));
  }
#endif
  return static_cast<unsigned>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
#endif
}

void run_tasks(std::size_t count, void (*task)(void *, std::size_t), void *context) {
  Worker workers[max_tasks];
  for (std::size_t i = 0; i < count; ++i) {
    workers[i] = {.task = task, .context = context, .index = i, .started = false, .thread = {}};
    if (i != 0) {
      workers[i].start();
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (!workers[i].started) {
      workers[i].run();
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (workers[i].started) {
      workers[i].join();
    }
  }
}

} // namespace simdgray::dispatch
