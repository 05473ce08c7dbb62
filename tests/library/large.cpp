// Calls large enough for streaming stores and threads.
#include "reference.hpp"
#include "support.hpp"

#include <atomic>
#include <thread>

#include <dlfcn.h>
#include <sys/wait.h>

namespace {

std::atomic<int> threads_asked_for = 0;
std::atomic<int> threads_left = INT32_MAX;

SUITE_ON_EACH_BACKEND(Large);

// Above the highest threshold for streaming, and enough for several threads.
constexpr std::size_t streaming_bytes = std::size_t{33} << 20;
constexpr std::size_t threaded_bytes = std::size_t{7} << 20;

// The reference is too slow for so much, so a prime number of values is repeated.
template <class T>
void expect_large(Random &random, std::size_t bytes, std::size_t gap) {
  const std::size_t n = bytes / sizeof(T) + 1 + 2 * (random() % 100);
  std::vector<T> period = random_values<T>(random, 1009);
  const Bytes values = repeated(period, n);
  std::ranges::transform(period, period.begin(), reference::encode<T>);
  const Bytes codes = repeated(period, n);
  Guarded in(values.size());
  Guarded out(values.size());
  T *const from = in.place<T>(values, Guarded::Edge::high);
  T *const to = out.place<T>(values, Guarded::Edge::low, gap);
  SCOPED_TRACE(std::to_string(n) + " values of " + std::to_string(8 * sizeof(T)) + " bits");
  ASSERT_EQ(c_encode<T>(from, to, n), SIMDGRAY_OK);
  EXPECT_TRUE(out.holds(codes));
  ASSERT_EQ(c_encode<T>(from, from, n), SIMDGRAY_OK);
  ASSERT_EQ(c_decode<T>(from, to, n), SIMDGRAY_OK);
  EXPECT_TRUE(out.holds(values));
}

TEST_P(Large, StreamingAtOddLengthsAndAddresses) {
  expect_large<std::uint8_t>(random, streaming_bytes, 13);
  expect_large<std::uint16_t>(random, streaming_bytes, 5); // can never be aligned
  simdgray_set_threads(3);
  expect_large<std::uint32_t>(random, streaming_bytes, 20);
  expect_large<std::uint64_t>(random, streaming_bytes, 56);
}

struct Outcome {
  Bytes records;
  std::vector<std::uint16_t> values;
  Bytes encode_faults;
  Bytes decode_faults;
  std::vector<std::size_t> reports;
  bool operator==(const Outcome &) const = default;
};

TEST_P(Large, RecordsDoNotDependOnTheThreadCount) {
  const simdgray::layout format{.bits = 9, .shift = 3, .word_offset = 2, .stride = 5, .steps = 360};
  const std::size_t n = threaded_bytes / 5;
  const std::size_t bad[] = {n / 2 + 1, n - 1};
  std::vector<std::uint16_t> values(n);
  for (std::size_t i = 0; i < n; ++i) {
    values[i] = static_cast<std::uint16_t>(i == bad[0] || i == bad[1] ? 360 : i % 360);
  }
  const auto run = [&](unsigned threads) {
    simdgray_set_threads(threads);
    Outcome out{Bytes(5 * n), std::vector<std::uint16_t>(n), Bytes(n, 9), Bytes(n, 9), {}};
    simdgray::faults encoding{0, 0, out.encode_faults.data()};
    simdgray::faults decoding{0, 0, out.decode_faults.data()};
    EXPECT_EQ(simdgray::encode_records(format, values, out.records, &encoding), SIMDGRAY_FAULTY);
    EXPECT_EQ(simdgray::decode_records(format, out.records, out.values, &decoding),
              SIMDGRAY_FAULTY);
    out.reports = {encoding.count, encoding.first, decoding.count, decoding.first};
    return out;
  };
  const Outcome alone = run(1);
  EXPECT_EQ(alone.reports, (std::vector<std::size_t>{2, bad[0], 2, bad[0]}));
  EXPECT_EQ(alone.values[n - 2], values[n - 2]);
  threads_asked_for = 0;
  EXPECT_TRUE(run(3) == alone);
  EXPECT_EQ(threads_asked_for, 4);
}

class Threads : public testing::Test {
protected:
  void SetUp() override { threads_asked_for = 0; }
  void TearDown() override {
    simdgray_set_threads(1);
    threads_left = INT32_MAX;
  }
  Random random{3};
};

TEST_F(Threads, OneIsTheDefault) {
  EXPECT_EQ(simdgray_threads(), 1U);
  expect_large<std::uint32_t>(random, threaded_bytes, 0);
  EXPECT_EQ(threads_asked_for, 0);
}

TEST_F(Threads, ZeroMeansTheUsableCpus) {
  simdgray_set_threads(0);
  EXPECT_GE(simdgray_threads(), 1U);
  EXPECT_LE(simdgray_threads(), std::thread::hardware_concurrency());
}

TEST_F(Threads, SmallCallsStartNone) {
  simdgray_set_threads(UINT32_MAX);
  expect_large<std::uint32_t>(random, 2 << 20, 0);
  EXPECT_EQ(threads_asked_for, 0);
}

TEST_F(Threads, TheCallerWorksForOneThatCannotStart) {
  simdgray_set_threads(3);
  threads_left = 1;
  expect_large<std::uint16_t>(random, threaded_bytes, 3);
  EXPECT_EQ(threads_asked_for, 6);
}

TEST_F(Threads, WorkAfterFork) {
  simdgray_set_threads(2);
  expect_large<std::uint64_t>(random, threaded_bytes, 0);
  const pid_t child = fork();
  if (child == 0) {
    expect_large<std::uint64_t>(random, threaded_bytes, 0);
    _exit(HasFailure() || threads_asked_for != 6 ? 1 : 0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

} // namespace

// Stands before the system's function, to count threads and to refuse them.
extern "C" __attribute__((visibility("default"))) int
pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
               void *argument) noexcept {
  ++threads_asked_for;
  // A sanitizer linked into this program has to see the call too.
  void *const sanitizer = dlsym(RTLD_DEFAULT, "__interceptor_pthread_create");
  const auto create = reinterpret_cast<decltype(&pthread_create)>(
      sanitizer != nullptr ? sanitizer : dlsym(RTLD_NEXT, "pthread_create"));
  return threads_left-- > 0 ? create(thread, attributes, run, argument) : EAGAIN;
}
