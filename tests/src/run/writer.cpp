// Writing with known answers: small records, a real capture, and what is refused.
#include "schema_support.hpp"

#include <fstream>
#include <iterator>

namespace {

SUITE_ON_EACH_BACKEND(KnownWriting);

using Columns = std::vector<std::vector<Integer>>;

// The records, and each row's faults.
std::pair<Bytes, Bytes> written(const char *schema, const Columns &table) {
  simdgray::writer writer(schema);
  EXPECT_TRUE(writer) << writer.problem();
  std::vector<Bytes> columns(table.size());
  std::vector<const void *> starts;
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (const Integer value : table[i]) {
      append(columns[i], writer.type(i), value);
    }
    starts.push_back(columns[i].data());
  }
  Bytes each(table[0].size() * (writer.per_scan(0) ? writer.channels() : 1));
  Bytes records(writer.size(each.size()));
  simdgray::faults faults{0, 0, each.data()};
  const simdgray::status status = writer.write(starts, each.size(), records, &faults);
  expect_summary(status, faults, each);
  return {records, each};
}

TEST_P(KnownWriting, SmallRecords) {
  const std::tuple<const char *, Columns, Bytes, Bytes> cases[] = {
      {"record 6 bits big-endian; gray a 5:3; gray b 2:0", {{2, 7}, {4, 2}}, {0x7A, 0x30}, {0, 0}},
      {"record 2 bits; gray p 1:0 unwrap", {{3, 4, 5, -1}}, {0b10'01'00'10}, {0, 0, 0, 0}},
      {"record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8",
       {{4, 8192}},
       {0xAA, 0, 6, 0x55, 0xAA, 0, 0, 0x55},
       {0, SIMDGRAY_FAULT_RANGE}},
      {"record 1 byte; parity even 7:0; gray p 6:0", {{5}}, {0x87}, {0}},
      // Free bits take the least value that passes.
      {"record 2 bytes; keep 15:12 > 8; check 11:10 != 0; check 9:8 <= 2; plain p 3:0; index i",
       {{1}},
       {0x01, 0x94},
       {0}},
      // The parity bit is the highest that no test reads.
      {"record 1 byte; keep 7 = 1; parity odd 7:0; plain p 3:0", {{1, 3}}, {0xC1, 0x83}, {0, 0}},
      {"record 1 byte; keep 7:4 >= 8; parity even 7:4; plain p 3:0", {{1}}, {0x91}, {0}},
      {"record 1 byte; keep 3:0 != 5; plain p 3:0", {{4, 5}}, {4, 5}, {0, SIMDGRAY_FAULT_STATUS}},
      {"record 1 byte; parity even 3:0; plain p 3:0", {{3, 7}}, {3, 7}, {0, SIMDGRAY_FAULT_PARITY}},
      {"record 1 byte; gray p 3:0 steps 10 unwrap", {{0, 9, 10, -1}}, {2, 10, 2, 10}, {0, 0, 0, 0}},
      {"record 1 byte reversed-bits; plain p 2:0 signed", {{-1, 1}}, {0xE0, 0x80}, {0, 0}},
  };
  for (const auto &[schema, table, records, faults] : cases) {
    EXPECT_EQ(written(schema, table), std::pair(records, faults)) << schema;
  }
}

TEST_P(KnownWriting, FramesAndChannels) {
  constexpr std::uint8_t status = SIMDGRAY_FAULT_STATUS;
  constexpr std::uint8_t range = SIMDGRAY_FAULT_RANGE;
  const std::tuple<const char *, Columns, Bytes, Bytes> cases[] = {
      {"frame 8 offset 2 count 4; record 12 bits big-endian; channels 4; plain id h15:0; gray v "
       "11:0",
       {{7, 8}, {0, 1, 2, 3, 4, 5, 6, 7}},
       {0, 7, 0x00, 0x00, 0x01, 0x00, 0x30, 0x02, 0, 8, 0x00, 0x60, 0x07, 0x00, 0x50, 0x04},
       Bytes(8)},
      {"frame 5 offset 2 count 3; record 3 bits; sync h7:0 = 0xAA; plain id h11:8; plain v 2:0",
       {{1, 1, 2, 16, 16, 16}, {7, 7, 7, 1, 0, 8}},
       {0xAA, 1, 0xFF, 1, 0, 0xAA, 0, 1, 0, 0},
       {0, 0, status, range, range, range}},
      {"frame 5 offset 1 count 4; record 1 byte; channels 2; plain id h7:0; plain v 7:0",
       {{5, 6}, {1, 2, 3, 4}},
       {5, 1, 2, 3, 4},
       {0, 0, status, status}},
  };
  for (const auto &[schema, table, records, faults] : cases) {
    EXPECT_EQ(written(schema, table), std::pair(records, faults)) << schema;
  }
}

// The buffers for headers and trailers are used many times, and most of their bytes are never
// written. A CRC with the polynomial x^8 + 1 is the XOR of the bytes before it.
TEST_P(KnownWriting, ManyFramesWithLongHeadersAndTrailers) {
  constexpr std::size_t frames = 700;
  constexpr std::size_t trailer = 40;
  constexpr std::size_t faulty = 611;
  for (const std::size_t header : {67U, 1000U, 4096U, 9000U}) {
    for (const bool has_crc : {false, true}) {
      const std::string schema =
          "frame " + std::to_string(header + 2 + trailer) + " offset " + std::to_string(header) +
          " count 2; record 1 byte; plain v 7:0; plain id h279:272; plain tail t167:160; "
          "sync h151:144 = 0x5A" +
          (has_crc ? "; crc h535:528 poly 0x101" : "");
      Columns table(3);
      Bytes expected;
      Bytes faults(2 * frames);
      for (std::size_t i = 0; i < frames; ++i) {
        const auto id = static_cast<std::uint8_t>(i * 7);
        const auto tail = static_cast<std::uint8_t>(i * 11);
        table[0].insert(table[0].end(), {1, 2});
        table[1].insert(table[1].end(), {id, id});
        table[2].insert(table[2].end(), {tail, i == faulty ? tail ^ 1 : tail});
        Bytes frame(header + 2 + trailer);
        frame[18] = 0x5A;
        frame[34] = id;
        frame[66] = has_crc ? 0x5A ^ id : 0;
        frame[header] = 1;
        frame[header + 1] = 2;
        frame[header + 2 + 20] = tail;
        expected.insert(expected.end(), frame.begin(), frame.end());
      }
      faults[2 * faulty + 1] = SIMDGRAY_FAULT_STATUS;
      EXPECT_TRUE(written(schema.c_str(), table) == std::pair(expected, faults)) << schema;
    }
  }
}

TEST(Writing, TakesOnlyWholeFramesAndScans) {
  const Bytes values(6);
  Bytes out(99);
  for (const std::string rest : {"channels 4", "frame 9 offset 1 count 4"}) {
    simdgray::writer writer("record 1 byte; plain v 7:0;" + rest);
    EXPECT_EQ(writer.write(std::tie(values), out), SIMDGRAY_ERROR_SIZE);
  }
  simdgray::writer writer(
      "frame 7 offset 1 count 6; record 1 byte; channels 3; plain id h7:0; plain v 7:0");
  const Bytes ids(2);
  EXPECT_EQ(writer.channels(), 3U);
  EXPECT_EQ(writer.write(std::tie(ids, values), out), SIMDGRAY_OK);
  EXPECT_EQ(writer.write(std::tie(values, values), out), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(writer.size(SIZE_MAX), SIZE_MAX);
}

TEST(Writer, TakesThousandsOfOverlappingTestsAndParities) {
  std::string schema = "record 4096 bytes; plain v 7:0";
  for (int low = 16; low < 16 * 1000; low += 16) {
    schema += ";keep " + std::to_string(low + 63) + ":" + std::to_string(low) + ">1";
  }
  // Each of these has a bit of its own only once the next has been given one.
  for (int low = 20000; low < 21000; ++low) {
    schema +=
        ";parity odd " + std::to_string(low) + "," + std::to_string(low == 20000 ? 0 : low - 1);
  }
  simdgray::writer writer(schema);
  std::vector<std::uint8_t> values{7, 8};
  Bytes records(writer.size(values.size()));
  ASSERT_EQ(writer.write(std::tie(values), records), SIMDGRAY_OK) << writer.problem();
  std::vector<std::uint8_t> back;
  EXPECT_EQ(simdgray::reader(schema).append(records, std::tie(back)), SIMDGRAY_OK);
  EXPECT_EQ(back, values);
}

TEST_P(KnownWriting, Vmm3CaptureComesBackAsItWas) {
  const std::string path = SIMDGRAY_TEST_DATA "/packets/vmm3.bin";
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    skip_for_lack_of(path);
    return;
  }
  const Bytes stream(std::istreambuf_iterator<char>(file), {});
  Bytes hits;
  for (std::size_t at = 0; at < stream.size(); at += 6) {
    at += at % 8968 == 0 ? 16 : 0;
    if ((stream[at + 4] & 0x80) != 0) {
      hits.insert(hits.end(), &stream[at], &stream[at] + 6);
    }
  }
  ASSERT_EQ(hits.size(), 6U * (3864 + 251));
  const char *const schema = "record 6 bytes big-endian; keep 15 = 1; plain offset 47:43 signed; "
                             "plain chip 42:38; plain adc 37:28;"
                             "gray bcid 27:16; plain over 14; plain channel 13:8; plain tdc 7:0";
  simdgray::reader reader(schema);
  Dice dice(random);
  const Table table = read_in_pieces(reader, hits, dice, [] { return SIZE_MAX; });
  std::vector<const void *> columns;
  columns.reserve(table.columns.size());
  for (const Bytes &column : table.columns) {
    columns.push_back(column.data());
  }
  Bytes again(hits.size());
  EXPECT_EQ(simdgray::writer(schema).write(columns, table.faults.size(), again), SIMDGRAY_OK);
  EXPECT_TRUE(again == hits);
}

TEST(Writing, RefusesWithTheLineAndTheCause) {
  const std::pair<const char *, const char *> cases[] = {
      {"record 2 bytes\nframe offset 2\ngray a 3:0", "line 2: frames of varying length"},
      {"record 1 byte; frame offset 1 length h7:0; gray a 3:0", "line 1: frames of varying length"},
      {"record 1 byte; frame 2 offset 1 count 1\ngray a h3:0,3:0",
       "line 2: a list of bits of both"},
      {"record 1 byte; frame 2 offset 1 count 1\ngray a h3:0\nplain b h3",
       "line 3: bit h3 is in two"},
      {"record 2 bytes\nplain a 3:0 from 15 = 1", "line 2: a column with from"},
      {"record 2 bytes\nplain a 7:4\ngray b 3:0 near a", "line 3: a column with near"},
      {"record 2 bytes\nplain a 7:4\ngray b 3:0 zero a", "line 3: a column with zero NAME"},
      {"record 2 bytes\nplain a 7:4 hidden\ngray b 3:0", "line 2: a column with hidden"},
      {"record 2 bytes\nplain a 7:3\ngray b 3:0", "line 3: bit 3 is in two columns"},
      {"record 2 bytes\nkeep 15:14 = 1\ncheck 15 = 1\ngray b 3:0", "line 3: no record can pass"},
      {"record 2 bytes\ncheck 15:14 = 1\nparity even 15:14\ngray b 3:0",
       "line 3: no record can pass"},
      {"record 2 bytes\ngrey b 3:0", "line 2: "},
  };
  for (const auto &[schema, start] : cases) {
    const simdgray::writer writer(schema);
    EXPECT_FALSE(writer) << schema;
    EXPECT_TRUE(std::string(writer.problem()).starts_with(start)) << writer.problem();
  }
}

TEST(Writing, ChecksItsArguments) {
  simdgray::writer writer("record 12 bits; index i; gray a 8:0; plain b 11:9");
  ASSERT_EQ(writer.columns(), 2U);
  EXPECT_STREQ(writer.name(1), "b");
  EXPECT_EQ(writer.name(2), nullptr);
  EXPECT_EQ(writer.size(3), 5U);
  EXPECT_EQ(writer.size(SIZE_MAX), SIZE_MAX);
  std::vector<std::uint16_t> a{1, 2, 3};
  Bytes b{1, 2, 3};
  Bytes shorter{1, 2};
  Bytes records(6, 0xEE);
  EXPECT_EQ(writer.write(std::tie(a, b), std::span(records).first(4)), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(writer.write(std::tie(a, shorter), records), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(writer.write(std::tie(b, a), records), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(writer.write(std::tie(a, b), a), SIMDGRAY_ERROR_OVERLAP);
  const void *const missing[] = {a.data(), nullptr};
  EXPECT_EQ(simdgray_write(writer.get(), missing, 3, records.data(), 6, nullptr),
            SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(simdgray_write(nullptr, missing, 3, records.data(), 6, nullptr), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(simdgray_write(writer.get(), missing, 0, nullptr, 0, nullptr), SIMDGRAY_OK);
  EXPECT_EQ(records, Bytes(6, 0xEE));
  EXPECT_EQ(writer.write(std::tie(a, b), records), SIMDGRAY_OK);
  EXPECT_EQ(records, (Bytes{0x01, 0x32, 0x40, 0x02, 0x06, 0xEE}));
}

} // namespace
