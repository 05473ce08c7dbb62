#include "keeping.hpp"

#include "assembly.hpp"

#include <utility>

namespace simdgray::plan {
namespace {

// By a Sift or a Compact, whole words go to the lanes of a strip, in the host's order.
template <class Stage>
void copy_to_rows(Builder &steps, Word &word, Stage stage, auto... variant) {
  const Field from = word.of(Each::record).items;
  const unsigned lane = kept_lane_bytes(from);
  const bool swap = from.big_endian != host_is_big_endian;
  const Reach reach = from.stride != lane ? Reach::close : swap ? Reach::swapped : Reach::dense;
  const Field to{steps.strip(lane), host_is_big_endian, lane, low_in_kept_lane(from), from.width};
  stage.items = {Byte(from.stride), 0, swap};
  steps.each = Each::record;
  steps.add(stage, {lane_of(lane), reach, variant...}, from.place, to.place);
  if (reach == Reach::close) {
    steps.reads_past(from.place);
  }
  word.of(Each::row).items = to;
}

void split_rows(Builder &steps, Words &words, Word &word) {
  steps.each = Each::row;
  words.split(word.of(Each::row));
}

// Conditions that one step can test as it copies their word.
struct Sieve {
  Word *word = nullptr; // null if the schema's are not such
  const Condition *conditions[most_sifting_tests] = {};
  std::size_t count = 0;
};

Sieve sieve_for(const Words &words, const schema::Schema &schema) {
  Sieve sieve;
  for (const schema::Statement &statement : schema.statements) {
    if (!drops_records(statement)) {
      continue;
    }
    const Bits bits = statement.condition.list.view();
    Word *const word = &words.place_of(bits.back()).word;
    if (sieve.count == std::size(sieve.conditions) || !words.is_run_of_one_word(bits) ||
        word->is_of_header || (sieve.count != 0 && word != sieve.word)) {
      return {};
    }
    sieve.word = word;
    sieve.conditions[sieve.count++] = &statement.condition;
  }
  return sieve;
}

// It stands for sifting the word and splitting that, where the rows and the tests need only slices.
void add_shortcut(Builder &steps, const Words &words, const Sieve &sieve, MarkRow kept) {
  const WordStrip &rows = sieve.word->of(Each::row);
  const Field &items = sieve.word->of(Each::record).items;
  if (rows.is_read_whole || !rows.is_used()) {
    return;
  }
  SiftSlices stage{.split = {}, .tests = {}, .second_tested = 0, .kept = kept};
  bool added[most_slices] = {};
  std::size_t count = 0;
  const auto add_once = [&](unsigned slice) {
    if (!std::exchange(added[slice], true)) {
      const Place to = rows.needs[slice] ? rows.slices[slice] : steps.strip(sizeof(Slice));
      add_slice(stage.split, count++, items, slice, to);
    }
  };
  for (std::size_t i = 0; i < sieve.count; ++i) {
    const Bits bits = sieve.conditions[i]->list.view();
    const BitPlace lowest = words.place_of(bits.back());
    if (lowest.bit + bits.size() > slice_bits) {
      return;
    }
    add_once(lowest.slice);
    stage.tests[i] = shifted(interval_of(*sieve.conditions[i]), lowest.bit);
    stage.second_tested = Byte(count - 1);
  }
  for (unsigned slice = 0; slice < most_slices; ++slice) {
    if (rows.needs[slice]) {
      add_once(slice);
    }
  }
  steps.add_shortcut(stage, {split_lane(items), split_reach(items), count, sieve.count},
                     items.place, 2);
  if (items.stride != kept_lane_bytes(items)) {
    steps.reads_past(items.place);
  }
}

void sift(Builder &steps, Words &words, const Sieve &sieve, MarkRow kept, bool marks_wanted) {
  Sift stage{.items = {}, .tests = {}, .kept = marks_wanted ? kept : MarkRow{0}};
  for (std::size_t i = 0; i < sieve.count; ++i) {
    const unsigned low = low_in_kept_lane(sieve.word->of(Each::record).items) +
                         words.place_of(sieve.conditions[i]->list.view().back()).in_word();
    stage.tests[i] = shifted(interval_of(*sieve.conditions[i]), low);
  }
  steps.with_passing_strips([&] { add_shortcut(steps, words, sieve, kept); });
  copy_to_rows(steps, *sieve.word, stage, sieve.count);
}

void mark_kept(Builder &steps, const Words &words, const schema::Schema &schema, MarkRow kept) {
  MarkRow dropped = 0;
  for (const schema::Statement &statement : schema.statements) {
    if (drops_records(statement)) {
      steps.mark(dropped, [&](MarkRow failed) { test(steps, words, statement.condition, failed); });
    }
  }
  steps.add(CountRows{dropped, kept}, {});
}

} // namespace

Interval interval_of(const Condition &condition) {
  const auto [low, span] = range_of(condition);
  return never_holds(condition) ? Interval{0, 1, 0}
                                : Interval{low_bits(condition.list.count), low, span};
}

bool drops_records(const schema::Statement &statement) {
  if (statement.kind != schema::Statement::Kind::keep) {
    return false;
  }
  const Interval kept = interval_of(statement.condition);
  return kept.low != 0 || kept.span != kept.mask;
}

Dropping dropping_of(const schema::Schema &schema) {
  Dropping dropping = Dropping::none;
  for (const schema::Statement &statement : schema.statements) {
    if (drops_records(statement)) {
      const bool first_and_single =
          dropping == Dropping::none && statement.condition.list.count == 1;
      dropping = first_and_single ? Dropping::by_one_bit : Dropping::by_comparison;
    }
  }
  return dropping;
}

void test(Builder &steps, const Words &words, const Condition &condition, MarkRow failed) {
  steps.with_passing_strips([&] {
    test(steps, locate(steps, words, condition.list.view()), interval_of(condition), failed);
  });
}

MarkRow keep(Builder &steps, Words &words, const schema::Schema &schema, bool marks_wanted) {
  const MarkRow kept = dropping_of(schema) != Dropping::none ? steps.new_row() : 0;
  const Sieve sieve = sieve_for(words, schema);
  const auto needs_marks = [&](Word &word) {
    return &word != sieve.word && word.of(Each::row).is_used();
  };
  if (sieve.word != nullptr) {
    sift(steps, words, sieve, kept, marks_wanted || std::ranges::any_of(words.all(), needs_marks));
    steps.plan.keeping_steps = steps.plan.step_count;
    split_rows(steps, words, *sieve.word);
  } else if (kept != 0) {
    mark_kept(steps, words, schema, kept);
    steps.plan.keeping_steps = steps.plan.step_count;
  }
  for (Word &word : words.all()) {
    if (needs_marks(word)) {
      if (word.is_of_header) {
        words.fetch_header(word, Each::row, kept);
      } else if (kept != 0) {
        copy_to_rows(steps, word, Compact{{}, kept});
      }
      split_rows(steps, words, word);
    }
  }
  return kept;
}

} // namespace simdgray::plan
