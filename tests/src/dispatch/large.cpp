// Calls large enough for streaming stores and threads.
#include "reference.hpp"
#include "support.hpp"

#include <array>
#include <atomic>
#include <filesystem>
#include <fstream>
#include <thread>

#include <dlfcn.h>
#include <sys/wait.h>
#ifdef __linux__
#include <sched.h>
#include <sys/mount.h>
#endif

namespace {

std::atomic<int> threads_asked_for = 0;
std::atomic<int> threads_left = INT32_MAX;

SUITE_ON_EACH_BACKEND(Large);

// Above the highest threshold for streaming, and enough for several threads.
constexpr std::size_t streaming_bytes = std::size_t{33} << 20;
constexpr std::size_t threaded_bytes = std::size_t{25} << 20;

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

TEST_P(Large, RecordsAreStreamedToAnyAddress) {
  const simdgray::layout format{.bits = 24, .shift = 1, .status_mask = 1};
  std::vector<std::uint32_t> values = random_values<std::uint32_t>(random, 1009);
  std::vector<std::uint32_t> words(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] >>= 8;
    words[i] = reference::encode(values[i]) << 1 | (i == 700 ? 1U : 0U);
  }
  const std::size_t n = streaming_bytes / 4 / 1009 * 1009 + 699;
  const Bytes expected = repeated(values, n);
  const Bytes records = repeated(words, n);
  simdgray_layout whole = format;
  whole.flags = std::endian::native == std::endian::big ? SIMDGRAY_BIG_ENDIAN : 0;
  Guarded out(expected.size() + 64);
  for (const std::size_t gap : {0U, 20U, 7U}) {
    simdgray_faults faults{};
    void *const to = out.place(records, Guarded::Edge::high, gap);
    EXPECT_EQ(simdgray_decode_records(&whole, records.data(), n, to, SIMDGRAY_U32, &faults),
              SIMDGRAY_FAULTY);
    EXPECT_TRUE(out.holds(expected));
    EXPECT_EQ(faults.count, n / 1009);
    EXPECT_EQ(faults.first, 700U);
  }
}

// Columns stream from their loops if all are aligned to 16 bytes, and else from scratch memory.
TEST_P(Large, SeveralColumnsAreStreamedToAnyAddress) {
  const auto wide = random_values<std::uint32_t>(random, 1009);
  const auto narrow = random_values<std::uint8_t>(random, 1009);
  std::vector<std::array<std::uint8_t, 5>> period;
  for (std::size_t i = 0; i < wide.size(); ++i) {
    const std::uint32_t code = reference::encode(wide[i]);
    period.push_back({narrow[i], std::uint8_t(code), std::uint8_t(code >> 8),
                      std::uint8_t(code >> 16), std::uint8_t(code >> 24)});
  }
  const std::size_t n = streaming_bytes / 5 + 77;
  const Bytes records = repeated(period, n);
  const Bytes expected[] = {repeated(wide, n), repeated(narrow, n)};
  Guarded first(expected[0].size() + 64);
  Guarded second(expected[1].size() + 64);
  simdgray::reader reader("record 5 bytes; gray wide 39:8; plain narrow 7:0");
  for (const std::size_t gap : {48U, 7U}) {
    void *const columns[] = {first.place(Bytes(4 * n), Guarded::Edge::low, 16),
                             second.place(Bytes(n), Guarded::Edge::low, gap)};
    std::size_t rows = 0;
    EXPECT_EQ(
        simdgray_read(reader.get(), records.data(), records.size(), columns, n, &rows, nullptr),
        SIMDGRAY_OK);
    EXPECT_EQ(rows, n);
    EXPECT_TRUE(first.holds(expected[0]));
    EXPECT_TRUE(second.holds(expected[1]));
  }
}

TEST_P(Large, RecordsAreDecodedInPlaceOnThreads) {
  simdgray::layout format{.bits = 13};
  format.flags = std::endian::native == std::endian::big ? SIMDGRAY_BIG_ENDIAN : 0;
  std::vector<std::uint16_t> period = random_values<std::uint16_t>(random, 1009);
  std::ranges::for_each(period, [](std::uint16_t &value) { value >>= 3; });
  constexpr std::size_t n = 9'000'000;
  const Bytes values = repeated(period, n);
  std::ranges::transform(period, period.begin(), reference::encode<std::uint16_t>);
  Guarded memory(values.size() + 64);
  const std::span both(memory.place<std::uint16_t>(repeated(period, n), Guarded::Edge::low, 16), n);
  simdgray_set_threads(2);
  EXPECT_EQ(simdgray::decode_records(format, both, both), SIMDGRAY_OK);
  EXPECT_TRUE(memory.holds(values));
}

struct Results {
  Bytes records;
  std::vector<std::uint16_t> values;
  Bytes encode_faults;
  Bytes decode_faults;
  std::vector<std::size_t> reports;
  bool operator==(const Results &) const = default;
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
    Results out{Bytes(5 * n), std::vector<std::uint16_t>(n), Bytes(n, 9), Bytes(n, 9), {}};
    simdgray::faults encoding{0, 0, out.encode_faults.data()};
    simdgray::faults decoding{0, 0, out.decode_faults.data()};
    EXPECT_EQ(simdgray::encode_records(format, values, out.records, &encoding), SIMDGRAY_FAULTY);
    EXPECT_EQ(simdgray::decode_records(format, out.records, out.values, &decoding),
              SIMDGRAY_FAULTY);
    out.reports = {encoding.count, encoding.first, decoding.count, decoding.first};
    return out;
  };
  const Results alone = run(1);
  EXPECT_EQ(alone.reports, (std::vector<std::size_t>{2, bad[0], 2, bad[0]}));
  EXPECT_EQ(alone.values[n - 2], values[n - 2]);
  threads_asked_for = 0;
  EXPECT_TRUE(run(3) == alone);
  EXPECT_EQ(threads_asked_for, 4);
}

// Each axis turns at a speed of its own, of up to a quarter turn a scan.
TEST_P(Large, AxesAreFollowedAcrossThreads) {
  constexpr std::size_t rows = 4'200'000;
  std::vector<std::int64_t> expected(rows);
  std::vector<std::int64_t> positions(rows);
  std::vector<std::uint32_t> records(rows);
  simdgray_set_threads(2);
  for (const auto &[bits, channels] :
       {std::pair(5U, 3U), {12U, 1U}, {12U, 2U}, {24U, 1U}, {24U, 6U}, {32U, 5U}}) {
    const std::uint64_t steps = std::uint64_t{1} << bits;
    for (std::size_t row = 0; row < rows; ++row) {
      const auto speed = static_cast<std::int64_t>(steps / 4 - row % channels * (steps / 11));
      expected[row] = speed * static_cast<std::int64_t>(row / channels);
      const std::uint64_t reading = static_cast<std::uint64_t>(expected[row]) % steps;
      records[row] = static_cast<std::uint32_t>(reading ^ reading >> 1);
    }
    const std::string schema =
        std::string("record 4 bytes ") +
        (std::endian::native == std::endian::big ? "big-endian" : "little-endian") + "; channels " +
        std::to_string(channels) + "; gray p " + std::to_string(bits - 1) + ":0 unwrap";
    std::size_t read = 0;
    threads_asked_for = 0;
    EXPECT_EQ(simdgray::reader(schema).read(records, std::tie(positions), read), SIMDGRAY_OK);
    EXPECT_EQ(threads_asked_for, 1);
    EXPECT_TRUE(positions == expected) << schema;
  }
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

TEST_F(Threads, ScoutingGoesOnWithTheThreadsThatStart) {
  constexpr std::size_t kept = 9'000'000;
  Bytes records(6 * kept);
  Bytes expected(kept);
  for (std::size_t i = 0; i < kept; ++i) {
    records[6 * i + 2 * (i % 3)] = expected[i] = static_cast<std::uint8_t>(i % 251);
    records[6 * i + 2 * (i % 3) + 1] = 0x80;
  }
  simdgray_set_threads(3);
  for (const int starting : {0, 1, 2}) {
    threads_asked_for = 0;
    threads_left = starting;
    Bytes values(3 * kept);
    std::size_t rows = 0;
    simdgray::reader reader("record 2 bytes little-endian; keep 15 = 1; plain v 7:0");
    EXPECT_EQ(reader.read(records, std::tie(values), rows), SIMDGRAY_OK);
    EXPECT_EQ(threads_asked_for, 2);
    values.resize(rows);
    EXPECT_TRUE(values == expected) << starting;
  }
}

unsigned threads_for_zero() {
  simdgray_set_threads(UINT32_MAX);
  simdgray_set_threads(0);
  return simdgray_threads();
}

#ifndef __linux__
TEST_F(Threads, ZeroMeansTheUsableCpus) {
  EXPECT_EQ(threads_for_zero(), std::thread::hardware_concurrency());
}
#else
TEST_F(Threads, ZeroMeansTheUsableCpus) {
  cpu_set_t all;
  cpu_set_t one;
  ASSERT_EQ(sched_getaffinity(0, sizeof all, &all), 0);
  EXPECT_LE(threads_for_zero(), static_cast<unsigned>(CPU_COUNT(&all)));
  CPU_ZERO(&one);
  CPU_SET(static_cast<std::size_t>(sched_getcpu()), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
  EXPECT_EQ(threads_for_zero(), 1U);
  sched_setaffinity(0, sizeof all, &all);
}

// A child sees these files in place of the system's own, in a mount namespace of its own. Returns
// its number of threads, or 0 if it may not have one.
int threads_in_container(std::initializer_list<std::pair<const char *, const char *>> files) {
  const pid_t child = fork();
  if (child == 0) {
    const auto cover = [](const char *folder) {
      return mount("none", folder, "tmpfs", 0, nullptr) == 0;
    };
    if (unshare(CLONE_NEWNS) != 0 ||
        mount("none", "/", "none", MS_REC | MS_PRIVATE, nullptr) != 0 || !cover("/sys/fs/cgroup") ||
        !cover("/proc")) {
      _exit(0);
    }
    for (const auto &[path, text] : files) {
      std::filesystem::create_directories(std::filesystem::path(path).parent_path());
      std::ofstream(path) << text;
    }
    _exit(static_cast<int>(std::min(threads_for_zero(), 2U)));
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_TRUE(WIFEXITED(status)) << "the child died of signal " << WTERMSIG(status);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

TEST_F(Threads, ZeroMindsAContainersQuota) {
  cpu_set_t all;
  if (sched_getaffinity(0, sizeof all, &all) != 0 || CPU_COUNT(&all) < 2 ||
      threads_in_container({}) == 0) {
    GTEST_SKIP() << "this needs two CPUs, and the right to mount";
  }
  const std::pair unified{"/proc/self/cgroup", "0::/a/b\n"};
  EXPECT_EQ(threads_in_container({unified, {"/sys/fs/cgroup/a/b/cpu.max", "max 100000\n"}}), 2);
  EXPECT_EQ(threads_in_container({unified, {"/sys/fs/cgroup/a/b/cpu.max", "100001 100000\n"}}), 2);
  EXPECT_EQ(threads_in_container({unified, {"/sys/fs/cgroup/a/cpu.max", "50000 100000\n"}}), 1);
  for (const auto &[quota, threads] : {std::pair("100000\n", 1), std::pair("-1\n", 2)}) {
    EXPECT_EQ(threads_in_container({{"/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/docker/1\n"},
                                    {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", quota},
                                    {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
              threads);
  }
  for (const char *const groups : {"4:cpu,cpuacct:/docker/1/sub\n", "4:cpuacct,cpu:/sub\n"}) {
    EXPECT_EQ(
        threads_in_container({{"/proc/self/cgroup", groups},
                              {"/sys/fs/cgroup/cpu,cpuacct/sub/cpu.cfs_quota_us", "100000\n"},
                              {"/sys/fs/cgroup/cpu,cpuacct/sub/cpu.cfs_period_us", "100000\n"}}),
        1);
  }
  // A group of the same name elsewhere is not ours.
  EXPECT_EQ(threads_in_container({unified,
                                  {"/sys/fs/cgroup/a/b/cpu.max", "max 100000\n"},
                                  {"/sys/fs/cgroup/b/cpu.max", "50000 100000\n"}}),
            2);
}
#endif

TEST_F(Threads, PlanesAreShared) {
  const Bytes image(threaded_bytes / 2);
  std::vector<std::uint16_t> coordinates(image.size(), 9);
  simdgray_set_threads(3);
  ASSERT_EQ(simdgray::decode_planes({}, std::vector{image.data()}, std::vector{image.data()},
                                    coordinates),
            SIMDGRAY_OK);
  EXPECT_EQ(std::ranges::max(coordinates), 0);
  EXPECT_EQ(threads_asked_for, 2);
}

TEST_F(Threads, SchemasAreSharedUnlessTheyHaveAFrom) {
  const Bytes stream(2 * threaded_bytes);
  std::vector<std::int64_t> column(stream.size() / 8);
  simdgray_set_threads(3);
  for (const auto &[rest, threads] :
       {std::pair("gray t 9:0 zero 0x100000000", 2),
        {"keep 0 = 0; gray t 9:0 zero 0x100000000", 2},
        {"frame 64 offset 0 count 8; channels 4; gray t 9:0 zero 0x100000000", 2},
        {"channels 4; gray t 9:0 unwrap", 2},
        {"sync 63 = 0; gray t 9:0 unwrap", 2},
        {"gray t 9:0 from 63 = 0 unwrap", 0}}) {
    simdgray::reader reader((std::string("record 8 bytes;") + rest).c_str());
    std::size_t rows = 0;
    threads_asked_for = 0;
    EXPECT_EQ(reader.read(stream, std::tie(column), rows), SIMDGRAY_OK);
    EXPECT_EQ(rows, column.size());
    EXPECT_EQ(threads_asked_for, threads) << rest;
  }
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

// With glibc it is, and on macOS it is not.
constexpr bool starting_is_noexcept = noexcept(pthread_create(
    std::declval<pthread_t *>(), nullptr, std::declval<void *(*)(void *)>(), nullptr));

// Stands before the system's function, to count threads and to refuse them. It returns only when
// the thread runs, as the caller would otherwise do all of a short call's work alone.
extern "C" __attribute__((visibility("default"))) int
pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
               void *argument) noexcept(starting_is_noexcept) {
  ++threads_asked_for;
  // A sanitizer linked into this program has to see the call too.
  void *const sanitizer = dlsym(RTLD_DEFAULT, "__interceptor_pthread_create");
  const auto create = reinterpret_cast<decltype(&pthread_create)>(
      sanitizer != nullptr ? sanitizer : dlsym(RTLD_NEXT, "pthread_create"));
  if (threads_left-- <= 0) {
    return EAGAIN;
  }
  struct Start {
    void *(*run)(void *);
    void *argument;
    std::atomic<bool> has_begun = false;
  } start{run, argument};
  const auto enter = [](void *given) {
    Start &own = *static_cast<Start *>(given);
    const auto [function, its_argument] = std::pair(own.run, own.argument);
    own.has_begun = true;
    return function(its_argument);
  };
  const int error = create(thread, attributes, enter, &start);
  while (error == 0 && !start.has_begun) {
    std::this_thread::yield();
  }
  return error;
}
