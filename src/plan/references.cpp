#include "references.hpp"

namespace simdgray::plan {

void recall(Builder &steps, Words &words, const Scope &rows, Recalling &shared,
            const schema::Statement &column, bool gray, std::uint64_t stand_in, Place out) {
  const auto in_strip = [&](const schema::BitList &list, const Scope &scope, bool decoded,
                            unsigned lane) {
    const Target target = Target::strip(steps, lane);
    extract(steps, words.locate(list.view(), scope), {decoded}, target);
    return target.place;
  };
  const unsigned lane = lane_bytes_for(column.field.count);
  Recall stage{};
  stage.sources = steps.strip(sizeof(Source));
  stage.missing = steps.made_once(shared.missing);
  stage.stand_in = stand_in;
  stage.keys = std::size_t{1} << column.row_key.count;
  stage.memory = std::exchange(shared.memory, shared.memory + stage.keys * (lane + 1));

  test(steps, words.locate_for_testing(column.condition.list.view()), interval_of(column.condition),
       steps.made_once(shared.others));
  steps.add(FindSources{shared.others, rows.kept}, {}, Each::record, stage.sources, stage.sources);
  const Scope sources{.each = Each::source, .sources = stage.sources};
  stage.values = in_strip(column.field, sources, gray, lane);
  if (stage.keys > 1) {
    stage.source_keys = in_strip(column.source_key, sources, false, sizeof(Slice));
    stage.row_keys = in_strip(column.row_key, rows, false, sizeof(Slice));
  }
  // A strip without a row may still have a source.
  steps.add(stage, {lane_of(lane), Then::deliver}, Each::record, stage.values, out);
  steps.add_marks(Fault::missing, shared.missing);
  steps.plan.spill = group;
  steps.plan.carries_state = true;
}

} // namespace simdgray::plan
