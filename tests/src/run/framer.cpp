// Frames and references with known answers.
#include "schema_support.hpp"

#include <sstream>

namespace {

SUITE_ON_EACH_BACKEND(KnownFrames);

// Bytes are hexadecimal, and / ends a frame. Rows end with ;, ! marks a missing reference, and / a
// gap.
std::string read_text(simdgray::reader &reader, const std::string &input, std::size_t cut) {
  Random random(1);
  Dice dice(random);
  std::string text;
  std::istringstream frames(input);
  for (std::string frame; std::getline(frames, frame, '/'); reader.end_frame()) {
    std::istringstream digits(frame);
    Bytes bytes;
    for (unsigned byte = 0; digits >> std::hex >> byte;) {
      bytes.push_back(static_cast<std::uint8_t>(byte));
    }
    const Table table = read_in_pieces(reader, bytes, dice, [cut] { return cut; });
    for (std::size_t row = 0; row < table.faults.size(); ++row) {
      for (std::size_t i = 0; i < reader.columns(); ++i) {
        text += (i != 0 ? "," : "") + std::to_string(value_in(table, reader, i, row));
      }
      text += table.faults[row] == SIMDGRAY_FAULT_MISSING ? "!;"
              : table.faults[row] == SIMDGRAY_FAULT_GAP   ? "/;"
              : table.faults[row] != 0                    ? "?;"
                                                          : ";";
    }
  }
  return text;
}

TEST_P(KnownFrames, ShapesOfRealStreams) {
  const std::string times = "record 2 bytes big-endian; keep 15 = 0; plain beat 14:0 from 15 = 1";
  const std::tuple<std::string, const char *, const char *, unsigned> cases[] = {
      {"record 2 bytes big-endian; frame offset 3 length h7:0 times 2 trailer 1;"
       "sync h23:16 = 0xAA; plain unit h15:8; gray p 12:0",
       "07 aa 05 02 00 06 00 07 ff aa 09 01 00 05 ff", "5,4;5,5;9,6;", 1},
      {"record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8",
       "06 55 aa 00 06 55 aa 07 55 aa 00 05 55", "4;6/;", 5},
      {"record 1 byte; frame offset 1; plain unit h7:0; gray p 7:0", "05 06 07 / 09 05",
       "5,4;5,5;9,6;", 0},
      {times + "; gray t 3:0 near beat", "00 02 83 e8 00 0d 00 05 83 ef 00 01",
       "0,3!;1000,1001;1000,998;1007,1009;", 0},
      {times + " hidden; gray t 3:0 near beat forward", "83 e8 00 0d 00 05", "1001;1014;", 0},
      {"record 2 bytes big-endian; keep 15 = 0; plain chip 13:12;"
       "plain mark 7:0 from 15 = 1 where 9:8 = 13:12",
       "81 0a 82 14 10 00 20 00 30 00 81 0b 10 00", "1,10;2,20;3,0!;1,11;", 0},
      {"record 2 bytes big-endian; gray le 13:7; gray tot 6:0 zero le wrap", "22 07", "120,13;", 0},
      // The length counts its own header, so 0 cannot begin a frame.
      {"record 1 byte; frame offset 1 length h7:0 plus -1; plain v 7:0", "00 01 02 09", "9;", 1},
      {"record 1 byte; plain near 7:4; plain h3 3:0 zero near wrap; plain hidden 0 near h3 forward",
       "25", "2,3,3;", 0},
  };
  for (const auto &[schema, input, rows, skipped] : cases) {
    for (const std::size_t cut : {SIZE_MAX, std::size_t{1}, std::size_t{3}}) {
      simdgray::reader reader(schema.c_str());
      ASSERT_TRUE(reader) << reader.problem();
      EXPECT_EQ(read_text(reader, input, cut), rows) << schema;
      EXPECT_EQ(reader.skipped(), skipped) << schema;
    }
  }
}

TEST_P(KnownFrames, OnlyTheStartOfALongHeaderIsRead) {
  simdgray::reader reader("record 1 byte big-endian; frame offset 5000 length h7239:7232;"
                          "sync h39999:39992 = 0xAA; plain v 7:0");
  std::string frame = "07 aa";
  for (int i = 1; i < 5000; ++i) {
    frame += i == 4095 ? " 02" : " 00";
  }
  EXPECT_EQ(read_text(reader, frame + " 05 06 " + frame + " 07 08", 777), "5;6;7/;8;");
  EXPECT_EQ(reader.skipped(), 2U);
}

TEST_P(KnownFrames, ARecordIsHeldAfterASkippedHead) {
  simdgray::reader reader("record 40 bytes; frame offset 1; sync h7:0 = 0xAA; plain v 7:0");
  std::string input;
  for (int i = 0; i < 80; ++i) {
    input += i == 39 ? " aa" : i == 40 ? " 07" : " 00";
  }
  EXPECT_EQ(read_text(reader, input, 38), "7;");
}

TEST(Frames, AStreamTellsWhereItWentWrong) {
  const char *const stated =
      "record 2 bytes; frame offset 2 length h15:8; sync h7:0 = 0xAA; index i";
  const std::tuple<const char *, Bytes, simdgray_cut, std::uint64_t, bool> cases[] = {
      {stated, {1, 0xAA, 2, 0, 0}, SIMDGRAY_CUT_NONE, 0, false},
      {stated, {1, 0xAA, 2, 0, 0, 0xAA}, SIMDGRAY_CUT_HEADER, 5, true},
      {stated, {1, 0xAA, 4, 0, 0}, SIMDGRAY_CUT_LENGTH, 1, true},
      {"record 2 bytes; frame offset 1; index i", {0, 0, 0, 0}, SIMDGRAY_CUT_RECORD, 3, true},
      {"record 1 byte; frame 3 offset 2 count 1; index i",
       {0, 0, 0, 0},
       SIMDGRAY_CUT_NONE,
       0,
       true},
      {"record 1 byte; frame 3 offset 2 count 1; plain v h0 zero 0x100000000",
       {0, 0, 0, 0},
       SIMDGRAY_CUT_HEADER,
       3,
       true},
  };
  for (const auto &[schema, bytes, cut, offset, cut_short] : cases) {
    simdgray::reader reader(schema);
    std::vector<std::uint64_t> column(9);
    std::size_t rows = 0;
    ASSERT_EQ(reader.read(bytes, std::vector<void *>{column.data()}, column.size(), rows),
              SIMDGRAY_OK);
    const simdgray_stream stream = reader.describe();
    EXPECT_EQ(stream.cut, static_cast<std::uint64_t>(cut)) << schema;
    EXPECT_TRUE(cut == SIMDGRAY_CUT_NONE || stream.cut_offset == offset) << stream.cut_offset;
    EXPECT_EQ(stream.records, 1U);
    EXPECT_EQ(stream.first_skipped, schema == stated ? 0 : UINT64_MAX);
    EXPECT_EQ(reader.end_frame(), cut_short);
    EXPECT_FALSE(reader.end_frame());
  }
  simdgray_stream unsized{};
  EXPECT_EQ(simdgray_reader_describe(simdgray::reader(stated).get(), &unsized),
            SIMDGRAY_ERROR_SIZE);
}

TEST(Frames, DoNotApplyToNumbers) {
  auto framed = simdgray::reader::for_numbers(
      "record 12 bits big-endian; frame offset 1; sync h0 = 1; plain v 11:0");
  EXPECT_EQ(read_text(framed, "01 02", 1), "513;");
  EXPECT_EQ(framed.describe().record_bits, 12U);
  EXPECT_EQ(framed.describe().flags, std::uint64_t{SIMDGRAY_BIG_ENDIAN});
  auto synced = simdgray::reader::for_numbers("record 1 byte; sync 7 = 1; plain v 3:0");
  EXPECT_EQ(read_text(synced, "81 02", 1), "1;2?;");
  EXPECT_STREQ(simdgray::reader::for_numbers("record 1 byte; frame offset 1\nplain v h0").problem(),
               "line 2: this needs a frame's header, which records given as numbers do not have");
}

} // namespace
