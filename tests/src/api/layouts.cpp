// Records with known answers: common mistakes, real devices and captures.
#include "reference.hpp"
#include "support.hpp"

#include <fstream>
#include <iterator>

namespace {

SUITE_ON_EACH_BACKEND(KnownRecords);

using simdgray::layout;
using Positions = std::vector<std::int64_t>;

Bytes little_endian(std::uint64_t word, std::size_t size) {
  Bytes bytes;
  for (std::size_t i = 0; i < size; ++i) {
    bytes.push_back(static_cast<std::uint8_t>(word >> (8 * i)));
  }
  return bytes;
}

// Alone, which is copied to the stack, and repeated, which is read where it lies.
void expect_value(const layout &format, const Bytes &record, std::int64_t value,
                  std::uint8_t fault = 0) {
  for (const std::size_t n : {std::size_t{1}, std::size_t{600}}) {
    Bytes records;
    for (std::size_t i = 0; i < n; ++i) {
      std::ranges::copy(record, std::back_inserter(records));
    }
    Positions values(n);
    Bytes each(n);
    simdgray::faults faults{0, 0, each.data()};
    EXPECT_EQ(simdgray::decode_records(format, records, values, &faults),
              fault != 0 ? SIMDGRAY_FAULTY : SIMDGRAY_OK);
    EXPECT_EQ(values, Positions(n, value));
    EXPECT_EQ(each, Bytes(n, fault));
  }
}

TEST_P(KnownRecords, CommonMistakes) {
  expect_value({.bits = 6}, {32}, 63);
  expect_value({.bits = 12}, {0x05, 0x10}, 6);
  expect_value({.bits = 13, .shift = 2, .flags = SIMDGRAY_BIG_ENDIAN}, {0x80, 0x14}, 6);
  expect_value({.bits = 24}, little_endian(0x1800, 4), 4096);
  expect_value({.bits = 24}, little_endian(0xC00000, 4), 8388608);
  expect_value({.bits = 24, .flags = SIMDGRAY_SIGNED}, little_endian(0xC00000, 4), -8388608);
  expect_value({.bits = 9, .steps = 360}, {0x6A, 0x00}, 0);
  expect_value({.bits = 9, .steps = 360}, {0x6A, 0x01}, 359);
  expect_value({.bits = 9, .steps = 360}, {0, 0}, -76, SIMDGRAY_FAULT_RANGE);
  expect_value({.bits = 12, .zero = 2048}, {0x00, 0x0C}, 0);
  expect_value({.bits = 12, .zero = 2048}, {0x00, 0x00}, -2048);
  expect_value({.bits = 12, .zero = 2048}, {0x00, 0x08}, 2047);
  expect_value({.bits = 8, .invert = 0xFF}, {0xF8}, 5);
}

TEST_P(KnownRecords, SignedAnglesLieWithinHalfATurnOfHome) {
  constexpr std::uint64_t flags = SIMDGRAY_SIGNED | SIMDGRAY_WRAP;
  const layout shaft{.bits = 13, .flags = flags, .zero = 200};
  expect_value(shaft, little_endian(6244, 2), 3967);
  expect_value(shaft, little_endian(0, 2), -200);
  expect_value(shaft, little_endian(simdgray_to_gray(4295), 2), 4095);
  expect_value(shaft, little_endian(simdgray_to_gray(4296), 2), -4096);
  expect_value({.bits = 9, .flags = flags, .steps = 360}, {0x6A, 0x01}, -1);
  expect_value({.bits = 9, .flags = flags, .steps = 360, .zero = 180}, {0x6A, 0x00}, -180);
}

TEST_P(KnownRecords, AByteIsNotSigned) {
  const Bytes record{0xC0};
  std::int8_t as_signed[] = {0};
  std::uint8_t as_unsigned[] = {0};
  EXPECT_EQ(simdgray::decode_records({.bits = 8}, record, as_signed), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(simdgray::decode_records({.bits = 8}, record, as_unsigned), SIMDGRAY_OK);
  EXPECT_EQ(as_signed[0], 0);
  EXPECT_EQ(as_unsigned[0], 128);
}

TEST_P(KnownRecords, Devices) {
  const layout ssi{
      .bits = 24, .shift = 1, .word_bytes = 4, .flags = SIMDGRAY_BIG_ENDIAN, .status_mask = 1};
  expect_value(ssi, {0x00, 0x00, 0x30, 0x00}, 4096);
  expect_value(ssi, {0x00, 0x00, 0x30, 0x01}, 4096, SIMDGRAY_FAULT_STATUS);
  const auto among_ones = [](std::uint64_t value, unsigned bits, unsigned shift, std::size_t size) {
    const std::uint64_t others = ~(((std::uint64_t{1} << bits) - 1) << shift);
    return little_endian(reference::encode(value) << shift | others, size);
  };
  expect_value({.bits = 28, .shift = 6}, among_ones(1999 << 17 | 123456, 28, 6, 8),
               1999 << 17 | 123456);
  expect_value({.bits = 14, .zero = 8192}, among_ones(8000, 14, 0, 2), -192);
  expect_value({.bits = 14, .shift = 14, .word_bytes = 6}, among_ones(12345, 14, 14, 6), 12345);
  expect_value({.bits = 16, .shift = 30, .word_bytes = 8}, among_ones(54321, 16, 30, 8), 54321);
}

Positions track(const layout &format, const Bytes &records) {
  Positions positions(records.size() / format.record_size());
  simdgray::tracker tracker{};
  EXPECT_GE(simdgray::track_records(format, tracker, records, positions), SIMDGRAY_OK);
  return positions;
}

TEST_P(KnownRecords, Wrapping) {
  EXPECT_EQ(track({.bits = 32}, {0, 0, 0, 0x40, 0, 0, 0, 0xC0}),
            (Positions{2147483647, 2147483648}));
  EXPECT_EQ(track({.bits = 9, .steps = 360}, {0x6B, 1, 0x6A, 1, 0x6A, 0, 0x6B, 0}),
            (Positions{358, 359, 360, 361}));
  EXPECT_EQ(track({.bits = 2}, {0, 1, 3, 2, 0, 2, 3, 1, 0, 2}),
            (Positions{0, 1, 2, 3, 4, 3, 2, 1, 0, -1}));
}

TEST_P(KnownRecords, ACounterWithLongGaps) {
  EXPECT_EQ(track({.bits = 16, .flags = SIMDGRAY_FORWARD}, {0x56, 0x00, 0xF6, 0xD2, 0x96, 0x24}),
            (Positions{100, 40100, 80100}));
}

TEST_P(KnownRecords, SymbolsOffsetByOne) {
  const layout symbols{.bits = 7, .flags = SIMDGRAY_WRAP, .zero = -1};
  expect_value(symbols, {0x40}, 0);
  Bytes record{0};
  EXPECT_EQ(simdgray::encode_records(symbols, Bytes{0}, record), SIMDGRAY_OK);
  EXPECT_EQ(record, Bytes{0x40});
}

TEST_P(KnownRecords, AHomedDial) {
  const layout dial{.bits = 9, .flags = SIMDGRAY_WRAP, .steps = 360, .zero = 350};
  expect_value(dial, {0x6A, 0x00}, 10);
  expect_value(dial, {0x6A, 0x01}, 9);
  expect_value(dial, {0, 0}, -76 - 350, SIMDGRAY_FAULT_RANGE);
  EXPECT_EQ(track(dial, {0x6A, 0x00, 0x6A, 0x01}), (Positions{10, 9}));
}

// The answers list the samples at which the reading changes, all but the last of them.
void expect_capture(const std::string &name, const layout &format) {
  const std::string path = SIMDGRAY_TEST_DATA "/captures/" + name;
  std::ifstream file(path + ".bin", std::ios::binary);
  std::ifstream answers(path + ".expected.csv");
  if (!file || !answers) {
    skip_for_lack_of(path);
    return;
  }
  const Bytes samples(std::istreambuf_iterator<char>(file), {});
  Bytes values(samples.size());
  ASSERT_EQ(simdgray::decode_records(format, samples, values), SIMDGRAY_OK);
  Positions positions = track(format, samples);

  Bytes expected_values;
  Positions expected_positions;
  std::string header;
  std::getline(answers, header);
  std::size_t sample = 0;
  int value = 0;
  std::int64_t count = 0;
  const auto hold_until = [&](std::size_t end) {
    expected_values.resize(end, static_cast<std::uint8_t>(value));
    expected_positions.resize(end, values[0] + count);
  };
  for (char comma = 0; answers >> sample;) {
    hold_until(sample);
    answers >> comma >> value >> comma >> count;
  }
  hold_until(sample + 1);
  ASSERT_GT(sample, samples.size() * 99 / 100);
  values.resize(sample + 1);
  positions.resize(sample + 1);
  EXPECT_EQ(values, expected_values);
  EXPECT_EQ(positions, expected_positions);
}

TEST_P(KnownRecords, AbsoluteEncoderCapture) { expect_capture("absolute-8bit", {.bits = 8}); }
TEST_P(KnownRecords, QuadratureCapture) { expect_capture("quadrature", {.bits = 2}); }
TEST_P(KnownRecords, MouseCapture) { expect_capture("mouse-x", {.bits = 2, .shift = 1}); }

} // namespace
