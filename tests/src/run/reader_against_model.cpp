// Seeded random schemas against the model, on damaged streams that are cut at random.
#include "random_schema.hpp"

namespace {

SUITE_ON_EACH_BACKEND(RandomSchemas);

void expect_same(const Table &table, const Table &expected) {
  ASSERT_EQ(table.faults.size(), expected.faults.size());
  for (std::size_t i = 0; i < expected.columns.size(); ++i) {
    ASSERT_TRUE(table.columns[i] == expected.columns[i]) << "delivered column " << i;
  }
  ASSERT_TRUE(table.faults == expected.faults);
}

TEST_P(RandomSchemas, WholeOrCutAnywhere) {
  Dice dice(random);
  for (int round = layout_count(); round != 0 && !HasFailure(); --round) {
    RandomSchema schema(dice, dice.one_in(4) ? Purpose::threads : Purpose::reading);
    SCOPED_TRACE(schema.text);
    simdgray::reader reader(schema.text.c_str());
    ASSERT_TRUE(reader) << reader.problem();
    std::size_t delivered = 0;
    for (const model::Column &column : schema.columns) {
      ASSERT_TRUE(column.hidden || reader.type(delivered++) == column.type());
    }
    ASSERT_EQ(reader.columns(), delivered);
    const std::size_t records =
        dice.one_in(40) && schema.bits < 1000 ? dice.up_to(9000) : dice.of({128U, dice.up_to(400)});
    model::Reader expected(schema);
    simdgray::reader in_pieces(schema.text.c_str());
    for (int frames = dice.of({1, 1, 3}); frames != 0; --frames) {
      Bytes stream = schema.stream(random, records);
      stream.resize(stream.size() - dice.up_to(dice.of({std::size_t{0}, stream.size() / 9})));
      expected.table = {std::vector<Bytes>(reader.columns()), {}};
      expected.read(stream);
      const std::size_t longest = dice.of({stream.size() / 3 + 2, stream.size() / 30 + 2});
      for (simdgray::reader *const each : {&reader, &in_pieces}) {
        SCOPED_TRACE(std::to_string(stream.size()) + (each == &reader ? " bytes" : " bytes, cut"));
        const auto cut = [&] { return each == &reader ? SIZE_MAX : dice.any() % longest; };
        const Bytes *const known = dice.one_in(2) ? &expected.table.faults : nullptr;
        expect_same(read_in_pieces(*each, stream, dice, cut, known), expected.table);
        ASSERT_EQ(each->pending(), expected.pending);
        ASSERT_EQ(each->skipped(), expected.skipped);
        ASSERT_EQ(each->end_frame(), expected.cut_short);
      }
    }
    const Bytes stream = schema.stream(random, 70);
    model::Reader fresh(schema);
    fresh.read(stream);
    reader.reset();
    expect_same(read_in_pieces(reader, stream, dice, [] { return SIZE_MAX; }), fresh.table);
  }
}

TEST_P(RandomSchemas, AsManyDatagramsInOneCall) {
  Dice dice(random);
  for (int round = layout_count() / 4; round != 0 && !HasFailure(); --round) {
    RandomSchema schema(dice, Purpose::reading);
    SCOPED_TRACE(schema.text);
    simdgray::reader reader(schema.text);
    model::Reader expected(schema);
    Bytes joined;
    Bytes are_cut;
    std::vector<std::size_t> lengths;
    for (unsigned count = dice.up_to(schema.bits < 1000 ? 12 : 2); count != 0; --count) {
      Bytes datagram = schema.stream(random, dice.of({1U, 1U, 20U}));
      datagram.resize(dice.one_in(5) ? dice.up_to(datagram.size()) : datagram.size());
      expected.read(datagram);
      joined.insert(joined.end(), datagram.begin(), datagram.end());
      lengths.push_back(datagram.size());
      are_cut.push_back(expected.cut_short ? 1 : 0);
    }
    const std::size_t capacity = 8 * joined.size() / schema.bits;
    Table table{std::vector<Bytes>(reader.columns(), Bytes(8 * capacity)), Bytes(capacity)};
    std::vector<void *> columns(reader.columns());
    std::ranges::transform(table.columns, columns.begin(),
                           [](Bytes &column) { return column.data(); });
    Bytes cut_bytes(lengths.size());
    simdgray::faults faults{0, 0, table.faults.data()};
    simdgray::faults cut{0, 0, cut_bytes.data()};
    std::size_t rows = 0;
    Guarded input(joined.size());
    ASSERT_GE(simdgray_read_frames(reader.get(), input.place(joined, Guarded::Edge::high),
                                   lengths.data(), lengths.size(), columns.data(), capacity, &rows,
                                   &faults, &cut),
              0);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      table.columns[i].resize(reader.values(i, rows) * simdgray::size_of(reader.type(i)));
    }
    table.faults.resize(rows);
    expect_same(table, expected.table);
    EXPECT_EQ(cut_bytes, are_cut);
    EXPECT_EQ(reader.skipped(), expected.skipped);
  }
}

model::BitList run_of(std::size_t low, std::size_t width) {
  model::BitList list{{}, std::to_string(low + width - 1) + ":" + std::to_string(low)};
  for (std::size_t bit = low + width; bit-- != low;) {
    list.bits.push_back({bit, false});
  }
  return list;
}

void expect_as_model(const std::string &text, const model::Schema &schema, Random &random) {
  SCOPED_TRACE(text);
  Dice dice(random);
  simdgray::reader reader(text);
  ASSERT_TRUE(reader) << reader.problem();
  const Bytes stream = random_values(random, 25 * schema.bits);
  model::Reader expected(schema);
  expected.read(stream);
  expect_same(read_in_pieces(reader, stream, dice, [] { return SIZE_MAX; }), expected.table);
}

// A field alone, after two tests, and near a reference. Chance would seldom make some of these.
TEST_P(RandomSchemas, OneFieldOfEveryShape) {
  Dice dice(random);
  for (const unsigned bits : {10U, 16U, 24U, 25U, 32U, 48U, 50U, 64U, 96U, 192U, 400U}) {
    for (const unsigned width : {6U, 10U, 16U, 20U, 32U, 40U}) {
      for (unsigned form = 0; form < 16 && width <= bits; ++form) {
        model::Schema schema{.bits = bits, .big_endian = form % 2 != 0};
        std::string text =
            "record " + std::to_string(bits) + (schema.big_endian ? " bits big-endian" : " bits");
        model::Column field{.kind = form / 2 % 2 != 0 ? "gray" : "plain",
                            .list = run_of(dice.up_to(bits - width), width),
                            .options = {.bits = width}};
        if (form / 4 == 1) {
          schema.keeps = {{run_of(0, 2), 1, 0}, {run_of(2, 2), 2, 3}};
          text += "; keep 1:0 != 0; keep 3:2 < 3";
        } else if (form / 4 == 2) {
          schema.columns.push_back({.kind = "plain",
                                    .list = run_of(0, std::min(bits, 40U)),
                                    .options = {.bits = std::min(bits, 40U)},
                                    .from = {{run_of(8, 2), 0, 1}},
                                    .hidden = true});
          text += "; plain r " + schema.columns[0].list.text + " from 9:8 = 1 hidden";
          field.near = 0;
        } else if (form / 4 == 3) {
          schema.framed = model::Framed::fixed;
          schema.header = 3;
          schema.count = 8;
          text += "; frame " + std::to_string(3 + bits) + " offset 3 count 8";
        }
        schema.columns.push_back(field);
        expect_as_model(text + "; " + field.kind + " v " + field.list.text +
                            (field.near ? " near r" : ""),
                        schema, random);
      }
    }
  }
}

// Every choice of a record's four slices for its fields, after a test of one slice or of two, or
// beside an index.
TEST_P(RandomSchemas, NarrowFieldsAfterKeep) {
  for (const unsigned bits : {56U, 64U}) {
    for (unsigned form = 0; form < 6 * 16; ++form) {
      model::Schema schema{.bits = bits, .big_endian = form / 16 % 2 != 0};
      std::string text = "record " + std::to_string(bits) +
                         (schema.big_endian ? " bits big-endian" : " bits") + "; keep 49:48 != 0";
      schema.keeps = {{run_of(48, 2), 1, 0}};
      if (form / 32 == 2) {
        schema.columns.push_back({.kind = "index", .list = {}});
        text += "; index i";
      } else if (form / 32 == 1) {
        schema.keeps.push_back({run_of(2, 2), 2, 3});
        text += "; keep 3:2 < 3";
      }
      for (unsigned slice = 0; slice < 4; ++slice) {
        if ((form >> slice & 1) != 0) {
          schema.columns.push_back(
              {.kind = "gray", .list = run_of(16 * slice + 1, 7), .options = {.bits = 7}});
          text += "; gray v" + std::to_string(slice) + " " + schema.columns.back().list.text;
        }
      }
      if (!schema.columns.empty()) {
        expect_as_model(text, schema, random);
      }
    }
  }
}

SUITE_ON_EACH_BACKEND(LargeSchemas);

// In small pieces, which the test above vouches for, nothing is streamed, prefetched from afar or
// shared among threads.
void expect_as_in_pieces(const std::string &text, const Bytes &stream, Dice &dice) {
  SCOPED_TRACE(text);
  simdgray::reader reader(text.c_str());
  ASSERT_TRUE(reader) << reader.problem();
  const Table pieces = read_in_pieces(reader, stream, dice, [] { return 50'001U; });
  reader.reset();
  // The large call begins and ends anywhere in a record.
  std::vector<std::size_t> cuts{SIZE_MAX, stream.size() - 2000, dice.up_to(999)};
  const auto next_cut = [&] {
    const std::size_t cut = cuts.back();
    cuts.pop_back();
    return cut;
  };
  expect_same(read_in_pieces(reader, stream, dice, next_cut), pieces);
}

TEST_P(LargeSchemas, GiveWhatSmallPiecesGive) {
  Dice dice(random);
  const Bytes stream = repeated(random_values(random, 100'003), 12'000'001);
  for (const char *const text :
       {"record 13 bits; gray a 12:1 unwrap; plain b 0,5,3",
        "record 8 bytes; keep 0 = 1; gray a 45:30; index i",
        "record 2 bytes; keep 0 = 1; gray a 15:3 zero 9; plain b 2:1 from 4 = 1; index i",
        "record 2 bytes; keep 15:6 = 7; gray a 5:0 steps 60; index i",
        "record 4 bytes; plain a 20:0 from 31:28 = 1 hidden; gray b 9:0 near a"}) {
    expect_as_in_pieces(text, stream, dice);
  }
}

TEST_P(LargeSchemas, DoNotDependOnTheThreadCount) {
  Dice dice(random);
  const Bytes stream = repeated(random_values(random, 100'003), 6'500'000);
  simdgray_set_threads(3);
  expect_as_in_pieces("frame 8968 offset 16 count 1492; record 6 bytes big-endian; keep 15:14 = 1;"
                      "check 3:0 < 15; plain board h71:68; gray t 27:16; index i",
                      stream, dice);
  for (const char *const text :
       {"record 4 bytes; sync 0 = 1; gray p 20:8 unwrap; check 31:29 != 0; index i",
        "frame 70 offset 4 count 33; record 2 bytes; channels 11; sync h2:0 != 0;"
        "plain n h31:16 unwrap; gray p 12:0 unwrap; parity even 15:0",
        "frame offset 2 length h7:0; record 3 bytes; sync h15 = 1; keep 0 = 1; index i"}) {
    expect_as_in_pieces(text, stream, dice);
  }
  for (int round = layout_count() / 200 + 1; round != 0 && !HasFailure();) {
    // Those with few bytes to a row would take too long.
    if (const RandomSchema schema(dice, Purpose::threads);
        schema.bits >= 8 * schema.columns.size() + 16) {
      expect_as_in_pieces(schema.text, stream, dice);
      --round;
    }
  }
}

} // namespace
