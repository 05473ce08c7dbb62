// Plans a column with `from`: find the sources, decode their field, and give each row the latest.
#include "references.hpp"

namespace simdgray::plan {

void recall(Builder &steps, Words &words, const Scope &rows, Recalling &shared,
            const schema::Statement &column, bool gray, std::uint64_t stand_in, Operand out) {
  const auto in_scratch = [&](const schema::BitList &list, const Scope &scope, bool decoded,
                              unsigned lane) {
    const Operand target = steps.scratch(scope.each, lane);
    extract(steps, words.locate(list.view(), scope), {decoded}, target);
    return target;
  };
  const unsigned lane = lane_bytes_for(column.field.count);
  Recall stage{};
  const Scope sources{.each = Each::source,
                      .sources = steps.scratch(Each::source, sizeof(SourceRecord))};
  // The step goes over the records, since a batch without a row may still have a source.
  Wiring wiring{.out = {out}, .bitmap_out = steps.made_once(shared.missing), .marked = rows.each};
  stage.stand_in = stand_in;
  stage.keys = std::size_t{1} << column.row_key.count;
  stage.memory = std::exchange(shared.memory, shared.memory + stage.keys * (lane + 1));

  test(steps, words.locate_for_testing(column.condition.list.view()), interval_of(column.condition),
       steps.made_once(shared.others));
  steps.add(FindSources{}, {},
            Wiring{.out = {sources.sources},
                   .bitmaps_in = {shared.others, rows.kept},
                   .counts = Each::source});
  wiring.in[Recall::sources] = sources.sources;
  wiring.in[Recall::values] = in_scratch(column.field, sources, gray, lane);
  if (stage.keys > 1) {
    wiring.in[Recall::source_keys] = in_scratch(column.source_key, sources, false, sizeof(Slice));
    wiring.in[Recall::row_keys] = in_scratch(column.row_key, rows, false, sizeof(Slice));
  }
  steps.add(stage, {lane_of(lane), Gives::reference}, wiring);
  steps.add_faults(Fault::missing, rows.each, shared.missing);
  steps.plan.spill = group;
  steps.plan.carries_state = steps.plan.has_sources = true;
}

} // namespace simdgray::plan
