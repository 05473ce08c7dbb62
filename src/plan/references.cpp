#include "references.hpp"

#include "assembly.hpp"

namespace simdgray::plan {
namespace {

// The words of the sources, and the slices that these lists need of them.
void take_sources(Builder &steps, Words &words, Place sources, std::initializer_list<Bits> lists) {
  for (Word &word : words.all()) {
    word.of(Each::source) = {};
  }
  for (const Bits bits : lists) {
    words.need(bits, Each::source);
  }
  for (Word &word : words.all()) {
    if (WordStrip &taken = word.of(Each::source); taken.is_used()) {
      const Field &from = word.of(Each::record).items;
      const unsigned lane = kept_lane_bytes(from);
      taken.items = {steps.strip(lane), from.big_endian, lane, low_in_kept_lane(from), from.width};
      steps.add(TakeSources{sources, Byte(from.stride)}, {lane_of(lane)}, from.place,
                taken.items.place);
      if (from.stride != lane) {
        steps.reads_past(from.place);
      }
      words.split(taken);
    }
  }
}

Place in_strip(Builder &steps, const Words &words, Bits bits, bool gray, unsigned lane) {
  const Target target{steps.strip(lane), lane};
  extract(steps, locate(steps, words, bits), {gray}, target);
  return target.place;
}

Place resized(Builder &steps, const Values &values, unsigned lane) {
  const unsigned size = values.strip.value_bytes;
  if (size == lane) {
    return values.strip.place;
  }
  const Target target{steps.strip(lane), lane};
  resize(steps, values.strip, values.is_signed && size < lane ? extending_sign(size) : Conversion{},
         target);
  return target.place;
}

// Adds the steps that find a column's sources and their values, for a step that then recalls them.
Recall prepare_recall(Builder &steps, Words &words, Recalling &shared,
                      const schema::Statement &column, bool gray, unsigned lane) {
  Recall stage{};
  stage.sources = steps.strip(sizeof(Source));
  stage.missing = steps.made_once(shared.missing);
  stage.keys = std::size_t{1} << column.row_key.count;
  stage.memory = shared.memory;
  shared.memory += stage.keys * (lane + 1);

  steps.each = Each::record;
  MarkRow others = shared.kept.others;
  if (&column != shared.kept.sourced) {
    others = steps.made_once(shared.others);
    test(steps, words, column.condition, others);
  }
  steps.add(FindSources{others, shared.kept.records}, {}, stage.sources, stage.sources);

  steps.each = Each::source;
  take_sources(steps, words, stage.sources, {column.field.view(), column.source_key.view()});
  stage.values = in_strip(steps, words, column.field.view(), gray, lane);
  if (column.row_key.count != 0) {
    stage.source_keys = in_strip(steps, words, column.source_key.view(), false, sizeof(Slice));
    steps.each = Each::row;
    stage.row_keys = in_strip(steps, words, column.row_key.view(), false, sizeof(Slice));
  }
  return stage;
}

template <class Stage>
void add_recalling(Builder &steps, const Recalling &shared, const Stage &stage,
                   typename Stage::Variant variant, Place in, Place out) {
  steps.each = Each::record; // a strip without a row may still have a source
  steps.add(stage, variant, in, out);
  steps.writes_past(out);
  steps.each = Each::row;
  steps.add_marks(Fault::missing, shared.missing);
  steps.plan.carries_state = true;
}

Cycle cycle_of(const schema::Statement &column) {
  const bool forward = (column.options.flags & SIMDGRAY_FORWARD) != 0;
  return {low_bits(column.field.count), forward ? 0 : std::uint64_t{1} << (column.field.count - 1)};
}

Lane lane_for(const schema::Statement &column) {
  return lane_of(lane_bytes_for(column.field.count));
}

} // namespace

void recall(Builder &steps, Words &words, Recalling &shared, const schema::Statement &column,
            bool gray, std::uint64_t stand_in, Place out) {
  Recall stage = prepare_recall(steps, words, shared, column, gray, bytes_of(lane_for(column)));
  stage.stand_in = stand_in;
  const Finding finding = column.row_key.count != 0 ? Finding::by_key : Finding::latest;
  add_recalling(steps, shared, stage, {lane_for(column), finding}, stage.values, out);
}

void subtract(Builder &steps, Place values, const Values &zeros, std::uint64_t mask,
              const Target &target) {
  steps.add(Subtract{resized(steps, zeros, target.value_bytes), mask},
            {lane_of(target.value_bytes)}, values, target.place);
}

void bring_near(Builder &steps, const schema::Statement &column, Place values,
                const Values &references, Place out) {
  steps.add(Near{resized(steps, references, sizeof(std::int64_t)), cycle_of(column)},
            {lane_for(column)}, values, out);
}

void bring_near_latest(Builder &steps, Words &words, Recalling &shared,
                       const schema::Statement &column, Place values, Place out) {
  const schema::Statement &named = *column.near_to;
  const bool gray = named.kind == schema::Statement::Kind::gray;
  const Recall references = prepare_recall(steps, words, shared, named, gray, sizeof(std::int64_t));
  add_recalling(steps, shared, NearLatest{references, cycle_of(column)}, {lane_for(column)}, values,
                out);
}

} // namespace simdgray::plan
