// Runs the library's tests with the engine in view.
//
//   engine_tests coverage   then fails if some kernel was never run
//   engine_tests passes     with each pass left out in turn, and then with all
//   engine_tests ways       with the thresholds lowered, so that short calls run as large ones do
#include "describe.hpp"
#include "dispatch/large.hpp"
#include "plan/schema_plan.hpp"
#include "plan/verifier.hpp"
#include "run/backends.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <fstream>
#include <sstream>

namespace simdgray::kernels {
namespace {

std::atomic<bool> has_run[kernel_count];

void run_watched(const Step &step, Byte *in, Byte *out, std::size_t count, Context &context) {
  has_run[step.kernel] = true;
  scalar_records.stages[step.kernel](step, in, out, count, context);
}

const RecordKernels watched = [] {
  RecordKernels copy = scalar_records;
  for (StageKernel &kernel : copy.stages) {
    kernel = kernel != nullptr ? run_watched : nullptr;
  }
  return copy;
}();

} // namespace
} // namespace simdgray::kernels

namespace {

using namespace simdgray;

// Every backend runs the same plans in the same seeded tests, so to watch one is enough.
class Coverage : public testing::Environment {
  void TearDown() override {
    for (unsigned number = 0; number < kernels::kernel_count; ++number) {
      EXPECT_TRUE(kernels::scalar_records.stages[number] == nullptr || kernels::has_run[number])
          << "never run: " << plan::describe_kernel(number);
    }
  }
};

class PassSkipper : public testing::EmptyTestEventListener {
  void OnTestIterationStart(const testing::UnitTest & /*tests*/, int iteration) override {
    const auto pass = static_cast<std::size_t>(iteration);
    plan::skipped_passes = pass < plan::passes().size() ? 1U << pass : ~0U;
    std::printf("without %s\n",
                pass < plan::passes().size() ? plan::passes()[pass].name : "any pass");
  }
};

// Every cache policy on one thread and on a few, and once on many. The tests choose alignment, cuts
// and in place or not.
class WayChooser : public testing::EmptyTestEventListener {
public:
  static constexpr const char *policies[] = {"in the cache", "in memory", "streaming"};
  static constexpr unsigned thread_counts[] = {1, 1, 1, 2, 3, 2, 64};

private:
  void OnTestIterationStart(const testing::UnitTest & /*tests*/, int iteration) override {
    const std::size_t policy = static_cast<std::size_t>(iteration) % std::size(policies);
    threads_ = thread_counts[iteration];
    if (threads_ == dispatch::max_tasks) { // starting so many takes long
      setenv("SIMDGRAY_TEST_LAYOUTS", "16", 1);
    }
    dispatch::thresholds = {.most_at_once = 0,
                            .fewest_to_align = 0,
                            .fewest_to_stream = 0,
                            .in_memory_bytes = policy == 0 ? SIZE_MAX : 0,
                            .streaming_bytes = policy == 2 ? 0 : SIZE_MAX,
                            .bytes_per_thread = 100,
                            .scouted_bytes = policy == 1 ? 1U << 20 : 150U};
    std::printf("%s, on up to %u threads\n", policies[policy], threads_);
  }
  void OnTestStart(const testing::TestInfo & /*test*/) override { simdgray_set_threads(threads_); }

  unsigned threads_ = 1;
};

// A line "read SCHEMA" or "write SCHEMA" is followed by its plan, which is indented.
TEST(Plans, AreAsRecorded) {
  std::ostringstream recorded;
  std::string planned;
  std::ifstream file(PLANS_FILE);
  for (std::string line; std::getline(file, line);) {
    recorded << line << '\n';
    planned += line.starts_with("  ") ? "" : line + '\n';
    if (line.starts_with("read ") || line.starts_with("write ")) {
      planned += plan::describe(line.substr(line.find(' ') + 1), line.starts_with("write"));
    }
  }
  ASSERT_FALSE(planned.empty());
  if (planned != recorded.str()) {
    std::ofstream("plans.txt") << planned;
  }
  EXPECT_EQ(planned, recorded.str())
      << "if that is meant, copy plans.txt from the test's build folder";
}

// The plan is that of docs/architecture.md, without passes: gather, test, count rows, gather,
// compact, gather, compact, compose, extract.
TEST(Plans, ThatAreBrokenAreRejected) {
  using namespace kernels;
  using Steps = std::vector<Step>;
  schema::Schema parsed;
  ASSERT_EQ(parse("record 6 bytes big-endian; keep 15 = 1; plain adc 37:28; gray bcid 27:16", 0,
                  parsed, {}),
            SIMDGRAY_OK);
  const unsigned skipped = std::exchange(plan::skipped_passes, ~0U);
  const plan::SchemaPlan valid = plan::plan_rows(parsed);
  plan::skipped_passes = skipped;
  const auto flaw_after = [&](auto change) {
    Steps steps(valid.plan.steps.begin(), valid.plan.steps.end());
    change(steps);
    plan::Plan broken = valid.plan;
    broken.steps = steps;
    const auto [step, what] = find_flaw(broken);
    return what != nullptr ? std::to_string(step) + " " + what : "none";
  };
  EXPECT_EQ(flaw_after([](Steps &) {}), "none");
  EXPECT_EQ(flaw_after([](Steps &s) { std::swap(s[3], s[4]); }),
            "3 reads what no step has written");
  EXPECT_EQ(flaw_after([](Steps &s) { s[8].in[0].bytes = 4; }), "8 reads items at another width");
  EXPECT_EQ(flaw_after([](Steps &s) { s[8].in[0].place = s[5].out[0].place; }),
            "8 reads items as another kind");
  EXPECT_EQ(flaw_after([](Steps &s) { s[0].in[0].bytes = 8; }),
            "0 reads the caller's items as others");
  EXPECT_EQ(flaw_after([](Steps &s) { std::swap(s[1], s[2]); }),
            "1 reads a bitmap that is missing, or of other items");
  EXPECT_EQ(flaw_after([](Steps &s) { s[1].each = Each::row; }),
            "1 goes over items that are not counted yet");
  EXPECT_EQ(flaw_after([](Steps &s) { s[8].out[0].bytes = 4; }),
            "8 writes items that their place cannot hold");
  EXPECT_EQ(flaw_after([](Steps &s) { s[8].begins_column = false; }),
            "8 is wrong about beginning a column");
  EXPECT_EQ(flaw_after([](Steps &s) { s.pop_back(); }), "8 leaves a column unwritten");

  plan::Plan cut = valid.plan;
  cut.steps = cut.steps.subspan(1);
  EXPECT_DEATH(verify(cut, "a pass"), "after a pass, step 0 of 8 reads what no step");
}

} // namespace

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  plan::is_verifying = true;
  const std::string_view mode = argc > 1 ? argv[1] : "";
  if (mode == "coverage") {
    run::backends[0] = &kernels::watched;
    testing::AddGlobalTestEnvironment(new Coverage);
  } else if (mode == "passes") {
    testing::GTEST_FLAG(repeat) = static_cast<int>(plan::passes().size()) + 1;
    testing::UnitTest::GetInstance()->listeners().Append(new PassSkipper);
  } else if (mode == "ways") {
    testing::GTEST_FLAG(repeat) = std::size(WayChooser::thread_counts);
    testing::UnitTest::GetInstance()->listeners().Append(new WayChooser);
  }
  return RUN_ALL_TESTS();
}
