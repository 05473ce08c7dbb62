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

bool can_fail(const Condition &condition) {
  const Interval passing = interval_of(condition);
  return passing.low != 0 || passing.span != passing.mask;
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

bool is_in_one_slice(const Words &words, Bits bits) {
  return is_one_run(bits) && words.place_of(bits.back()).bit + bits.size() <= slice_bits;
}

// Sources mostly differ from rows in the very bits that are sifted by.
const schema::Statement *sourced_beside(const Sieve &sieve, const Words &words,
                                        const schema::Schema &schema) {
  const auto first = std::ranges::find_if(schema.statements, &schema::Statement::has_source);
  if (first == schema.statements.end() || !can_fail(first->condition)) {
    return nullptr;
  }
  const Bits bits = first->condition.list.view();
  const BitPlace own = words.place_of(bits.back());
  const BitPlace sifted = words.place_of(sieve.conditions[0]->list.view().back());
  const bool shares_slice = &own.word == &sifted.word && own.slice == sifted.slice;
  return shares_slice && is_in_one_slice(words, bits) ? &*first : nullptr;
}

// It stands for sifting the word, splitting that and any test of sources, where the rows and the
// tests need only slices.
void add_shortcut(Builder &steps, const Words &words, const Sieve &sieve, const Kept &kept) {
  const WordStrip &rows = sieve.word->of(Each::row);
  const Field &items = sieve.word->of(Each::record).items;
  if (rows.is_read_whole || !rows.is_used()) {
    return;
  }
  SiftSlices stage{};
  bool added[most_slices] = {};
  std::size_t count = 0;
  const auto add_once = [&](unsigned slice) {
    if (!std::exchange(added[slice], true)) {
      const Place to = rows.needs[slice] ? rows.slices[slice] : steps.strip(sizeof(Slice));
      add_slice(stage.split, count++, items, slice, to);
    }
  };
  const auto in_slice = [&](const Condition &condition) {
    return shifted(interval_of(condition), words.place_of(condition.list.view().back()).bit);
  };
  for (std::size_t i = 0; i < sieve.count; ++i) {
    const Bits bits = sieve.conditions[i]->list.view();
    if (!is_in_one_slice(words, bits)) {
      return;
    }
    const unsigned slice = words.place_of(bits.back()).slice;
    stage.first_is_only_tested |= i == 0 && !rows.needs[slice];
    add_once(slice);
    stage.tests[i] = in_slice(*sieve.conditions[i]);
    stage.second_tested = Byte(count - 1);
  }
  for (unsigned slice = 0; slice < most_slices; ++slice) {
    if (rows.needs[slice]) {
      add_once(slice);
    }
  }
  stage.kept = kept.records;
  stage.others = kept.others;
  stage.source = kept.sourced != nullptr ? in_slice(kept.sourced->condition) : Interval{};
  steps.add_shortcut(stage, {split_lane(items), split_reach(items), count, sieve.count},
                     items.place, kept.sourced != nullptr ? 3 : 2);
  if (items.stride != kept_lane_bytes(items)) {
    steps.reads_past(items.place);
  }
}

void sift(Builder &steps, Words &words, const Sieve &sieve, const Kept &kept, bool marks_wanted) {
  Sift stage{.items = {}, .tests = {}, .kept = marks_wanted ? kept.records : MarkRow{0}};
  for (std::size_t i = 0; i < sieve.count; ++i) {
    const unsigned low = low_in_kept_lane(sieve.word->of(Each::record).items) +
                         words.place_of(sieve.conditions[i]->list.view().back()).in_word();
    stage.tests[i] = shifted(interval_of(*sieve.conditions[i]), low);
  }
  steps.with_passing_strips([&] { add_shortcut(steps, words, sieve, kept); });
  copy_to_rows(steps, *sieve.word, stage, sieve.count);
  steps.plan.keeping_steps = steps.plan.step_count;
  split_rows(steps, words, *sieve.word);
  if (kept.sourced != nullptr) {
    steps.each = Each::record;
    test(steps, words, kept.sourced->condition, kept.others);
  }
}

void mark_kept(Builder &steps, const Words &words, const schema::Schema &schema, MarkRow kept) {
  MarkRow dropped = 0;
  for (const schema::Statement &statement : schema.statements) {
    if (drops_records(statement)) {
      steps.mark(dropped, [&](MarkRow failed) { test(steps, words, statement.condition, failed); });
    }
  }
  steps.add(CountRows{dropped, kept}, {});
  steps.plan.keeping_steps = steps.plan.step_count;
}

} // namespace

Interval interval_of(const Condition &condition) {
  const auto [low, span] = range_of(condition);
  return never_holds(condition) ? Interval{0, 1, 0}
                                : Interval{low_bits(condition.list.count), low, span};
}

bool drops_records(const schema::Statement &statement) {
  return statement.kind == schema::Statement::Kind::keep && can_fail(statement.condition);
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

Kept keep(Builder &steps, Words &words, const schema::Schema &schema) {
  Kept kept{dropping_of(schema) != Dropping::none ? steps.new_row() : MarkRow{0}};
  const Sieve sieve = sieve_for(words, schema);
  const auto is_left = [&](Word &word) {
    return &word != sieve.word && word.of(Each::row).is_used();
  };
  const auto needs_marks = [](const schema::Statement &each) {
    return each.kind == schema::Statement::Kind::index || each.has_source();
  };
  if (sieve.word != nullptr) {
    kept.sourced = sourced_beside(sieve, words, schema);
    kept.others = kept.sourced != nullptr ? steps.new_row() : MarkRow{0};
    sift(steps, words, sieve, kept,
         std::ranges::any_of(schema.statements, needs_marks) ||
             std::ranges::any_of(words.all(), is_left));
  } else if (kept.records != 0) {
    mark_kept(steps, words, schema, kept.records);
  }
  for (Word &word : words.all()) {
    if (is_left(word)) {
      if (word.is_of_header) {
        words.fetch_header(word, Each::row, kept.records);
      } else if (kept.records != 0) {
        copy_to_rows(steps, word, Compact{{}, kept.records});
      }
      split_rows(steps, words, word);
    }
  }
  return kept;
}

} // namespace simdgray::plan
