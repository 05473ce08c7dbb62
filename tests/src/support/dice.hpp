// What the seeded random tests share.
#pragma once

#include "record_model.hpp"

using model::Integer;

// SIMDGRAY_TEST_LAYOUTS asks for a longer run.
inline int layout_count() {
  const char *const wanted = std::getenv("SIMDGRAY_TEST_LAYOUTS");
  return wanted != nullptr ? std::stoi(wanted) : 600;
}

class Dice {
public:
  explicit Dice(Random &random) : random_(random) {}
  std::uint64_t any() { return random_(); }
  bool one_in(std::uint64_t n) { return any() % n == 0; }
  std::uint32_t up_to(std::uint64_t most) { return static_cast<std::uint32_t>(any() % (most + 1)); }
  Integer below(Integer limit) { return any() % limit; }
  template <class T>
  T of(std::initializer_list<T> choices) {
    return choices.begin()[any() % choices.size()];
  }
  // Between a buffer and its guard page: often none, or so as to keep some alignment, or any.
  std::size_t gap(std::size_t item_size) {
    return of<std::size_t>({0, 0, 16 * up_to(3), item_size * up_to(63 / item_size), up_to(63)});
  }

private:
  Random &random_;
};

// Appends the value modulo the type's width, and returns what a reader of that type sees.
inline Integer append(Bytes &values, simdgray_type type, Integer value) {
  const std::size_t size = simdgray::size_of(type);
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t byte = std::endian::native == std::endian::little ? i : size - 1 - i;
    values.push_back(static_cast<std::uint8_t>(value >> (8 * byte)));
  }
  const Integer range = Integer{1} << (8 * size);
  const Integer wrapped = value & (range - 1);
  return type >= SIMDGRAY_I8 && wrapped >= range / 2 ? wrapped - range : wrapped;
}

inline void expect_summary(simdgray_status status, const simdgray_faults &faults,
                           const Bytes &expected) {
  const auto flagged = [](std::uint8_t bits) { return bits != 0; };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(expected, flagged));
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if(expected, flagged) - expected.begin());
  EXPECT_EQ(status, count != 0 ? SIMDGRAY_FAULTY : SIMDGRAY_OK);
  EXPECT_EQ(faults.count, count);
  EXPECT_EQ(faults.first, count != 0 ? first : SIZE_MAX);
}
