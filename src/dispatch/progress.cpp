// Most waits are shorter than waking a thread takes, so a waiter first polls. It then sleeps rather
// than yields: on a busy machine, each yield would give away a whole time slice.
#include "progress.hpp"

#include <new>

#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace simdgray::dispatch {

struct Progress::Condition {
#ifdef _WIN32
  SRWLOCK mutex = SRWLOCK_INIT;
  CONDITION_VARIABLE changed = CONDITION_VARIABLE_INIT;

  void lock() { AcquireSRWLockExclusive(&mutex); }
  void unlock() { ReleaseSRWLockExclusive(&mutex); }
  void wait() { SleepConditionVariableSRW(&changed, &mutex, INFINITE, 0); }
  void wake_all() { WakeAllConditionVariable(&changed); }
#else
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

  ~Condition() {
    pthread_cond_destroy(&changed);
    pthread_mutex_destroy(&mutex);
  }
  void lock() { pthread_mutex_lock(&mutex); }
  void unlock() { pthread_mutex_unlock(&mutex); }
  // The caller must not be cancelled while a worker uses its stack.
  void wait() {
    int state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    pthread_cond_wait(&changed, &mutex);
    pthread_setcancelstate(state, &state);
  }
  void wake_all() { pthread_cond_broadcast(&changed); }
#endif
};

Progress::Progress() {
  static_assert(sizeof(Condition) <= sizeof condition_);
  new (condition_) Condition;
}

Progress::~Progress() { condition().~Condition(); }

Progress::Condition &Progress::condition() {
  return *std::launder(reinterpret_cast<Condition *>(condition_));
}

void Progress::set(std::size_t number) {
  condition().lock();
  number_.store(number, std::memory_order_release);
  condition().unlock();
  condition().wake_all();
}

void Progress::wait_for(std::size_t number) {
  constexpr int most_polls = 100'000; // some tens of microseconds
  const auto has_come = [&] { return number_.load(std::memory_order_acquire) == number; };
  for (int polls = 0; polls < most_polls; ++polls) {
    if (has_come()) {
      return;
    }
  }
  condition().lock();
  while (!has_come()) {
    condition().wait();
  }
  condition().unlock();
}

} // namespace simdgray::dispatch
