// Seeded random schemas are written between guard pages, and the model reads the records.
#include "random_schema.hpp"

namespace {

SUITE_ON_EACH_BACKEND(RandomWriting);

struct Written {
  const model::Column &column;
  model::Records format;
  std::size_t rows_in_value;
  std::vector<Integer> values;
  Bytes bytes;
};

// Returns the value as the type holds it.
Integer append_as(Bytes &bytes, simdgray_type type, Integer value) {
  if (type != SIMDGRAY_I128) {
    return append(bytes, type, value);
  }
  append(bytes, SIMDGRAY_U64, value);
  append(bytes, SIMDGRAY_U64, value >> 64);
  return value;
}

// One value in `odds` is any of its type, or lies just beside the range.
// A header's values are mostly the same throughout their frame.
Written random_column(const model::Schema &schema, const model::Column &column, simdgray_type type,
                      std::size_t rows, std::uint64_t odds, Dice &dice) {
  const bool is_of_header = column.list.is_of_header();
  Written made{
      column, model::Records(column.options), is_of_header ? schema.scan_records() : 1, {}, {}};
  const Integer lowest = made.format.lowest_value();
  for (std::size_t row = 0; row < rows; row += made.rows_in_value) {
    const Integer value = is_of_header && row % schema.count != 0 && !dice.one_in(odds)
                              ? made.values.back()
                          : column.unwrap || dice.one_in(odds)
                              ? dice.of({Integer{dice.any()}, lowest - 1,
                                         lowest + made.format.steps, -Integer{dice.any()}})
                              : lowest + dice.below(made.format.steps);
    made.values.push_back(append_as(made.bytes, type, value));
  }
  return made;
}

model::Place place_of(const model::Schema &schema, std::size_t row) {
  if (schema.framed == model::Framed::no) {
    return {row * schema.bits, 0};
  }
  const std::size_t header = row / schema.count * schema.frame_bytes() * 8;
  return {header + 8 * schema.header + row % schema.count * schema.bits, header,
          header + 8 * (schema.frame_bytes() - schema.trailer)};
}

// The fault bits of the tests that a record fails.
std::uint8_t failed_tests(const model::Schema &schema, const Bytes &records, model::Place place) {
  std::uint8_t failing = 0;
  for (const auto *const tests : {&schema.keeps, &schema.syncs, &schema.checks}) {
    for (const model::Condition &test : *tests) {
      if (!passes(schema, records, place, test)) {
        failing |= test.comparison < model::even ? SIMDGRAY_FAULT_STATUS : SIMDGRAY_FAULT_PARITY;
      }
    }
  }
  return failing;
}

// Checks a record's fields, and gives the faults that its row must have.
std::uint8_t check_record(const model::Schema &schema, const std::vector<Written> &columns,
                          const Bytes &records, std::size_t row) {
  const model::Place place = place_of(schema, row);
  std::uint8_t faults = failed_tests(schema, records, place);
  for (const auto &[column, format, rows_in_value, values, bytes] : columns) {
    const Integer value =
        values[(column.list.is_of_header() ? row - row % schema.count : row) / rows_in_value];
    faults |= values[row / rows_in_value] != value ? std::uint8_t{SIMDGRAY_FAULT_STATUS}
                                                   : std::uint8_t{0};
    const std::uint64_t field = field_in(schema, records, place, column.list);
    const Integer reading =
        column.unwrap
            ? format.lowest_reading +
                  model::modulo(value + column.options.zero - format.lowest_reading, format.steps)
            : format.reading_of(value);
    const bool in_range = reading >= format.lowest_reading &&
                          reading < format.lowest_reading + format.steps &&
                          (!column.unwrap || (value >= INT64_MIN && value <= INT64_MAX));
    faults |= in_range ? 0 : SIMDGRAY_FAULT_RANGE;
    EXPECT_TRUE(in_range ? format.reading_in(field, column.kind == "gray").reading == reading
                         : field == 0)
        << "row " << row << ", bits " << column.list.text;
  }
  return faults;
}

// Of the stream: no bit is set that no statement names, and none after the last record.
void expect_no_stray_bit(const model::Schema &schema, Bytes records, std::size_t rows) {
  const auto clear = [&](const auto &statements) {
    for (const auto &statement : statements) {
      for (const model::Bit bit : statement.list.bits) {
        for (std::size_t row = 0; row < rows; ++row) {
          const auto [byte, weight] = find_bit(schema, place_of(schema, row), bit);
          records[byte] &= static_cast<std::uint8_t>(~weight);
        }
      }
    }
  };
  clear(schema.columns);
  clear(schema.keeps);
  clear(schema.syncs);
  clear(schema.checks);
  EXPECT_TRUE(records == Bytes(records.size()));
}

// By trying every record, where those are few.
void expect_no_record_passes(const model::Schema &schema) {
  for (unsigned word = 0; schema.bits <= 16 && word < (schema.bits <= 8 ? 0x100U : 0x10000U);
       ++word) {
    const Bytes record{static_cast<std::uint8_t>(word), static_cast<std::uint8_t>(word >> 8)};
    ASSERT_NE(failed_tests(schema, record, {0, 0}), 0) << word;
  }
}

TEST_P(RandomWriting, GivesRecordsThatTheModelReadsBack) {
  Dice dice(random);
  int refused = 0;
  for (int round = layout_count(); round != 0 && !HasFailure(); --round) {
    const RandomSchema schema(dice, Purpose::writing);
    SCOPED_TRACE(schema.text);
    simdgray::writer writer(schema.text);
    if (!writer) {
      ++refused;
      const auto is_parity = [](const model::Condition &each) {
        return each.comparison >= model::even;
      };
      const bool has_parity = std::ranges::any_of(schema.checks, is_parity) ||
                              std::ranges::any_of(schema.syncs, is_parity);
      ASSERT_TRUE(has_parity || std::string(writer.problem()).find("can pass") != std::string::npos)
          << writer.problem();
      if (!has_parity && schema.header == 0 && !schema.reads_trailer) {
        expect_no_record_passes(schema);
      }
      continue;
    }
    // Half of the writers take their columns in any types.
    std::vector<simdgray_type> types;
    for (const bool any = dice.one_in(2); any && types.size() < writer.columns();) {
      types.push_back(static_cast<simdgray_type>(dice.below(SIMDGRAY_I128 + 1)));
    }
    writer = simdgray::writer(schema.text, types);
    const std::size_t unit = std::max(schema.count, schema.scan_records());
    const std::size_t wanted =
        dice.one_in(30) && schema.bits < 1000 ? dice.up_to(6000) : dice.of({128U, dice.up_to(300)});
    const std::size_t rows = (wanted / unit + (unit > 1 ? dice.up_to(3) : 0)) * unit;
    const auto edge = dice.one_in(4) ? Guarded::Edge::low : Guarded::Edge::high;
    std::vector<Written> columns;
    std::vector<std::unique_ptr<Guarded>> inputs;
    std::vector<const void *> starts;
    for (const model::Column &column : schema.columns) {
      if (column.kind != "index") {
        const simdgray_type type = types.empty() ? column.type().value() : types[columns.size()];
        ASSERT_EQ(writer.type(columns.size()), type);
        ASSERT_EQ(writer.per_scan(columns.size()), schema.is_per_scan(column.list));
        const Bytes &bytes = columns
                                 .emplace_back(random_column(schema, column, type, rows,
                                                             dice.of({3U, 300U, UINT32_MAX}), dice))
                                 .bytes;
        starts.push_back(
            inputs.emplace_back(std::make_unique<Guarded>(bytes.size()))->place(bytes, edge));
      }
    }
    ASSERT_EQ(writer.size(rows), schema.count != 0 ? rows / unit * schema.frame_bytes()
                                                   : (rows * schema.bits + 7) / 8);
    Guarded output(writer.size(rows));
    Guarded each(rows);
    const std::span out(output.place(Bytes(writer.size(rows), 0xEE), edge, dice.gap(1)),
                        writer.size(rows));
    simdgray::faults faults{7, 7, dice.one_in(2) ? each.place(Bytes(rows, 0xEE), edge) : nullptr};
    const simdgray::status status = writer.write(starts, rows, out, &faults);

    const Bytes records(out.begin(), out.end());
    ASSERT_TRUE(output.holds(records));
    Bytes expected;
    for (std::size_t row = 0; row < rows && !HasFailure(); ++row) {
      expected.push_back(check_record(schema, columns, records, row));
    }
    expect_no_stray_bit(schema, records, rows);
    expect_summary(status, faults, expected);
    ASSERT_TRUE(faults.each == nullptr || each.holds(expected));
  }
  EXPECT_LT(refused, layout_count() / 2);
}

SUITE_ON_EACH_BACKEND(LargeWriting);

// Those are not streamed past the caches, and the test above vouches for them.
TEST_P(LargeWriting, GivesWhatSmallCallsGive) {
  constexpr std::size_t rows = 7'000'002;
  constexpr std::size_t at_once = 8000;
  const Bytes first = repeated(random_values(random, 100'003), rows * sizeof(std::uint32_t));
  const Bytes second = repeated(random_values(random, 10'007), rows * sizeof(std::uint16_t));
  for (const char *const schema :
       {"record 6 bytes big-endian; gray a 40:10; plain b 9:0",
        "record 4 bytes; gray a 31:10; plain b 9:0",
        "record 6 bytes; frame 12 offset 5 count 1; sync h7:0 = 9; gray a 40:10; plain b h39:24",
        "record 45 bits; plain a 44:13; gray b 12:0"}) {
    simdgray::writer writer(schema);
    Bytes expected(writer.size(rows));
    Bytes flags(rows);
    for (std::size_t row = 0; row < rows; row += at_once) {
      const void *const columns[] = {&first[row * sizeof(std::uint32_t)],
                                     &second[row * sizeof(std::uint16_t)]};
      simdgray::faults faults{0, 0, &flags[row]};
      ASSERT_GE(writer.write(columns, std::min(at_once, rows - row),
                             std::span(expected).subspan(writer.size(row)), &faults),
                0);
    }
    Guarded output(expected.size());
    const std::span out(output.place(Bytes(expected.size()), Guarded::Edge::high), expected.size());
    const void *const columns[] = {first.data(), second.data()};
    simdgray::faults faults{};
    const simdgray::status status = writer.write(columns, rows, out, &faults);
    expect_summary(status, faults, flags);
    EXPECT_TRUE(output.holds(expected)) << schema;
  }
}

} // namespace
