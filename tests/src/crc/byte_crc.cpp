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

TEST_P(KnownCrcs, OverBytesTakeAllThatLieBeforeThem) {
  expect_crc("record 8 bytes; crc 63:32 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF "
             "reflected; plain m 31:0",
             0x5500AA0F, {0x0F, 0xAA, 0x00, 0x55, 0x87, 0xB2, 0xC9, 0xB6});
  expect_crc("record 6 bytes big-endian; crc 15:0 poly 0x11021 init 0xFFFF; plain m 47:16",
             0x0FAA0055, {0x0F, 0xAA, 0x00, 0x55, 0x20, 0x23});
}

// The message is followed by its own CRC, so the CRC of both is the polynomial's residue.
TEST_P(KnownCrcs, OfAnySizeLeaveTheResidue) {
  for (std::size_t size = 1; size < 700; size += size < 320 ? 1 : 13) {
    const Bytes message = random_values(random, size);
    for (const bool is_reflected : {false, true}) {
      std::ostringstream schema;
      schema << "frame " << size + 4 << " offset 0 count " << size << "; plain v 7:0; record 1 byte"
             << (is_reflected ? "" : " big-endian")
             << "; crc t31:0 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF"
             << (is_reflected ? " reflected" : "");
      Bytes frame(size + 4);
      ASSERT_EQ(simdgray::writer(schema.str()).write(std::tie(message), frame), SIMDGRAY_OK);
      std::uint32_t held = UINT32_MAX;
      for (std::size_t bit = 0; bit < 8 * frame.size(); ++bit) {
        const bool in = reference::bit(frame[bit / 8], is_reflected ? bit % 8 : 7 - bit % 8);
        held = held << 1 ^ (in != reference::bit(held, 31) ? 0x04C11DB7 : 0);
      }
      ASSERT_EQ(held, 0xC704DD7B) << schema.str();
    }
  }
}

TEST(Crcs, AndTrailersThatAreRefused) {
  const std::pair<std::string, const char *> cases[] = {
      {"plain t t0", "line 2: t0 is a bit of a trailer, but there is no frame"},
      {"frame offset 1; plain t t0", "an open frame has none"},
      {"frame 4 offset 1 count 1; plain t t8", "beyond the trailer, which has 8 bits"},
      {"frame 4 offset 1 count 1; plain t t0,h0", "both the header and the trailer"},
      {"frame 5000 offset 1 count 1; plain t t0", "at most 4096 bytes"},
      {"frame 1048578 offset 1 count 524288; plain t t0", "at most 1 MiB"},
      {"frame offset 4 length h20:0 trailer 1; plain t t0", "list fewer bits, or add a sync"},
      {"frame offset 1 length t7:0 trailer 1", "length takes only bits of the header"},
      {"crc 15:9 poly 0x107", "must be the CRC of 8 bits"},
      {"crc 7:0 poly 0x107", "no byte lies before the CRC"},
      {"crc 15:8 poly 0x107 skip 1", "skip leaves no byte"},
      {"crc 15:9,9 poly 0x107", "listed twice"},
      {"crc 15:0 poly 0x107 reflected", "list only the CRC's bits"},
      {"sync crc 15:0 poly 0x107", "list only the CRC's bits"},
      {"frame 20 offset 9 count 1; crc h71:39 poly 0x200000001", "at most 32 bits"},
      {"frame 4 offset 1 count 1; sync crc 15:8 poly 0x107",
       "only bits of the header or the trailer"},
      {"frame 4 offset 1 count 1; crc t3:0,11:8 poly 0x107", "the trailer alone"},
      {"allow all", "expected gaps"}};
  for (const auto &[statements, cause] : cases) {
    const std::string problem =
        simdgray::reader("record 2 bytes; index i\n" + statements).problem();
    EXPECT_TRUE(problem.starts_with("line 2: ") && problem.find(cause) != std::string::npos)
        << statements << ": " << problem;
  }
  EXPECT_FALSE(simdgray::reader("record 20 bits; index i; crc 19:12 poly 0x107"));
  EXPECT_STREQ(simdgray::writer("record 2 bytes; crc 15:8 poly 0x107\nplain a 8:0").problem(),
               "line 2: this takes a bit of the CRC on line 1, which the writer sets, so it cannot "
               "be written");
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
