// Channels with known answers.
#include "schema_support.hpp"

namespace {

SUITE_ON_EACH_BACKEND(KnownChannels);

template <class T>
using Values = std::vector<T>;

TEST_P(KnownChannels, AFaultHoldsOnlyItsChannel) {
  // Axis 0 reads 14, 15, 0, 1. Axis 1 reads 1, a fault, 15, 14.
  const Bytes stream{0x09, 0x01, 0x08, 0x85, 0x00, 0x08, 0x01, 0x09};
  simdgray::reader reader("record 1 byte; channels 2; gray p 3:0 unwrap; check 7 = 0");
  Values<std::int64_t> positions;
  Bytes each(stream.size());
  simdgray::faults faults{0, 0, each.data()};
  EXPECT_EQ(reader.append(stream, std::tie(positions), &faults), SIMDGRAY_FAULTY);
  EXPECT_EQ(positions, (Values<std::int64_t>{14, 1, 15, 1, 16, -1, 17, -2}));
  EXPECT_EQ(each, (Bytes{0, 0, 0, SIMDGRAY_FAULT_STATUS, 0, 0, 0, 0}));
}

TEST_P(KnownChannels, HeadersGiveAValueForEachScan) {
  // The second frame is dropped, and the third has a fault in its header.
  const Bytes stream{0x85, 0, 1, 3, 2, 0x06, 9, 9, 9, 9, 0xC7, 6, 7, 5, 4};
  for (const std::size_t cut : {15U, 7U, 1U}) {
    simdgray::reader reader("record 1 byte; frame 5 offset 1 count 4; channels 2; keep h7 = 1;"
                            "check h6 = 0; plain id h3:0; gray v 7:0; index scan");
    EXPECT_TRUE(reader.per_scan(0) && !reader.per_scan(1) && reader.per_scan(2));
    Bytes ids;
    Bytes values;
    Values<std::uint64_t> scans;
    std::size_t flagged = 0;
    for (std::size_t at = 0; at < stream.size(); at += cut) {
      simdgray::faults faults{};
      const auto piece = std::span(stream).subspan(at, std::min(cut, stream.size() - at));
      ASSERT_GE(reader.append(piece, std::tie(ids, values, scans), &faults), 0);
      flagged += faults.count;
    }
    EXPECT_EQ(ids, (Bytes{5, 5, 7, 7}));
    EXPECT_EQ(values, (Bytes{0, 1, 2, 3, 4, 5, 6, 7}));
    EXPECT_EQ(scans, (Values<std::uint64_t>{0, 1, 4, 5}));
    EXPECT_EQ(flagged, 4U);
  }
}

TEST_P(KnownChannels, AScanIsWholeOrAbsent) {
  simdgray::reader reader("record 1 byte; frame offset 1; channels 3; plain v 7:0");
  Bytes values;
  EXPECT_EQ(reader.append(Bytes{9, 1, 2, 3, 4, 5}, std::tie(values)), SIMDGRAY_OK);
  EXPECT_EQ(reader.pending(), 16U);
  EXPECT_EQ(reader.capacity(1), 3U);
  EXPECT_TRUE(reader.end_frame());
  EXPECT_EQ(reader.append(Bytes{9, 6, 7, 8}, std::tie(values)), SIMDGRAY_OK);
  EXPECT_EQ(values, (Bytes{1, 2, 3, 6, 7, 8}));
}

TEST_P(KnownChannels, WorkAtTheirLimits) {
  constexpr std::size_t channels = 65536;
  simdgray::reader reader("record 16 bytes; channels 65536; plain p 7:0 unwrap; index scan");
  Bytes stream(3 * channels * 16);
  Values<std::int64_t> expected;
  for (std::size_t i = 0; i < 3 * channels; ++i) {
    const auto channel = static_cast<std::int64_t>(i % channels);
    expected.push_back(channel % 256 + (channel % 201 - 100) * std::int64_t(i / channels));
    stream[16 * i] = static_cast<std::uint8_t>(expected.back());
  }
  Values<std::int64_t> positions;
  Values<std::uint64_t> scans;
  EXPECT_EQ(reader.append(stream, std::tie(positions, scans)), SIMDGRAY_OK);
  EXPECT_TRUE(positions == expected);
  EXPECT_EQ(scans, (Values<std::uint64_t>{0, 1, 2}));
}

TEST(Channels, CapacitiesCountRecords) {
  simdgray::reader reader("record 1 byte; channels 3; plain v 7:0; index scan");
  const Bytes stream(6);
  Bytes values(6);
  Values<std::uint64_t> scans(1);
  std::size_t rows = 0;
  EXPECT_EQ(reader.read(stream, std::tie(values, scans), rows), SIMDGRAY_ERROR_SIZE);
  scans.resize(2);
  EXPECT_EQ(reader.read(stream, std::tie(values, scans), rows), SIMDGRAY_OK);
  EXPECT_TRUE(rows == 6 && reader.channels() == 3 && !reader.per_scan(2));

  const simdgray::reader without("record 1 byte; frame offset 1; plain id h7:0; index i");
  EXPECT_TRUE(without.channels() == 1 && !without.per_scan(0) && !without.per_scan(1));
}

TEST(Channels, RefusalsGiveTheLineAndTheCause) {
  const std::pair<const char *, const char *> cases[] = {
      {"channels 0", "line 2: there must be from 1 to 65536 channels"},
      {"channels 65537", "line 2: there must be from 1 to 65536 channels"},
      {"channels", "line 2: expected the number of channels"},
      {"channels 2; channels 2", "line 2: channels is given twice"},
      {"channels 61681", "line 2: a scan of 61681 records of 136 bits is longer than the limit"},
      {"channels 2\nframe 99 offset 1 count 3", "line 2: a frame's count of 3 is no multiple"},
      {"channels 2\nkeep 7 = 1", "line 3: with channels, keep takes only bits of the header"},
      {"channels 2\nsync 7 = 1", "line 3: with channels, sync takes only bits of the header"},
      {"channels 2\nplain w 3:0 from 7 = 1", "line 3: from cannot be combined with channels"},
      {"channels 2\nplain w 3:0 near v", "line 3: near cannot be combined with channels"},
      {"channels 2\nplain w 3:0 zero v", "line 3: zero NAME cannot be combined with channels"},
  };
  for (const auto &[rest, cause] : cases) {
    const simdgray::reader reader(std::string("record 17 bytes; plain v 7:0\n") + rest);
    ASSERT_FALSE(reader) << rest;
    EXPECT_TRUE(std::string_view(reader.problem()).starts_with(cause)) << reader.problem();
  }
}

} // namespace
