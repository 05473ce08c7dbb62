// Running a test on each backend, in buffers that fault when overrun.
#pragma once

#include <simdgray/simdgray.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <random>
#include <span>
#include <string>
#include <vector>

#include <sys/mman.h>
#include <unistd.h>

using Bytes = std::vector<std::uint8_t>;
using Random = std::mt19937_64;

class OnEachBackend : public testing::TestWithParam<std::string> {
protected:
  void SetUp() override {
    if (simdgray_backend_supported(GetParam().c_str()) == 0) {
      GTEST_SKIP() << "this CPU cannot run " << GetParam();
    }
    ASSERT_EQ(simdgray_set_backend(GetParam().c_str()), SIMDGRAY_OK);
  }
  void TearDown() override { simdgray_set_threads(1); }

  Random random{20260101};
};

inline std::vector<std::string> backend_names() {
  std::vector<std::string> names;
  for (std::size_t i = 0; simdgray_backend_name(i) != nullptr; ++i) {
    names.emplace_back(simdgray_backend_name(i));
  }
  return names;
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SUITE_ON_EACH_BACKEND(Suite)                                                               \
  using Suite = OnEachBackend;                                                                     \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(backend_names()),                            \
                           [](const auto &test) { return test.param; })
// NOLINTEND(bugprone-macro-parentheses)

// Real data lies beside the checkout. A strict run allows all of it to be absent, but not a part.
inline void skip_for_lack_of(const std::string &path) {
  const char *const strict = std::getenv("SIMDGRAY_STRICT");
  if (strict != nullptr && strict == std::string_view("ON") &&
      std::filesystem::exists(SIMDGRAY_TEST_DATA)) {
    FAIL() << path << " is absent";
  }
  GTEST_SKIP() << path << " is absent";
}

void for_each_width(auto test) {
  test(std::uint8_t{});
  test(std::uint16_t{});
  test(std::uint32_t{});
  test(std::uint64_t{});
}

template <class T = std::uint8_t>
std::vector<T> random_values(Random &random, std::size_t count) {
  std::vector<T> values(count);
  for (T &value : values) {
    value = static_cast<T>(random());
  }
  return values;
}

template <class T>
Bytes bytes_of(const std::vector<T> &values, std::size_t count = SIZE_MAX) {
  const auto *const first = reinterpret_cast<const std::uint8_t *>(values.data());
  return {first, first + std::min(count, values.size()) * sizeof(T)};
}

// The first n values of an endless repetition.
template <class T>
Bytes repeated(const std::vector<T> &period, std::size_t n) {
  Bytes bytes(n * sizeof(T));
  for (std::size_t i = 0; i < n; i += period.size()) {
    std::memcpy(&bytes[i * sizeof(T)], period.data(), std::min(period.size(), n - i) * sizeof(T));
  }
  return bytes;
}

// Memory between two pages that cannot be touched.
class Guarded {
public:
  enum class Edge : std::uint8_t { low, high };

  explicit Guarded(std::size_t capacity) : size_((capacity / page_ + 2) * page_) {
    void *const all =
        mmap(nullptr, size_ + 2 * page_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    begin_ = static_cast<std::uint8_t *>(all) + page_;
    if (all == MAP_FAILED || mprotect(begin_, size_, PROT_READ | PROT_WRITE) != 0) {
      throw std::bad_alloc();
    }
  }
  ~Guarded() { munmap(begin_ - page_, size_ + 2 * page_); }
  Guarded(const Guarded &) = delete;
  Guarded &operator=(const Guarded &) = delete;

  // Puts `content` at `gap` bytes from a guard page, with a pattern around it.
  template <class T = std::uint8_t>
  T *place(const Bytes &content, Edge edge, std::size_t gap = 0) {
    length_ = content.size();
    at_ = edge == Edge::low ? gap : size_ - gap - length_;
    const std::span<std::uint8_t> around = surroundings();
    std::memset(around.data(), pattern, around.size());
    std::copy(content.begin(), content.end(), begin_ + at_);
    return reinterpret_cast<T *>(begin_ + at_);
  }

  // Whether what was placed now equals `expected`, and the pattern is intact.
  [[nodiscard]] testing::AssertionResult holds(const Bytes &expected) const {
    const std::span<std::uint8_t> around = surroundings();
    const std::ptrdiff_t before = begin_ + at_ - around.data();
    Bytes whole(around.size(), pattern);
    std::copy(expected.begin(), expected.end(), whole.begin() + before);
    if (expected.size() == length_ && std::memcmp(whole.data(), around.data(), whole.size()) == 0) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure()
           << "first wrong byte at "
           << std::ranges::mismatch(whole, around).in1 - whole.begin() - before << " of "
           << length_;
  }

private:
  [[nodiscard]] std::span<std::uint8_t> surroundings() const {
    constexpr std::size_t margin = 128;
    return {begin_ + at_ - std::min(at_, margin), begin_ + std::min(size_, at_ + length_ + margin)};
  }

  static constexpr std::uint8_t pattern = 0xA5;
  std::size_t page_ = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  std::size_t size_;
  std::uint8_t *begin_;
  std::size_t at_ = 0;
  std::size_t length_ = 0;
};

constexpr Guarded::Edge both_edges[] = {Guarded::Edge::low, Guarded::Edge::high};

template <class T>
constexpr auto c_encode = simdgray::detail::for_width<T>(simdgray_encode_u8, simdgray_encode_u16,
                                                         simdgray_encode_u32, simdgray_encode_u64);
template <class T>
constexpr auto c_decode = simdgray::detail::for_width<T>(simdgray_decode_u8, simdgray_decode_u16,
                                                         simdgray_decode_u32, simdgray_decode_u64);
