// Arrays of each width against the definition, at every length and alignment.
#include "reference.hpp"
#include "support.hpp"

#include <array>
#include <numeric>

namespace {

SUITE_ON_EACH_BACKEND(Arrays);

template <class T>
std::vector<T> each(std::vector<T> values, T (*convert)(T)) {
  std::ranges::transform(values, values.begin(), convert);
  return values;
}

template <class T>
void expect_reference(const std::vector<T> &values) {
  std::vector<T> out(values.size());
  ASSERT_EQ(simdgray::encode(values, out), SIMDGRAY_OK);
  EXPECT_EQ(out, each(values, reference::encode<T>)) << "encoding " << 8 * sizeof(T) << " bits";
  ASSERT_EQ(simdgray::decode(values, out), SIMDGRAY_OK);
  EXPECT_EQ(out, each(values, reference::decode<T>)) << "decoding " << 8 * sizeof(T) << " bits";
}

template <class T>
void expect_every_value() {
  std::vector<T> values(std::size_t{1} << (8 * sizeof(T)));
  std::iota(values.begin(), values.end(), T{0});
  expect_reference(values);
}

TEST_P(Arrays, EveryByteAndPair) {
  expect_every_value<std::uint8_t>();
  expect_every_value<std::uint16_t>();
}

TEST_P(Arrays, EdgeAndRandomValues) {
  for_each_width([&]<class T>(T) {
    std::vector<T> values = random_values<T>(random, 5000);
    for (unsigned i = 0; i < 8 * sizeof(T); ++i) {
      const auto bit = static_cast<T>(std::uint64_t{1} << i);
      values.insert(values.end(), {bit, T(bit - 1), T(bit + 1), T(~bit), T(0 - bit)});
    }
    expect_reference(values);
  });
}

// Opt in with --gtest_also_run_disabled_tests. Encoding is checked value by value; since it is
// one-to-one, the way back checks decoding for every code.
TEST_P(Arrays, DISABLED_Every32BitValue) {
  std::vector<std::uint32_t> values(1 << 16);
  std::vector<std::uint32_t> low_codes(values.size());
  std::vector<std::uint32_t> expected(values.size());
  std::vector<std::uint32_t> out(values.size());
  std::iota(values.begin(), values.end(), 0U);
  low_codes = each(values, reference::encode<std::uint32_t>);
  for (std::uint32_t high = 0; high < 1 << 16; ++high) {
    // Each bit of the code is a sum modulo 2, so the two halves contribute separately.
    const std::uint32_t high_code = reference::encode(high << 16);
    std::iota(values.begin(), values.end(), high << 16);
    std::ranges::transform(low_codes, expected.begin(), [=](auto low) { return low ^ high_code; });
    ASSERT_EQ(simdgray::encode(values, out), SIMDGRAY_OK);
    ASSERT_EQ(out, expected);
    ASSERT_EQ(simdgray::decode(expected, out), SIMDGRAY_OK);
    ASSERT_EQ(out, values);
  }
}

template <class T>
void expect_every_length(Random &random, auto convert, T (*expected_of)(T), std::size_t vector) {
  const std::size_t longest = 14 * vector / sizeof(T); // three unrolled loops, a head and a tail
  const std::vector<T> values = random_values<T>(random, longest);
  const std::vector<T> converted = each(values, expected_of);
  Guarded in(longest * sizeof(T));
  Guarded out(longest * sizeof(T));
  for (std::size_t n = 0; n <= longest; ++n) {
    const Bytes input = bytes_of(values, n);
    const Bytes expected = bytes_of(converted, n);
    for (std::size_t gap = 0; gap < vector; ++gap) {
      for (const Guarded::Edge edge : both_edges) {
        const auto where = [&] {
          return std::to_string(n) + " values of " + std::to_string(8 * sizeof(T)) + " bits, gap " +
                 std::to_string(gap);
        };
        const T *const from = in.place<T>(input, edge);
        ASSERT_EQ(convert(from, out.place<T>(Bytes(input.size()), edge, gap), n), SIMDGRAY_OK);
        ASSERT_TRUE(out.holds(expected)) << where();
        T *const both = out.place<T>(input, edge, gap);
        ASSERT_EQ(convert(both, both, n), SIMDGRAY_OK);
        ASSERT_TRUE(out.holds(expected)) << where() << ", in place";
      }
    }
  }
}

TEST_P(Arrays, EveryLengthAtEveryAddress) {
  const std::size_t vector = GetParam().starts_with("avx512") ? 64
                             : GetParam().starts_with("avx2") ? 32
                                                              : 16;
  for_each_width([&]<class T>(T) {
    expect_every_length<T>(random, c_encode<T>, reference::encode<T>, vector);
    expect_every_length<T>(random, c_decode<T>, reference::decode<T>, vector);
  });
}

template <class T>
T one(auto convert, T value) {
  std::array<T, 100> values{};
  values.fill(value);
  EXPECT_EQ(convert(values.data(), values.data(), values.size()), SIMDGRAY_OK);
  return values[50];
}

TEST_P(Arrays, CommonMistakes) {
  EXPECT_EQ(one<std::uint16_t>(simdgray_encode_u16, 0xFFF4), 0x800E) << "an arithmetic shift";
  EXPECT_EQ(one<std::uint64_t>(simdgray_encode_u64, 0x1FFFFFFFF), 0x100000000U) << "32-bit sums";
  EXPECT_EQ(one<std::uint8_t>(simdgray_encode_u8, 4), 6) << "the directions swapped";
  EXPECT_EQ(one<std::uint8_t>(simdgray_decode_u8, 4), 7) << "the directions swapped";
}

template <class T>
void expect_refusals(simdgray_status (*convert)(const T *, T *, std::size_t)) {
  std::vector<T> buffer(20, 77);
  T *const data = buffer.data();
  EXPECT_EQ(convert(nullptr, nullptr, 0), SIMDGRAY_OK);
  EXPECT_EQ(convert(nullptr, data, 1), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(convert(data, nullptr, 1), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(convert(data, data + 9, 10), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(convert(data + 9, data, 10), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(convert(data, data, SIZE_MAX), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(convert(data, data, SIZE_MAX / 2 / sizeof(T) + 1), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(buffer, std::vector<T>(20, 77));
  EXPECT_EQ(convert(data, data + 10, 10), SIMDGRAY_OK);
  EXPECT_EQ(convert(data + 10, data, 10), SIMDGRAY_OK);
}

TEST(Arguments, BadArraysAreRefusedUntouched) {
  for_each_width([]<class T>(T) {
    expect_refusals(c_encode<T>);
    expect_refusals(c_decode<T>);
  });
  expect_refusals(simdgray_encode_wide);
  expect_refusals(simdgray_decode_wide);
}

TEST(Arguments, SpansOfAnyUnsignedType) {
  const unsigned long long codes[] = {0, 1, 3, 2};
  std::array<unsigned long long, 4> values{};
  EXPECT_EQ(simdgray::decode(codes, std::span(values).first(3)), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(simdgray::decode(codes, values), SIMDGRAY_OK);
  EXPECT_EQ(values, (std::array<unsigned long long, 4>{0, 1, 2, 3}));
}

} // namespace
