#include "references.hpp"

#include "assembly.hpp"
#include "keeping.hpp"

namespace simdgray::plan {
namespace {

std::size_t key_count(const schema::Statement &column) {
  return std::size_t{1} << column.row_key.count;
}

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

} // namespace

// For each key, a value and whether it is known.
std::size_t memory_for(const schema::Statement &column) {
  return key_count(column) * (lane_bytes_for(column.field.count) + 1);
}

void recall(Builder &steps, Words &words, const schema::Statement &column, const Recalling &how,
            Place out) {
  const unsigned lane = lane_bytes_for(column.field.count);
  Recall stage{};
  stage.stand_in = how.stand_in;
  stage.memory = how.memory;
  stage.keys = key_count(column);
  stage.sources = steps.strip(sizeof(Source));
  stage.known = steps.strip(1);

  steps.each = Each::record;
  test(steps, words, column.condition, how.others);
  steps.add(FindSources{how.others, how.kept}, {}, stage.sources, stage.sources);

  steps.each = Each::source;
  take_sources(steps, words, stage.sources, {column.field.view(), column.source_key.view()});
  const Place values = in_strip(steps, words, column.field.view(), how.gray, lane);
  const bool by_key = column.row_key.count != 0;
  if (by_key) {
    stage.source_keys = in_strip(steps, words, column.source_key.view(), false, sizeof(Slice));
    steps.each = Each::row;
    stage.row_keys = in_strip(steps, words, column.row_key.view(), false, sizeof(Slice));
  }

  steps.each = Each::record; // a strip without a row may still have a source
  steps.add(stage, {lane_of(lane), by_key ? Finding::by_key : Finding::latest}, values, out);
  steps.each = Each::row;
  test(steps, Field::lanes(stage.known, 1, 1), {1, 1, 0}, how.missing);
  steps.add_marks(Fault::missing, how.missing);
  steps.plan.carries_state = true;
}

void subtract(Builder &steps, Place values, const Values &zeros, std::uint64_t mask,
              const Target &target) {
  steps.add(Subtract{resized(steps, zeros, target.value_bytes), mask},
            {lane_of(target.value_bytes)}, values, target.place);
}

void bring_near(Builder &steps, Place values, unsigned bits, const Values &references, bool forward,
                Place out) {
  const std::uint64_t half_a_cycle = std::uint64_t{1} << (bits - 1);
  steps.add(Near{resized(steps, references, sizeof(std::int64_t)), low_bits(bits),
                 forward ? 0 : half_a_cycle},
            {lane_of(lane_bytes_for(bits))}, values, out);
}

} // namespace simdgray::plan
