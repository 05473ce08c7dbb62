#include "schema_planner.hpp"

#include "layout.hpp"

#include <simdgray/simdgray.hpp>

#include <algorithm>
#include <numeric>
#include <utility>

namespace simdgray::api {
namespace {

// With the seven bits that may come before them in their first byte, these fill a lane.
constexpr unsigned longest_packed_run = 57;
// A field of more runs than this goes faster through tables.
constexpr unsigned most_shifted_runs = 2;
constexpr unsigned looked_up_bits = 16;

std::span<const std::uint16_t> bits_of(const Statement &statement) {
  return {statement.list.bits, statement.list.count};
}

Interval interval_of(const Statement &condition) {
  const std::uint64_t n = condition.operand;
  const std::uint64_t highest = low_bits(condition.list.count);
  const Interval never{0, 1, 0};
  switch (condition.comparison) {
  case Comparison::equal:
    return {highest, n, 0};
  case Comparison::unequal:
    return {highest, n + 1, UINT64_MAX - 1};
  case Comparison::less:
    return n == 0 ? never : Interval{highest, 0, std::min(n - 1, highest)};
  case Comparison::at_most:
    return {highest, 0, std::min(n, highest)};
  case Comparison::greater:
    return n >= highest ? never : Interval{highest, n + 1, highest - n - 1};
  default:
    return n > highest ? never : Interval{highest, n, highest - n};
  }
}

bool drops(const Statement &statement) {
  if (statement.kind != Statement::Kind::keep) {
    return false;
  }
  const Interval kept = interval_of(statement);
  return kept.low != 0 || kept.span != kept.mask;
}

} // namespace

SchemaPlanner::SchemaPlanner(const Schema &schema, const PlanRoom &room)
    : Planner(room.steps, schema.record_bits), schema_(schema), parts_(room) {
  using Kind = Statement::Kind;
  before_keep_ = true;
  if (schema.reversed_bits && !wide()) {
    records_ =
        mirror(records_, schema.record_bits, strip(Use::mirrored, (schema.record_bits + 7) / 8));
  }
  keep();
  before_keep_ = false;
  for (const Statement &each : schema.statements) {
    if (each.kind == Kind::check) {
      compare(each, faults(Fault::status));
    } else if (each.kind == Kind::parity) {
      check_parity(assemble(bits_of(each), false), low_bits(each.list.count), each.operand != 0);
    }
  }
  std::size_t number = 0;
  for (const Statement &each : schema.statements) {
    if (each.is_column()) {
      column(each, number++);
    }
  }
}

// ---- Statements ---------------------------------------------------------------------------------

void SchemaPlanner::keep() {
  const auto first = std::ranges::find_if(schema_.statements, drops);
  if (first == schema_.statements.end()) {
    return;
  }
  plan_.drops = true;
  if (std::ranges::count_if(schema_.statements, drops) == 1 && count_runs(bits_of(*first)) == 1 &&
      only_word_is_that_of(first_run(bits_of(*first)))) {
    sifted_ = true;
    locate(first_run(bits_of(*first)), &*first);
    return;
  }
  for (const Statement &each : schema_.statements) {
    if (drops(each)) {
      compare(each, kept_);
    }
  }
  add<Stage::count_rows>(1, 0, Place::records, Place::records).marks = kept_;
  sifted_ = true;
  std::ranges::fill(words_, Word{});
}

// Then nothing else needs to know which records were kept.
bool SchemaPlanner::only_word_is_that_of(Run run) const {
  const Run word = word_around(run);
  return std::ranges::all_of(schema_.statements, [&](const Statement &each) {
    return each.kind != Statement::Kind::index &&
           std::ranges::all_of(bits_of(each),
                               [&](unsigned bit) { return bit - word.low < word.width; });
  });
}

void SchemaPlanner::compare(const Statement &statement, MarkRow &total) {
  test(assemble(bits_of(statement), false), interval_of(statement), total);
}

void SchemaPlanner::column(const Statement &statement, std::size_t number) {
  begin_column(number, static_cast<unsigned>(size_of(statement.type)));
  if (statement.kind == Statement::Kind::index) {
    index();
    return;
  }
  const Bits bits = bits_of(statement);
  Coding &coding = parts_.codings[number];
  coding = coding_of(statement.options, statement.kind == Statement::Kind::gray);
  const bool as_it_is = !statement.unwrap && (coding.invert | coding.bias | coding.lowest) == 0;
  if (as_it_is && packed() && !sifted_ && !wide() && count_runs(bits) == 1 &&
      unpacked_lane(first_run(bits)) == size_of(statement.type)) {
    unpack(first_run(bits), coding.gray, Place::column);
    last().delivers = true;
    return;
  }
  const bool by_tables = bits.size() <= looked_up_bits && count_runs(bits) > most_shifted_runs;
  const Field field = assemble(bits, by_tables && coding.gray);
  if (by_tables && coding.gray) {
    coding.gray = false;
    coding.invert = simdgray_from_gray(coding.invert);
  }
  if (statement.unwrap) {
    track(field, coding);
  } else if (by_tables && steps_of_last_look_up_ == 1 && statement.type == SIMDGRAY_U16 &&
             as_it_is) {
    last().out = Place::column;
    last().delivers = true;
  } else {
    decode(field, coding);
  }
}

void SchemaPlanner::index() {
  constexpr unsigned lane = sizeof(std::uint64_t);
  const Place numbers = sifted_ ? strip(Use::part, lane) : Place::column;
  add<Stage::count_up>(lane, 0, Place::records, numbers).before_keep = true;
  if (sifted_) {
    compact(Field::lanes(numbers, lane, 8 * lane), Place::column);
  }
  last().delivers = true;
}

// ---- Finding a run ------------------------------------------------------------------------------

// As many of the first bits as one word can hold side by side.
SchemaPlanner::Run SchemaPlanner::first_run(Bits bits) const {
  const unsigned longest = packed() ? longest_packed_run : 64 - (7 - bits[0] % 8U);
  unsigned width = 1;
  while (width < bits.size() && width < longest && bits[width] + 1 == bits[width - 1]) {
    ++width;
  }
  return {bits[width - 1], width};
}

unsigned SchemaPlanner::count_runs(Bits bits) const {
  unsigned runs = 0;
  for (; !bits.empty(); bits = bits.subspan(first_run(bits).width)) {
    ++runs;
  }
  return runs;
}

// As much of the record as a lane holds, so that other fields can share the work of fetching it.
SchemaPlanner::Run SchemaPlanner::word_around(Run run) const {
  const unsigned bits = schema_.record_bits;
  if (bits <= (packed() ? longest_packed_run : 64)) {
    return {0, bits};
  }
  if (packed()) {
    return run;
  }
  const unsigned aligned = run.low / 64 * 64;
  return {std::min(run.low + run.width <= aligned + 64 ? aligned : run.low / 8 * 8, bits - 64), 64};
}

// With a condition on the run, its word is sifted by that.
Field SchemaPlanner::locate(Run run, const Statement *condition) {
  if (!sifted_ && !packed() && !wide()) {
    return {records_, schema_.big_endian, schema_.record_bits / 8, run.low, run.width};
  }
  Word *word = std::ranges::find_if(words_, [&](const Word &known) {
    return known.bits.low <= run.low && run.low + run.width <= known.bits.low + known.bits.width;
  });
  if (word == std::end(words_)) {
    const unsigned place = words_made_++ % most_words;
    const auto use = static_cast<Use>(static_cast<unsigned>(Use::word) + place);
    const bool was_before_keep = std::exchange(before_keep_, true);
    word = &words_[place];
    word->bits = word_around(run);
    word->field = fetch(word->bits, use);
    if (sifted_) {
      word->field =
          compact(word->field, strip(use, feed_for(word->field, 4).lane), condition != nullptr);
    }
    if (condition != nullptr) {
      last().test = shifted(interval_of(*condition), word->field.low + run.low - word->bits.low);
    }
    before_keep_ = was_before_keep;
  }
  return word->field.part(run.low - word->bits.low, run.width);
}

// The word of every record, kept or not.
Field SchemaPlanner::fetch(Run word, Use use) {
  const unsigned stride = schema_.record_bits / 8;
  if (packed()) {
    return unpack(word, false, strip(use, unpacked_lane(word)));
  }
  if (!wide()) {
    return {records_, schema_.big_endian, stride, word.low, word.width};
  }
  const Field field = pick(schema_.big_endian ? stride - 8 - word.low / 8 : word.low / 8, 8,
                           schema_.big_endian, use);
  if (schema_.reversed_bits) {
    mirror(field.place, 64, field.place);
  }
  return field;
}

unsigned SchemaPlanner::unpacked_lane(Run word) const {
  const unsigned bits = schema_.record_bits;
  const unsigned skipped = word.width == bits ? 8 - std::gcd(bits, 8U) : 7;
  // The items of a window must lie within two, with some bytes to spare for rounding.
  const unsigned apart = std::min(64U, (4 * bits + 6) / 7);
  return lane_for(std::max({word.width + skipped, apart, sifted_ ? 32U : 16U}));
}

Field SchemaPlanner::unpack(Run word, bool gray, Place out) {
  const unsigned bits = schema_.record_bits;
  const unsigned lane = unpacked_lane(word);
  const unsigned variant = (gray ? 2U : 0U) + (lane == 2 && bits <= 12 ? 0U : 1U);
  Step &step = wide() ? add<Stage::pick_bits>(lane, 0, records_, out)
                      : add<Stage::unpack>(lane, variant, records_, out);
  step.stride = bits;
  step.mask = low_bits(word.width);
  step.shift = static_cast<Byte>(word.width);
  step.swap = schema_.big_endian != host_is_big_endian;
  step.invert = schema_.reversed_bits ? 1 : 0;
  step.test.low = schema_.big_endian ? bits - word.low - word.width : word.low;
  if (records_ == Place::records) {
    reads_past_groups(2 * 64 + kernels::widest_gathered + 1);
  }
  return Field::lanes(out, lane, word.width);
}

Field SchemaPlanner::compact(const Field &field, Place out, bool sifts) {
  const Feed feed = feed_for(field, 4);
  Step &step =
      add_fed((sifts ? kernels::first_row(Stage::sift) : kernels::first_row(Stage::compact)) +
                  static_cast<unsigned>(feed.reach),
              feed.lane, field, feed, out);
  step.marks = kept_;
  step.before_keep = true;
  return Field::lanes(out, feed.lane, 0).part(feed.shift, field.width);
}

// ---- Joining runs -------------------------------------------------------------------------------

// `decoded` is for a field that a single look_up makes.
Field SchemaPlanner::assemble(Bits bits, bool decoded) {
  const auto width = static_cast<unsigned>(bits.size());
  const unsigned runs = count_runs(bits);
  if (runs == 1) {
    return locate(first_run(bits));
  }
  const bool by_tables = runs > most_shifted_runs;
  const unsigned lane = lane_for(by_tables ? std::max(width, looked_up_bits) : width);
  const Place whole = strip(Use::assembled, lane);
  for (bool first = true; !bits.empty(); first = false) {
    const Place out = first ? whole : strip(Use::part, lane);
    Run part = first_run(bits);
    if (by_tables &&
        (width <= looked_up_bits || part.width < std::min<std::size_t>(bits.size(), 8))) {
      part.width = std::min(looked_up_bits, static_cast<unsigned>(bits.size()));
      const Place narrow = lane == 2 ? out : strip(Use::index, 2);
      look_up(bits.first(part.width), decoded, narrow);
      if (lane != 2) {
        resize(narrow, 2, lane, 0, 0, out);
      }
    } else {
      extract(locate(part), lane, false, 0, 0, out);
    }
    if (!first) {
      add<Stage::append>(lane, 0, out, whole).shift = static_cast<Byte>(part.width);
    }
    bits = bits.subspan(part.width);
  }
  return Field::lanes(whole, lane, width);
}

// A step for each 16 bits of the record that hold some of these, with the results XORed.
void SchemaPlanner::look_up(Bits bits, bool decoded, Place out) {
  const auto lowest_from = [&](unsigned from) {
    unsigned lowest = UINT32_MAX;
    for (const unsigned bit : bits) {
      lowest = bit >= from ? std::min(lowest, bit) : lowest;
    }
    return lowest;
  };
  steps_of_last_look_up_ = 0;
  for (unsigned low = lowest_from(0); low != UINT32_MAX; low = lowest_from(low + looked_up_bits)) {
    unsigned width = 0;
    for (const unsigned bit : bits) {
      width = bit - low < looked_up_bits ? std::max(width, bit - low + 1) : width;
    }
    Field window = locate({low, width});
    if (window.stride != 2) {
      extract(window, 2, false, 0, 0, strip(Use::window, 2));
      window = Field::lanes(strip(Use::window, 2), 2, width);
    }
    std::uint16_t entries[looked_up_bits] = {};
    unsigned nibbles = 0;
    for (std::size_t i = 0; i < bits.size(); ++i) {
      if (bits[i] - low < width) {
        const unsigned at =
            (window.low + bits[i] - low) ^ (window.big_endian != host_is_big_endian ? 8 : 0);
        const unsigned bit = 1U << (bits.size() - 1 - i);
        entries[at] ^= static_cast<std::uint16_t>(decoded ? 2 * bit - 1 : bit);
        nibbles = std::max(nibbles, at / 4 + 1);
      }
    }
    const bool first = steps_of_last_look_up_++ == 0;
    const Place to = first ? out : strip(Use::window, 2);
    add<Stage::look_up>(2, nibbles - 1, window.place, to).tables = make_tables(entries, nibbles);
    if (!first) {
      add<Stage::append>(2, 0, to, out);
    }
  }
}

// From what each single bit gives.
const Byte *SchemaPlanner::make_tables(const std::uint16_t (&entries)[16], unsigned nibbles) {
  const std::size_t start =
      std::exchange(table_bytes_, table_bytes_ + nibbles * kernels::nibble_table_bytes);
  if (table_bytes_ > parts_.tables.size()) {
    return nullptr;
  }
  for (unsigned i = 0; i < 16 * nibbles; ++i) {
    unsigned sum = 0;
    for (unsigned bit = 0; bit < 4; ++bit) {
      sum ^= (i >> bit & 1) != 0 ? entries[i / 16 * 4 + bit] : 0U;
    }
    Byte *const entry = &parts_.tables[start + i / 16 * kernels::nibble_table_bytes + i % 16];
    entry[0] = static_cast<Byte>(sum);
    entry[16] = static_cast<Byte>(sum >> 8);
  }
  return &parts_.tables[start];
}

} // namespace simdgray::api
