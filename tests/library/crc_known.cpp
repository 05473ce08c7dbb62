// CRCs against their published check values, read and written.
#include "schema_support.hpp"

#include <sstream>

namespace {

SUITE_ON_EACH_BACKEND(KnownCrcs);

Bytes big_endian(std::uint64_t number, std::size_t size) {
  Bytes bytes;
  while (size-- != 0) {
    bytes.push_back(static_cast<std::uint8_t>(number >> 8 * size));
  }
  return bytes;
}

// The record must be written so and pass, and fail with any one bit wrong.
void expect_crc(const std::string &schema, std::uint32_t message, const Bytes &record) {
  SCOPED_TRACE(schema);
  std::vector<std::uint32_t> values{message};
  Bytes stream(record.size());
  simdgray::writer writer(schema);
  ASSERT_EQ(writer.write(std::tie(values), stream), SIMDGRAY_OK) << writer.problem();
  EXPECT_EQ(stream, record) << message;
  Bytes expected{0};
  for (std::size_t bit = 0; bit < 8 * record.size(); ++bit) {
    stream.insert(stream.end(), record.begin(), record.end());
    stream[stream.size() - 1 - bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
    expected.push_back(SIMDGRAY_FAULT_PARITY);
  }
  Bytes each(expected.size());
  simdgray::faults faults{0, 0, each.data()};
  EXPECT_EQ(simdgray::reader(schema).append(stream, std::tie(values), &faults), SIMDGRAY_FAULTY);
  EXPECT_EQ(each, expected) << message;
}

// From AUTOSAR's Specification of CRC Routines.
TEST_P(KnownCrcs, AreThoseOfAutosar) {
  const std::pair<std::uint32_t, unsigned> messages[] = {
      {0, 4}, {0xF20183, 3}, {0x0FAA0055, 4}, {0x00FF5511, 4}, {0x926B55, 3}, {0xFFFFFFFF, 4}};
  const std::tuple<const char *, unsigned, std::vector<std::uint32_t>> crcs[] = {
      {"poly 0x11D init 0xFF invert 0xFF", 1, {0x59, 0x37, 0x79, 0xB8, 0x8C, 0x74}},
      {"poly 0x12F init 0xFF invert 0xFF", 1, {0x12, 0xC2, 0xC6, 0x77, 0x33, 0x6C}},
      {"poly 0x11021 init 0xFFFF", 2, {0x84C0, 0xD374, 0x2023, 0xB8F9, 0x0745, 0x1D0F}}};
  for (const auto &[options, crc_bytes, values] : crcs) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto [message, message_bytes] = messages[i];
      const unsigned size = message_bytes + crc_bytes;
      std::ostringstream schema;
      schema << "record " << size << " bytes big-endian; crc " << 8 * size - 1 << ":0 " << options
             << "; plain m " << 8 * size - 1 << ":" << 8 * crc_bytes;
      expect_crc(schema.str(), message,
                 big_endian(std::uint64_t{message} << 8 * crc_bytes | values[i], size));
    }
  }
  // CRC-32 is sent with the lowest bit first.
  expect_crc("record 8 bytes; crc 0:63 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF;"
             "plain m 31:0",
             0x5500AA0F, {0x0F, 0xAA, 0x00, 0x55, 0x87, 0xB2, 0xC9, 0xB6});
}

// Bits 23:16 are in no column. They stay 0, though some of them could make the CRC right.
TEST_P(KnownCrcs, AreWrittenIntoTheirOwnBits) {
  expect_crc("record 5 bytes big-endian; crc 39:0 poly 0x11D init 0xFF invert 0xFF;"
             "plain m 39:24,15:8",
             0x0FAA55, {0x0F, 0xAA, 0x00, 0x55, 0x79});
}

TEST(Crcs, HaveAtMost256BitsInAll) {
  std::string schema = "record 8 bytes; index i";
  for (int i = 0; i < 8; ++i) {
    schema += "\nCRC 63:0 POLY 0x104C11DB7";
  }
  EXPECT_TRUE(simdgray::reader(schema));
  EXPECT_STREQ(simdgray::reader(schema + "\ncrc 7:0 poly 3").problem(),
               "line 10: the CRCs have more than the limit of 256 bits in all");
}

} // namespace
