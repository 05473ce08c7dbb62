// Single values, sequences, transitions and wide numbers.
#include "reference.hpp"
#include "support.hpp"

#include <bit>

namespace {

SUITE_ON_EACH_BACKEND(Sequences);

using Codes = std::vector<std::uint64_t>;

static_assert(simdgray::to_gray(4U) == 6 && simdgray::from_gray(4U) == 7);
static_assert(simdgray::next(0b100U, 3) == 0 && simdgray::prev(0U, 3) == 0b100);
static_assert(simdgray::next(std::uint8_t{0x80}) == 0 &&
              simdgray::prev(std::uint8_t{0}, 20) == 0x80);

Codes by_reflection(unsigned bits) {
  Codes codes{0};
  for (unsigned bit = 0; bit < bits; ++bit) {
    for (std::size_t i = codes.size(); i-- != 0;) {
      codes.push_back(codes[i] | std::uint64_t{1} << bit);
    }
  }
  return codes;
}

// Flips the lowest bit, then the bit left of the lowest 1, in turn.
Codes by_flipping(unsigned bits) {
  Codes codes{0};
  while (codes.size() < std::size_t{1} << bits) {
    const std::uint64_t code = codes.back();
    codes.push_back(code ^
                    (codes.size() % 2 != 0 ? 1U : std::uint64_t{2} << std::countr_zero(code)));
  }
  return codes;
}

TEST_P(Sequences, MatchBothClassicConstructions) {
  for_each_width([]<class T>(T) {
    for (unsigned bits = 1; bits <= std::min<std::size_t>(8 * sizeof(T), 16); ++bits) {
      std::vector<T> narrow(std::size_t{1} << bits);
      ASSERT_EQ(simdgray::sequence(0, narrow), SIMDGRAY_OK);
      const Codes codes(narrow.begin(), narrow.end());
      ASSERT_EQ(codes, by_reflection(bits));
      ASSERT_EQ(codes, by_flipping(bits));
      for (std::size_t i = 0; i < codes.size(); ++i) {
        ASSERT_EQ(std::popcount(codes[i] ^ codes[(i + 1) % codes.size()]), 1);
      }
    }
  });
}

TEST_P(Sequences, WrapAtEachWidthAtAnyLength) {
  Guarded out(1024);
  for_each_width([&]<class T>(T) {
    for (std::size_t n = 0; n <= 700 / sizeof(T); ++n) {
      const auto first = static_cast<T>(n % 2 == 0 ? 0 - n / 2 : random());
      std::vector<T> expected(n);
      for (std::size_t i = 0; i < n; ++i) {
        expected[i] = reference::encode(static_cast<T>(first + i));
      }
      const auto generate =
          simdgray::detail::for_width<T>(simdgray_sequence_u8, simdgray_sequence_u16,
                                         simdgray_sequence_u32, simdgray_sequence_u64);
      for (const Guarded::Edge edge : both_edges) {
        ASSERT_EQ(generate(first, out.place<T>(Bytes(n * sizeof(T)), edge, n % 3), n), SIMDGRAY_OK);
        ASSERT_TRUE(out.holds(bytes_of(expected)))
            << n << " values of " << 8 * sizeof(T) << " bits";
      }
    }
  });
}

TEST_P(Sequences, TransitionsNameTheBitThatChanges) {
  constexpr std::size_t longest = 70001;
  Guarded out(longest);
  for (std::size_t round = 0; round <= 600; ++round) {
    const std::size_t n = round < 600 ? round : longest;
    // Across each power of two, and 2^64.
    const std::uint64_t first = (std::uint64_t{2} << (round % 64)) - random() % (n + 1);
    Bytes expected;
    for (std::uint64_t i = first; i != first + n; ++i) {
      expected.push_back(static_cast<std::uint8_t>(
          std::countr_zero(reference::encode(i) ^ reference::encode(i + 1))));
    }
    ASSERT_EQ(simdgray::transitions(first, {out.place(Bytes(n), both_edges[round % 2]), n}),
              SIMDGRAY_OK);
    ASSERT_TRUE(out.holds(expected)) << n << " from " << first;
  }
}

TEST_P(Sequences, WideNumbersCarryBetweenLimbs) {
  Guarded in(1024);
  Guarded out(1024);
  for (std::size_t round = 0; round < 300; ++round) {
    const std::size_t limbs = round / 3;
    Codes code = round % 3 == 0 ? Codes(limbs) : random_values<std::uint64_t>(random, limbs);
    if (round % 3 == 0 && limbs != 0) {
      code.back() = 1; // decodes to ones all the way down
    }
    Codes value(limbs);
    std::uint64_t odd = 0;
    for (std::size_t bit = 64 * limbs; bit-- != 0;) {
      odd ^= reference::bit(code[bit / 64], bit % 64);
      value[bit / 64] |= odd << (bit % 64);
    }
    const auto expect = [&](auto convert, const Codes &from, const Codes &to) {
      const Guarded::Edge edge = both_edges[round % 2];
      ASSERT_EQ(convert(in.place<std::uint64_t>(bytes_of(from), edge),
                        out.place<std::uint64_t>(Bytes(8 * limbs), edge), limbs),
                SIMDGRAY_OK);
      EXPECT_TRUE(out.holds(bytes_of(to))) << limbs << " limbs";
      auto *const both = out.place<std::uint64_t>(bytes_of(from), edge, round % 5);
      ASSERT_EQ(convert(both, both, limbs), SIMDGRAY_OK);
      EXPECT_TRUE(out.holds(bytes_of(to))) << limbs << " limbs, in place";
    };
    expect(simdgray_decode_wide, code, value);
    expect(simdgray_encode_wide, value, code);
  }
}

TEST(SingleValues, MatchTheReference) {
  Random random(1);
  for (const std::uint64_t x : random_values<std::uint64_t>(random, 1000)) {
    ASSERT_EQ(simdgray_to_gray(x), reference::encode(x));
    ASSERT_EQ(simdgray_from_gray(x), reference::decode(x));
  }
}

TEST(SingleValues, NextAndPrevWalkTheCycle) {
  for (unsigned bits = 1; bits <= 10; ++bits) {
    const Codes codes = by_reflection(bits);
    for (std::size_t i = 0; i < codes.size(); ++i) {
      const std::uint64_t following = codes[(i + 1) % codes.size()];
      ASSERT_EQ(simdgray_next(codes[i], bits), following);
      ASSERT_EQ(simdgray_prev(following, bits), codes[i]);
    }
  }
  for (unsigned bits = 1; bits <= 64; ++bits) {
    EXPECT_EQ(simdgray_next(std::uint64_t{1} << (bits - 1), bits), 0U);
    EXPECT_EQ(simdgray_prev(0, bits), std::uint64_t{1} << (bits - 1));
  }
}

TEST(SingleValues, NextAndPrevTakeAnyArgument) {
  EXPECT_EQ(simdgray_next(0b1011, 3), 0b010U);
  EXPECT_EQ(simdgray_prev(0b1011, 3), 0b001U);
  EXPECT_EQ(simdgray_next(5, 0), 0U);
  EXPECT_EQ(simdgray_prev(5, 0), 0U);
  EXPECT_EQ(simdgray_prev(0, 65), std::uint64_t{1} << 63);
  EXPECT_EQ(simdgray_next(std::uint64_t{1} << 63, UINT32_MAX), 0U);
}

TEST(Arguments, BadSequencesAreRefused) {
  std::uint32_t out = 9;
  EXPECT_EQ(simdgray_sequence_u32(0, nullptr, 0), SIMDGRAY_OK);
  EXPECT_EQ(simdgray_sequence_u32(0, nullptr, 1), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(simdgray_sequence_u32(0, &out, SIZE_MAX / 4 + 2), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(simdgray_transitions(0, nullptr, 1), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(out, 9U);
}

} // namespace
