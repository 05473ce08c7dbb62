// Schemas with known answers: made-up streams, a real capture, and what is refused.
#include "schema_support.hpp"

#include <fstream>
#include <iterator>

namespace {

SUITE_ON_EACH_BACKEND(KnownSchemas);

using Rows = std::vector<std::vector<std::uint64_t>>;

// For unsigned columns.
Rows rows_of(const std::string &schema, const Bytes &stream, std::size_t cut = SIZE_MAX) {
  simdgray::reader reader(schema.c_str());
  EXPECT_TRUE(reader) << reader.problem();
  Random random(1);
  Dice dice(random);
  const Table table = read_in_pieces(reader, stream, dice, [cut] { return cut; });
  Rows rows(table.faults.size());
  for (std::size_t column = 0; column < reader.columns(); ++column) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i].push_back(value_in(table, reader, column, i));
    }
  }
  return rows;
}

TEST_P(KnownSchemas, ShapesOfRealStreams) {
  const std::tuple<const char *, Bytes, Rows> cases[] = {
      {"record 6 bytes big-endian; keep 15 = 1; gray t 27:16",
       {0, 0, 0, 0x05, 0x80, 0, 0, 0, 0, 0x07, 0, 0},
       {{6}}},
      {"record 4 bytes; keep 31 = 1; gray a 15:6; gray b 5:0; index i",
       {0x23, 0x01, 0x00, 0x20, 0xBD, 0xF8, 0x07, 0x86},
       {{700, 41, 1}}},
      {"record 10 bits big-endian; gray v 9:0",
       {0x00, 0x50, 0xE8, 0x00, 0x14},
       {{1}, {500}, {1023}, {24}}},
      {"record 8 bytes big-endian; gray t 11:8,63:54",
       {0xAF, 0, 0, 0x01, 0xB0, 0, 0x0C, 0},
       {{9000}}},
      {"record 8 bytes; gray t 0,57:52", {0x0F, 0x0A, 0xF0, 0x46, 0x7C, 0x29, 0x60, 0x41}, {{100}}},
      {"record 1 bytes; gray v 0,2,1", {0x05}, {{4}}},
      {"record 4 bytes big-endian; gray a 27,19,11,3; gray b 24,16,8,0",
       {0x08, 0x01, 0x09, 0x00},
       {{12, 4}}},
      {"\xEF\xBB\xBF# a; b\r\n\tGRAY  v 0b10 , 0x1 : 0 # c\rKeep 7<=0;;\r\nRecord 1 Byte",
       {0x05, 0x85},
       {{6}}},
  };
  for (const auto &[schema, stream, rows] : cases) {
    EXPECT_EQ(rows_of(schema, stream), rows) << schema;
    EXPECT_EQ(rows_of(schema, stream, 1), rows) << schema;
  }
}

// The authors' own program left out the hits of chip 4.
TEST_P(KnownSchemas, Vmm3Capture) {
  const std::string path = SIMDGRAY_TEST_DATA "/packets/vmm3";
  std::ifstream file(path + ".bin", std::ios::binary);
  std::ifstream answers(path + ".expected.csv");
  if (!file || !answers) {
    skip_for_lack_of(path);
    return;
  }
  const Bytes stream(std::istreambuf_iterator<char>(file), {});
  std::ifstream example(SIMDGRAY_EXAMPLES "/schemas/vmm3.schema");
  const std::string schema(std::istreambuf_iterator<char>(example), {});
  std::string header;
  std::getline(answers, header);
  ASSERT_EQ(header, "chip,channel,adc,tdc,bcid");
  Rows expected;
  std::vector<std::uint64_t> row(5);
  for (char comma = 0; answers >> row[0] >> comma >> row[1] >> comma >> row[2] >> comma >> row[3] >>
                       comma >> row[4];) {
    expected.push_back(row);
  }
  ASSERT_EQ(expected.size(), 3864U);
  for (const std::size_t cut : {SIZE_MAX, std::size_t{8968}, std::size_t{1001}}) {
    EXPECT_EQ(rows_of(schema, stream, cut).size(), 3864U + 251U);
    Rows hits = rows_of(schema + "keep 42:38 = 5", stream, cut);
    for (auto &hit : hits) {
      hit.pop_back(); // the offset, which the authors' list lacks
    }
    EXPECT_EQ(hits, expected);
  }
}

TEST(Schemas, RefusalsGiveTheLineAndTheCause) {
  std::string many_columns = "record 1 bytes";
  for (int i = 0; i < 257; ++i) {
    many_columns += "\nindex c" + std::to_string(i);
  }
  const std::pair<std::string, const char *> cases[] = {
      {"", "line 1: the schema has no record"},
      {"record 2 bytes", "line 1: the schema has no column"},
      {"\ngray v 16:0\nrecord 2 bytes",
       "line 2: bit 16 is beyond the record, whose bits are 0 to 15"},
      {"record 2 bytes\r\nplain v 99999", "line 2: bit 99999 is beyond"},
      {"record 6 bytes\nindex i\nframe 100 offset 16 count 15",
       "line 3: a frame of 100 bytes is too short"},
      {"record 6 bytes; frame 0 offset 0 count 1", "too short"},
      {"record 6 bytes; frame 9 offset 0 count 0", "count of 1 or more"},
      {"record 6 bytes; frame 9 count 1", "expected offset, not 'count'"},
      {"record 4097 bytes", "4096 bytes"},
      {"record 0 bits", "from 1 bit"},
      {"record 2 words", "expected bytes or bits, not 'words'"},
      {"record 2 bytes big-endian little-endian", "the byte order is given twice"},
      {"record 2 bytes\rrecord 2 bytes", "line 2: record is given twice"},
      {"record 9 bytes; gray v 64:0", "limit of 64 bits"},
      {"record 2 bytes; grey v 1", "not 'grey'"},
      {"record 2 bytes; gray 9:0", "expected a name"},
      {"record 2 bytes; gray \xC3\xA4 1", "not the byte 0xC3"},
      {"record 2 bytes; gray v 1\nindex v", "line 2: the name 'v' is taken on line 1"},
      {"record 2 bytes; gray v 9-0", "expected a bit number, not '9-0'"},
      {"record 2 bytes; gray v 9:", "but the statement ends"},
      {"record 2 bytes; index i 3", "expected as or hidden, not '3'"},
      {"record 2 bytes; keep 1 = 1 3", "expected the end of the statement, not '3'"},
      {"record 2 bytes; gray v 7:0 as i8", "i8 cannot hold every value of this column; u8 can"},
      {"record 2 bytes; gray v 7:0 as u16 zero 1", "u16 cannot hold"},
      {"record 2 bytes; gray v 7:0 unwrap as i32", "i64 can"},
      {"record 2 bytes; gray v 7:0 as f32", "expected u8, u16"},
      {"record 2 bytes; index i as u32", "cannot hold every index"},
      {"record 2 bytes; keep 1 2", "expected =, !="},
      {"record 2 bytes; keep 1:0 = 4", "4 does not fit"},
      {"record 2 bytes; keep 1 < 18446744073709551616", "too large for 64 bits"},
      {"record 2 bytes; parity 3:0", "even or odd"},
      {"record 2 bytes; plain v 8:0 steps 360", "only for a gray column"},
      {"record 2 bytes; gray v 8:0 steps 359", "steps must be even"},
      {"record 2 bytes; gray v 8:0 steps 360 signed", "only with wrap"},
      {"record 2 bytes; gray v 8:0 wrap signed as u16", "i16 can"},
      {"record 2 bytes; index i; crc 15:0", "expected poly"},
      {"record 2 bytes; index i; crc 15:0 poly 0x100", "its top bit and a lower one"},
      {"record 2 bytes; index i; crc 7:0 poly 0x107", "no byte lies before the CRC"},
      {"record 2 bytes; index i; crc 15:0 poly 0x1D init 0xFF", "init does not fit"},
      {"record 2 bytes; index i; crc 15:0 poly 0x43 invert 0x40", "invert does not fit"},
      {"record 2 bytes; index i; crc 15:0 poly 0x43 init 1 init 1", "init is given twice"},
      {"record 2 bytes; index i; crc 16:0 poly 0x43", "bit 16 is beyond the record"},
      {"record 2 bytes; gray v 8:0 forward", "forward needs unwrap"},
      {"record 2 bytes; gray v 8:0 zero 1 zero 2", "zero is given twice"},
      {"record 2 bytes; gray v 8:0 zero 0x8000000000000000", "zero must fit"},
      {"record 8 bytes; gray v 63:0 zero 1", "no type holds"},
      {"record 1 byte; frame", "the size of a frame in bytes, or offset"},
      {"record 1 byte; frame offset 2 count 1", "expected length"},
      {"record 1 byte; frame offset 2 length 7:0", "only bits of the header"},
      {"record 1 byte; frame offset 2 length h7:0 times 0", "times must be 1 or more"},
      {"record 1 byte; frame offset 2 length h7:0 plus 1 plus 2", "plus is given twice"},
      {"record 1 byte\nplain v h3", "line 2: h3 is a bit of a header, but there is no frame"},
      {"plain v h16\nrecord 1 byte; frame offset 2", "line 1: bit h16 is beyond the header"},
      {"record 1 byte; frame offset 4097; plain v h32768", "not in the first 4096 bytes"},
      {"record 1 byte big-endian; frame offset 4097; plain v h7", "not in the first 4096 bytes"},
      {"record 1 byte; frame offset 1; index i\nsync 7 = 1", "line 2: with a frame, sync takes"},
      {"record 9 bits; index i\nsync 7 = 1",
       "line 2: without a frame, sync needs a record of whole"},
      {"record 1 byte; gray v 3:0 near v", "no earlier column is named 'v'"},
      {"record 1 byte; gray v 3:0 zero w; plain w 7:4", "no earlier column is named 'w'"},
      {"record 1 byte; index i; gray v 3:0 near i unwrap", "near cannot be combined with unwrap"},
      {"record 1 byte; index i; gray v 3:0 near i signed", "near cannot be combined with signed"},
      {"record 1 byte; index i; gray v 3:0 wrap near i", "near cannot be combined with wrap"},
      {"record 1 byte; index i; gray v 3:0 zero i steps 10",
       "zero NAME cannot be combined with steps"},
      {"record 1 byte; gray v 3:0 where 1 = 2", "where needs from"},
      {"record 1 byte; gray v 3:0 from 7 = 1 where 1:0 = 2", "equally wide"},
      {"record 2 bytes; gray v 3:0 from 7 = 1 where 12:0 = 12:0", "at most 12 bits"},
      {"record 1 byte; gray v 3:0 from 8 = 1", "bit 8 is beyond"},
      {"record 1 byte; gray v 3:0 hidden", "every column is hidden"},
      {many_columns, "line 258: there are more than the limit of 256 columns"},
      {"record 1 bytes\nindex i" + std::string(65536, ' '), "line 2: the schema is longer"},
  };
  for (const auto &[text, cause] : cases) {
    const simdgray::reader reader(text.c_str());
    ASSERT_FALSE(reader) << text;
    EXPECT_NE(std::string(reader.problem()).find(cause), std::string::npos) << reader.problem();
  }
}

TEST(Schemas, WorkAtTheirLimits) {
  std::string text = "record 4096 bytes big-endian";
  for (int i = 0; i < 256; ++i) {
    text += "\nplain c" + std::to_string(i) + " " + std::to_string(32767 - 128 * i) + ":" +
            std::to_string(32760 - 128 * i);
  }
  text.resize(65536, ' ');
  Random random(4);
  const Bytes stream = random_values(random, 70 * 4096);
  const Rows rows = rows_of(text, stream, 5000);
  ASSERT_EQ(rows.size(), 70U);
  for (std::size_t i = 0; i < stream.size() / 16; ++i) {
    ASSERT_EQ(rows[i / 256][i % 256], stream[16 * i]);
  }
}

TEST(Schemas, BadArgumentsLeaveTheReaderAsItWas) {
  simdgray_reader *none = nullptr;
  char problem[8];
  EXPECT_EQ(simdgray_reader_new("x", &none, problem, sizeof problem), SIMDGRAY_ERROR_SCHEMA);
  EXPECT_STREQ(problem, "line 1:");
  EXPECT_EQ(simdgray_reader_new("x", &none, nullptr, 99), SIMDGRAY_ERROR_SCHEMA);
  EXPECT_EQ(simdgray_reader_new(nullptr, &none, nullptr, 0), SIMDGRAY_ERROR_NULL);

  simdgray::reader moved("record 12 bits; gray a 11:0; plain b 3:0");
  simdgray::reader reader = std::move(moved);
  EXPECT_STREQ(reader.name(1), "b");
  EXPECT_EQ(reader.name(2), nullptr);
  EXPECT_EQ(simdgray::reader("record 1 bits; index i").capacity(SIZE_MAX), SIZE_MAX);
  Bytes stream{0x04, 0x60, 0x00, 0xFF};
  std::vector<std::uint16_t> a(2);
  Bytes b(2);
  Bytes too_short(1);
  std::size_t rows = 9;
  EXPECT_EQ(reader.read(stream, std::tie(a, too_short), rows), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(reader.read(stream, std::tie(a), rows), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(reader.read(stream, std::tie(b, a), rows), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(reader.read(stream, std::tie(a, stream), rows), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(reader.read(stream, std::vector<void *>{a.data(), a.data()}, 2, rows),
            SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(reader.read(stream, std::vector<void *>{a.data(), nullptr}, 2, rows),
            SIMDGRAY_ERROR_NULL);
  EXPECT_TRUE(rows == 9 && reader.pending() == 0);
  EXPECT_EQ(reader.read(stream, std::tie(a, b), rows), SIMDGRAY_OK);
  EXPECT_TRUE(rows == 2 && reader.pending() == 8);
  EXPECT_EQ(a, (std::vector<std::uint16_t>{7, 4}));
  EXPECT_EQ(b, (Bytes{4, 6}));
}

} // namespace

TEST(Schemas, AppendGrowsVectors) {
  simdgray::reader reader(
      std::string("record 1 byte; keep 7 = 0; check 6 = 0; gray v 3:0 as i32; index i"));
  Bytes stream(100'000, 0x80);
  stream[5] = 6;
  stream[90'000] = 0x47;
  std::vector<std::int32_t> values{-1};
  std::vector<std::uint64_t> indices{9};
  Bytes each(stream.size());
  simdgray::faults faults{0, 0, each.data()};
  EXPECT_EQ(reader.append(stream, std::tie(values, indices), &faults), SIMDGRAY_FAULTY);
  EXPECT_TRUE(faults.count == 1 && faults.first == 1 && each[1] == SIMDGRAY_FAULT_STATUS);
  EXPECT_EQ(reader.append(std::string("\5"), std::tie(values, indices)), SIMDGRAY_OK);
  Bytes narrow(4);
  EXPECT_EQ(reader.append(stream, std::tie(narrow, indices)), SIMDGRAY_ERROR_TYPE);
  narrow.clear();
  EXPECT_EQ(reader.append(stream, std::tie(narrow, indices)), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(values, (std::vector<std::int32_t>{-1, 4, 5, 6}));
  EXPECT_EQ(indices, (std::vector<std::uint64_t>{9, 5, 90'000, 100'000}));
  EXPECT_LT(values.capacity(), stream.size() / 4);
}
