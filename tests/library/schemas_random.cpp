// Seeded random schemas against a model that takes one bit at a time.
#include "schema_support.hpp"

namespace {

SUITE_ON_EACH_BACKEND(RandomSchemas);

struct BitList {
  std::vector<unsigned> bits;
  std::string text;
};

struct Condition {
  BitList list;
  std::size_t comparison; // after the six: even and odd parity
  std::uint64_t operand;
};

struct Column {
  std::string kind;
  BitList list;
  simdgray::layout options;
  bool unwrap = false;
  std::uint64_t max_step = 0;
};

constexpr const char *comparisons[] = {"=", "!=", "<", "<=", ">", ">="};

class RandomSchema {
public:
  explicit RandomSchema(Dice &dice) : dice_(dice) {
    bits_ = dice.of({8U, 16U, 32U, 64U, 8 + 8 * dice.up_to(15), 8 + 8 * dice.up_to(15),
                     1 + dice.up_to(15), 1 + dice.up_to(130), 8 * (17 + dice.up_to(20)),
                     129 + dice.up_to(200)});
    big_endian_ = dice.one_in(2);
    reversed_ = dice.one_in(5);
    std::vector<std::string> others{"record " + std::to_string(bits_) + " bits" +
                                    (big_endian_ ? " big-endian" : "") +
                                    (reversed_ ? " reversed-bits" : "")};
    if (dice.one_in(3)) {
      offset_ = dice.of({0U, dice.up_to(40)});
      count_ = 1 + dice.up_to(dice.of({3U, 40U, 900U}));
      frame_ = offset_ + (count_ * bits_ + 7) / 8 + dice.of({0U, dice.up_to(9)});
      others.push_back("frame " + std::to_string(frame_) + " offset " + std::to_string(offset_) +
                       " count " + std::to_string(count_));
    }
    for (int n = dice.of({0, 0, 1, 1, 2}); n != 0; --n) {
      others.push_back("keep " + add_condition(keeps_));
    }
    for (int n = dice.of({0, 0, 0, 1, 2}); n != 0; --n) {
      others.push_back("check " + add_condition(checks_));
    }
    for (int n = dice.of({0, 0, 0, 0, 1, 2}); n != 0; --n) {
      const Condition &made = checks_.emplace_back(Condition{random_list(), 6 + dice.up_to(1), 0});
      others.push_back((made.comparison == 6 ? "parity even " : "parity odd ") + made.list.text);
    }
    for (int n = dice.of({1, 1, 2, 4, 9}); n != 0; --n) {
      text += add_column() + "\n";
    }
    for (const std::string &statement : others) {
      text = dice.one_in(2) ? text + statement + "\n" : statement + ";" + text;
    }
  }

  [[nodiscard]] std::size_t bytes_for(std::size_t records) const {
    return frame_ != 0 ? records * frame_ / count_ : (records * bits_ + 7) / 8;
  }

  [[nodiscard]] simdgray_type type(std::size_t number) const {
    const Column &column = columns_[number];
    return column.kind == "index" ? SIMDGRAY_U64
           : column.unwrap        ? SIMDGRAY_I64
                                  : *narrowest(column);
  }

  // Sets `pending` to the bits of a last, unfinished record.
  Table read(const Bytes &stream, std::size_t &pending) const {
    Table table{std::vector<Bytes>(columns_.size()), {}};
    std::vector<model::Tracker> trackers;
    trackers.reserve(columns_.size());
    for (const Column &column : columns_) {
      trackers.push_back({model::Records(column.options), column.max_step});
    }
    for (std::size_t index = 0;; ++index) {
      const std::size_t start =
          frame_ == 0 ? index * bits_
                      : 8 * (index / count_ * frame_ + offset_) + index % count_ * bits_;
      if (start + bits_ > 8 * stream.size()) {
        pending = 8 * stream.size() - std::min(start, 8 * stream.size());
        return table;
      }
      const auto fails = [&](const Condition &each) {
        return !holds(each, field(stream, start, each.list));
      };
      if (std::ranges::any_of(keeps_, fails)) {
        continue;
      }
      std::uint8_t of_record = 0;
      for (const Condition &check : checks_) {
        const std::uint8_t kind =
            check.comparison < 6 ? SIMDGRAY_FAULT_STATUS : SIMDGRAY_FAULT_PARITY;
        of_record |= fails(check) ? kind : std::uint8_t{0};
      }
      table.faults.push_back(of_record);
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        const Column &column = columns_[i];
        Integer value = index;
        if (column.kind != "index") {
          model::Tracker &tracker = trackers[i];
          model::Reading reading =
              tracker.format.reading_in(field(stream, start, column.list), column.kind == "gray");
          reading.faults |= of_record;
          table.faults.back() |= column.unwrap ? tracker.follow(reading) : reading.faults;
          value = column.unwrap ? tracker.position : tracker.format.value_of(reading.reading);
        }
        append(table.columns[i], types[i], value);
      }
    }
  }

  std::string text;
  std::vector<simdgray_type> types;

private:
  static std::optional<simdgray_type> narrowest(const Column &column) {
    for (int type = SIMDGRAY_U8; type <= SIMDGRAY_I64; ++type) {
      if (model::Records(column.options).holds(static_cast<simdgray_type>(type))) {
        return static_cast<simdgray_type>(type);
      }
    }
    return std::nullopt;
  }

  static bool holds(const Condition &condition, std::uint64_t x) {
    const std::uint64_t n = condition.operand;
    const bool odd = std::popcount(x) % 2 != 0;
    const bool outcomes[] = {x == n, x != n, (x < n), x <= n, (x > n), x >= n, !odd, odd};
    return outcomes[condition.comparison];
  }

  [[nodiscard]] std::uint64_t field(const Bytes &stream, std::size_t start,
                                    const BitList &list) const {
    std::uint64_t value = 0;
    for (const unsigned bit : list.bits) {
      const std::size_t at = start + (big_endian_ ? bits_ - 1 - bit : bit);
      value =
          value << 1 | (stream[at / 8] >> (big_endian_ != reversed_ ? 7 - at % 8 : at % 8) & 1U);
    }
    return value;
  }

  BitList random_list() {
    BitList list;
    const unsigned runs = dice_.of({1U, 1U, 1U, 2U, 3U, 12U});
    const unsigned reach = std::min(bits_, dice_.of({bits_, 16U}));
    const unsigned base = dice_.up_to(bits_ - reach);
    for (unsigned i = 0; i < runs && list.bits.size() < 64; ++i) {
      const unsigned most = std::min(reach, 64 - static_cast<unsigned>(list.bits.size()));
      const unsigned width =
          1 + dice_.up_to(std::min(most, dice_.of({64U, 16U, runs > 3 ? 1U : 64U})) - 1);
      const unsigned low = base + dice_.up_to(reach - width);
      const bool rising = dice_.one_in(8);
      for (unsigned k = 0; k < width; ++k) {
        list.bits.push_back(rising ? low + k : low + width - 1 - k);
      }
      list.text += (i != 0 ? "," : "") + std::to_string(list.bits[list.bits.size() - width]) +
                   (width > 1 ? ":" + std::to_string(list.bits.back()) : "");
    }
    return list;
  }

  std::string add_condition(std::vector<Condition> &conditions) {
    Condition made{random_list(), dice_.up_to(5), 0};
    const std::uint64_t highest = UINT64_MAX >> (64 - made.list.bits.size());
    made.operand =
        dice_.of({dice_.any(), dice_.any(), dice_.any(), std::uint64_t{0}, highest}) & highest;
    made.operand += made.comparison >= 2 && dice_.one_in(10) ? 1 : 0;
    conditions.push_back(made);
    return made.list.text + comparisons[made.comparison] + std::to_string(made.operand);
  }

  std::string add_column() {
    Column column{dice_.of({"gray", "gray", "gray", "plain", "plain", "index"}), {}, {.bits = 64}};
    std::string statement = column.kind + " c" + std::to_string(columns_.size());
    if (column.kind != "index") {
      column.list = random_list();
      column.options.bits = static_cast<std::uint32_t>(column.list.bits.size());
      statement += " " + column.list.text + (dice_.one_in(2) ? random_options(column) : "");
    }
    columns_.push_back(column);
    types.push_back(type(columns_.size() - 1));
    return statement;
  }

  std::string random_options(Column &column) {
    simdgray::layout &layout = column.options;
    column.unwrap = dice_.one_in(2);
    std::string options = column.unwrap ? " unwrap" : "";
    const auto flag = [&](unsigned bit, const char *name) {
      layout.flags |= bit;
      options += name;
    };
    if (dice_.one_in(4)) {
      flag(SIMDGRAY_SIGNED, " signed");
    } else {
      if (dice_.one_in(3)) {
        flag(SIMDGRAY_WRAP, " wrap");
      }
      if (column.kind == "gray" && dice_.one_in(2)) {
        layout.steps = 2 * (1 + dice_.any() % (UINT64_MAX >> (64 - layout.bits) >> 1 | 1));
        layout.steps = layout.bits == 1 ? 2 : layout.steps;
        options += " steps " + std::to_string(layout.steps);
      }
    }
    if (dice_.one_in(3)) {
      layout.invert = dice_.any();
      options += " invert " + std::to_string(layout.invert);
    }
    layout.zero = dice_.one_in(2) ? 0 : std::int64_t{dice_.up_to(600)} - 300;
    layout.zero = column.unwrap || narrowest(column) ? layout.zero : 0;
    options += " zero " + std::to_string(layout.zero);
    if (column.unwrap && dice_.one_in(3)) {
      flag(SIMDGRAY_FORWARD, " forward");
    }
    if (column.unwrap && dice_.one_in(2)) {
      column.max_step = dice_.any() >> (64 - layout.bits);
      options += " max-step " + std::to_string(column.max_step);
    }
    return options;
  }

  Dice &dice_;
  unsigned bits_;
  bool big_endian_;
  bool reversed_;
  std::size_t frame_ = 0;
  std::size_t offset_ = 0;
  std::size_t count_ = 0;
  std::vector<Condition> keeps_;
  std::vector<Condition> checks_;
  std::vector<Column> columns_;
};

TEST_P(RandomSchemas, WholeOrCutAnywhere) {
  Dice dice(random);
  for (int round = layout_count(); round != 0 && !HasFailure(); --round) {
    const RandomSchema schema(dice);
    const std::size_t records =
        dice.one_in(40) ? dice.up_to(9000) : dice.of({128U, dice.up_to(400)});
    const Bytes stream =
        random_values(random, schema.bytes_for(records) + dice.of({0U, dice.up_to(9)}));
    SCOPED_TRACE(schema.text + std::to_string(stream.size()) + " bytes");
    std::size_t pending = 0;
    const Table expected = schema.read(stream, pending);
    simdgray::reader reader(schema.text.c_str());
    ASSERT_TRUE(reader) << reader.problem();
    for (const std::size_t longest :
         {SIZE_MAX, dice.of({stream.size() / 3 + 2, stream.size() / 30 + 2})}) {
      const Table table =
          read_in_pieces(reader, stream, dice, [&] { return dice.any() % longest; });
      for (std::size_t i = 0; i < expected.columns.size(); ++i) {
        ASSERT_EQ(reader.type(i), schema.types[i]) << "column " << i;
        ASSERT_TRUE(table.columns[i] == expected.columns[i])
            << "column " << i << ", cut " << longest;
      }
      ASSERT_TRUE(table.faults == expected.faults);
      ASSERT_EQ(reader.pending(), pending);
      reader.reset();
    }
  }
}

SUITE_ON_EACH_BACKEND(LargeSchemas);

// In small pieces, which the test above vouches for, nothing is streamed or prefetched from afar.
TEST_P(LargeSchemas, GiveWhatSmallPiecesGive) {
  Dice dice(random);
  const Bytes stream = repeated(random_values(random, 100'003), 12'000'001);
  for (const char *const text : {"record 13 bits; gray a 12:1 unwrap; plain b 0,5,3",
                                 "record 8 bytes; keep 0 = 1; gray a 45:30; index i"}) {
    simdgray::reader reader(text);
    const Table whole = read_in_pieces(reader, stream, dice, [] { return SIZE_MAX; });
    reader.reset();
    const Table pieces = read_in_pieces(reader, stream, dice, [] { return 50'001U; });
    EXPECT_TRUE(whole.columns == pieces.columns && whole.faults == pieces.faults) << text;
  }
}

} // namespace
