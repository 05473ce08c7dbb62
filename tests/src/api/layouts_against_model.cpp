// Seeded random layouts and streams against the model, between guard pages.
#include "dice.hpp"

#include <sstream>

namespace {

SUITE_ON_EACH_BACKEND(RandomRecords);

// Longer than any batch that has a bitmap.
constexpr std::size_t most_records = 17000;
constexpr std::size_t longest_stride = 80;

simdgray::layout random_layout(Dice &dice) {
  simdgray::layout layout;
  const std::uint32_t bytes = dice.of({1U, 2U, 4U, 8U, 1 + dice.up_to(7), 1 + dice.up_to(7)});
  layout.bits =
      dice.of({1U, 2U, 8 * bytes, 1 + dice.up_to(8 * bytes - 1), 1 + dice.up_to(8 * bytes - 1)});
  layout.shift = dice.one_in(3) ? 0 : dice.up_to(8 * bytes - layout.bits);
  layout.word_bytes = dice.one_in(5) ? 0 : bytes;
  const std::uint32_t word_bytes = model::Records(layout).word_bytes;
  if (dice.one_in(2)) {
    layout.word_offset = dice.up_to(3);
    const std::uint32_t least = layout.word_offset + word_bytes;
    layout.stride =
        dice.of({0U, std::bit_ceil(least), least + dice.up_to(9), least + dice.up_to(60)});
  }
  layout.flags = dice.of({0U, 1U, dice.up_to(15)});
  layout.flags |= dice.one_in(4) ? SIMDGRAY_WRAP : 0;
  layout.flags |= dice.one_in(4) ? SIMDGRAY_FORWARD : 0;
  layout.invert = dice.one_in(3) ? dice.any() : 0;
  if ((layout.flags & (SIMDGRAY_SIGNED | SIMDGRAY_WRAP)) != SIMDGRAY_SIGNED && dice.one_in(3)) {
    const std::uint64_t half = std::uint64_t{1} << (layout.bits - 1);
    layout.steps = 2 * dice.of({half, 1 + dice.any() % half, 1 + dice.any() % half % 200});
  }
  if (dice.one_in(2)) {
    layout.zero =
        dice.of<std::int64_t>({INT64_MIN, INT64_MAX, -1, dice.up_to(300), dice.up_to(70000),
                               static_cast<std::int64_t>(dice.any() >> dice.up_to(63))});
  }
  const std::uint64_t word = UINT64_MAX >> (64 - 8 * word_bytes);
  const std::uint64_t spare = dice.one_in(10) ? word : word & ~model::Records(layout).field_mask();
  if (dice.one_in(3)) {
    layout.status_mask =
        spare & dice.of({dice.any(), std::uint64_t{1} << dice.up_to(8 * word_bytes - 1)});
    layout.status_ok = layout.status_mask & dice.any();
  }
  layout.parity_mask = dice.one_in(4) && spare != 0 ? word & dice.any() : 0;
  return layout;
}

std::string describe(const simdgray::layout &l, std::size_t n) {
  std::ostringstream text;
  text << n << " records, bits " << l.bits << " shift " << l.shift << " word_bytes " << l.word_bytes
       << " word_offset " << l.word_offset << " stride " << l.stride << " flags " << l.flags
       << " invert " << l.invert << " steps " << l.steps << " zero " << l.zero << " status_mask "
       << l.status_mask << " status_ok " << l.status_ok << " parity_mask " << l.parity_mask;
  return text.str();
}

// Batches end with a group of 64, so many lengths lie on or beside such an edge.
std::size_t random_length(Dice &dice) {
  const std::uint32_t groups = 1 + dice.up_to(dice.one_in(60)  ? most_records / 64 - 2
                                              : dice.one_in(8) ? 40
                                                               : 6);
  return dice.of(
      {dice.up_to(40), 64 * groups, 64 * groups - 1 + dice.up_to(2), dice.up_to(64 * groups)});
}

// A walk, with faults at any rate: alone, and in runs that can span groups.
struct Stream {
  simdgray::layout layout;
  model::Records format;
  std::size_t n;
  std::uint64_t fault_odds;
  std::uint64_t max_step;
  Bytes records;
  Guarded::Edge edge;

  Stream(Dice &dice, const simdgray::layout &chosen, std::size_t length, std::uint64_t odds)
      : layout(chosen), format(layout), n(length), fault_odds(odds),
        max_step(dice.of<std::uint64_t>({0, 0, 1, dice.up_to(5000), dice.any()})),
        records(format.size(n)), edge(dice.one_in(4) ? Guarded::Edge::low : Guarded::Edge::high) {
    std::ranges::generate(records, [&] { return static_cast<std::uint8_t>(dice.any()); });
    const Integer half = format.steps / 2;
    const Integer longest = max_step != 0 && max_step < half ? max_step : half - 1;
    const int drift = dice.of({0, 0, -1, 1}); // steady longest moves make the largest sums
    Integer step = dice.below(format.steps);
    std::size_t faulty_until = dice.one_in(8) ? dice.up_to(n) : 0;
    for (std::size_t i = 0; i < n; ++i) {
      Integer move = drift != 0 ? drift * longest : dice.below(2 * longest + 1) - longest;
      move = dice.one_in(fault_odds) ? dice.of({half, longest + 1, -longest - 1}) : move;
      step = (step + move + format.steps) % format.steps;
      if (fault_odds != UINT64_MAX && dice.one_in(400)) {
        faulty_until = i + dice.up_to(200);
      }
      if (i < faulty_until) {
        format.set_bits(records, i, layout.status_mask, ~layout.status_ok);
      } else if (!dice.one_in(fault_odds)) {
        make_sound(i, format.lowest_reading + step);
      }
    }
  }

  void make_sound(std::size_t i, Integer reading) {
    format.encode(records, i, reading);
    format.set_bits(records, i, layout.status_mask, layout.status_ok);
    const std::uint64_t free = layout.parity_mask & ~format.field_mask() & ~layout.status_mask;
    if ((format.decode(records, i).faults & SIMDGRAY_FAULT_PARITY) != 0) {
      format.set_bits(records, i, free & (0 - free), ~format.word(records, i));
    }
  }
};

struct Buffers {
  Guarded records{most_records * longest_stride};
  Guarded values{most_records * 8};
  Guarded each{most_records};
  simdgray_faults faults{};

  simdgray_faults *fresh_faults(std::size_t n, Dice &dice) {
    faults = {77, 77, dice.one_in(3) ? nullptr : each.place(Bytes(n, 0xEE), Guarded::Edge::high)};
    return &faults;
  }

  void expect_faults(simdgray_status status, const Bytes &expected) const {
    expect_summary(status, faults, expected);
    if (faults.each != nullptr) {
      EXPECT_TRUE(each.holds(expected));
    }
  }
};

void for_each_stream(Random &random, auto test) {
  Dice dice(random);
  Buffers buffers;
  for (int i = layout_count(); i != 0 && !testing::Test::HasFailure(); --i) {
    const simdgray::layout layout = random_layout(dice);
    const std::size_t n = random_length(dice);
    const Stream stream(dice, layout, n, dice.of<std::uint64_t>({UINT64_MAX, 1000, 100, 10, 2, 1}));
    SCOPED_TRACE(describe(stream.layout, stream.n));
    test(stream, buffers, dice);
  }
}

// Checks which types are refused, and calls `test` for the others.
void for_each_type(const Stream &stream, auto test) {
  for (int number = SIMDGRAY_U8; number <= SIMDGRAY_I64; ++number) {
    const auto type = static_cast<simdgray_type>(number);
    SCOPED_TRACE("type " + std::to_string(number));
    ASSERT_EQ(stream.layout.fits(type), stream.format.holds(type));
    if (stream.format.holds(type)) {
      test(type);
    }
  }
}

TEST_P(RandomRecords, Decode) {
  for_each_stream(random, [](const Stream &stream, Buffers &buffers, Dice &dice) {
    const simdgray_layout layout = stream.layout;
    std::vector<model::Reading> readings;
    Bytes faults;
    for (std::size_t i = 0; i < stream.n; ++i) {
      readings.push_back(stream.format.decode(stream.records, i));
      faults.push_back(readings.back().faults);
    }
    for_each_type(stream, [&](simdgray_type type) {
      Bytes expected;
      for (const model::Reading &record : readings) {
        append(expected, type, stream.format.value_of(record.reading));
      }
      const bool in_place = stream.format.stride == simdgray::size_of(type) && dice.one_in(2);
      Bytes before = in_place ? stream.records : Bytes();
      before.resize(expected.size());
      void *const values =
          buffers.values.place(before, stream.edge, dice.gap(simdgray::size_of(type)));
      const void *const records =
          in_place ? values : buffers.records.place(stream.records, stream.edge);
      buffers.expect_faults(simdgray_decode_records(&layout, records, stream.n, values, type,
                                                    buffers.fresh_faults(stream.n, dice)),
                            faults);
      EXPECT_TRUE(buffers.values.holds(expected));
    });
  });
}

TEST_P(RandomRecords, EncodeThenDecode) {
  for_each_stream(random, [](const Stream &stream, Buffers &buffers, Dice &dice) {
    const simdgray_layout layout = stream.layout;
    const model::Records &format = stream.format;
    for_each_type(stream, [&](simdgray_type type) {
      Bytes values;
      std::vector<Integer> readings;
      for (std::size_t i = 0; i < stream.n; ++i) {
        const Integer step =
            dice.one_in(stream.fault_odds)
                ? dice.of<Integer>({-1, format.steps, dice.any(), Integer{1} << dice.up_to(63)})
                : dice.below(format.steps);
        readings.push_back(format.reading_of(append(values, type, format.lowest_value() + step)));
      }
      const bool in_place = format.stride == simdgray::size_of(type) && dice.one_in(2);
      Bytes expected = in_place ? values : stream.records;
      void *const records = buffers.records.place(expected, stream.edge, dice.gap(1));
      const void *const from = in_place ? records : buffers.values.place(values, stream.edge);
      Bytes faults;
      for (std::size_t i = 0; i < stream.n; ++i) {
        faults.push_back(format.encode(expected, i, readings[i]));
      }
      buffers.expect_faults(simdgray_encode_records(&layout, from, type, stream.n, records,
                                                    buffers.fresh_faults(stream.n, dice)),
                            faults);
      EXPECT_TRUE(buffers.records.holds(expected));
      if (buffers.faults.count == 0) {
        void *const back = buffers.values.place(Bytes(values.size()), stream.edge);
        EXPECT_GE(simdgray_decode_records(&layout, records, stream.n, back, type, nullptr), 0);
        EXPECT_TRUE(buffers.values.holds(values));
      }
    });
  });
}

TEST_P(RandomRecords, TrackWholeOrCutAnywhere) {
  for_each_stream(random, [](const Stream &stream, Buffers &buffers, Dice &dice) {
    const simdgray_layout layout = stream.layout;
    model::Tracker model{stream.format, stream.max_step};
    Bytes expected;
    Bytes faults;
    for (std::size_t i = 0; i < stream.n; ++i) {
      faults.push_back(model.follow(stream.format.decode(stream.records, i)));
      append(expected, SIMDGRAY_I64, model.position);
    }
    for (const std::size_t longest_cut : {SIZE_MAX, std::size_t{3000}, std::size_t{20}}) {
      const bool in_place = stream.format.stride == 8 && dice.one_in(2);
      Bytes before = in_place ? stream.records : Bytes();
      before.resize(expected.size());
      std::uint8_t *const positions = buffers.values.place(before, stream.edge, dice.gap(8));
      const std::uint8_t *const records =
          in_place ? positions : buffers.records.place(stream.records, stream.edge);
      simdgray_tracker tracker{stream.max_step, 0, 0, 0};
      for (std::size_t at = 0; at < stream.n;) {
        const std::size_t n = std::min<std::size_t>(stream.n - at, dice.any() % longest_cut);
        const std::span part = std::span(faults).subspan(at, n);
        buffers.expect_faults(
            simdgray_track_records(&layout, &tracker, records + at * stream.format.stride, n,
                                   reinterpret_cast<std::int64_t *>(positions + 8 * at),
                                   buffers.fresh_faults(n, dice)),
            {part.begin(), part.end()});
        at += n;
      }
      EXPECT_TRUE(buffers.values.holds(expected)) << "max_step " << stream.max_step;
    }
  });
}

// The model is too slow for so many records, so a prime number of them is repeated.
void expect_large(Dice &dice, const simdgray::layout &format, std::size_t n, unsigned threads) {
  constexpr std::size_t period = 1009;
  const model::Records model(format);
  const simdgray_layout layout = format;
  const simdgray_type type = *format.narrowest_type();
  Stream stream(dice, format, period, 50);
  stream.records.resize(period * model.stride);
  Bytes values;
  Bytes faults;
  for (std::size_t i = 0; i < period; ++i) {
    const model::Reading record = model.decode(stream.records, i);
    append(values, type, model.value_of(record.reading));
    faults.push_back(record.faults);
  }
  const std::size_t size = simdgray::size_of(type);
  Buffers buffers{Guarded(n * model.stride), Guarded(n * size), Guarded(n)};
  const void *const records =
      buffers.records.place(repeated(stream.records, model.size(n)), Guarded::Edge::high);
  void *const out = buffers.values.place(Bytes(n * size), Guarded::Edge::high, 3 * size);
  simdgray_set_threads(threads);
  buffers.expect_faults(
      simdgray_decode_records(&layout, records, n, out, type, buffers.fresh_faults(n, dice)),
      repeated(faults, n));
  EXPECT_TRUE(buffers.values.holds(repeated(values, n * size)));
}

SUITE_ON_EACH_BACKEND(LargeRecords);

// Beyond the highest threshold for streaming, and then only beyond that for prefetching.
TEST_P(LargeRecords, Decode) {
  Dice dice(random);
  const std::uint64_t flags = SIMDGRAY_BIG_ENDIAN;
  expect_large(dice, {.bits = 40, .shift = 1, .flags = flags, .status_mask = 1}, 4'300'001, 1);
  expect_large(dice, {.bits = 9, .word_offset = 3, .stride = 31, .steps = 360}, 2'200'003, 3);
  expect_large(dice, {.bits = 24, .word_bytes = 3, .flags = flags}, 500'009, 1);
}

TEST_P(LargeRecords, Track) {
  constexpr std::size_t period = 1009;
  constexpr std::size_t n = 6'800'003;
  const simdgray::layout format{.bits = 13, .status_mask = 0x8000};
  Dice dice(random);
  const Stream stream(dice, format, period, 50);
  model::Tracker model{stream.format, 100};
  std::vector<model::Reading> readings;
  readings.reserve(period);
  for (std::size_t i = 0; i < period; ++i) {
    readings.push_back(stream.format.decode(stream.records, i));
  }
  std::vector<std::int64_t> expected(n);
  Bytes faults(n);
  for (std::size_t i = 0; i < n; ++i) {
    faults[i] = model.follow(readings[i % period]);
    expected[i] = static_cast<std::int64_t>(model.position);
  }
  Buffers buffers{Guarded(2 * n), Guarded(8 * n), Guarded(n)};
  const simdgray_layout layout = format;
  simdgray_tracker tracker{100, 0, 0, 0};
  buffers.expect_faults(
      simdgray_track_records(
          &layout, &tracker,
          buffers.records.place(repeated(stream.records, 2 * n), Guarded::Edge::high), n,
          buffers.values.place<std::int64_t>(Bytes(8 * n), Guarded::Edge::high),
          buffers.fresh_faults(n, dice)),
      faults);
  EXPECT_TRUE(buffers.values.holds(bytes_of(expected)));
}

} // namespace
