// Resets, copies and compares the state of a stream, as threads need to do when they scout it.
#include "cursor.hpp"

#include "kernels/records/channel_state.hpp"
#include "scouting.hpp"

namespace simdgray::run {

Cursor::Cursor(const Framing &framing, const plan::SchemaPlan &rows_plan, std::size_t tracker_count)
    : plan_(&rows_plan.plan), held_(Framer::held_bytes(framing)), framer(framing, held_),
      trackers(tracker_count), memory(rows_plan.memory_bytes) {}

void Cursor::reset() {
  framer.reset();
  records = rows = rows_after_gap = 0;
  reset_trackers();
}

void Cursor::reset_trackers() {
  for (simdgray_tracker &tracker : trackers) {
    tracker = {tracker.max_step, 0, 0, 0};
  }
  std::ranges::fill(memory, 0);
}

void Cursor::follow(const Cursor &other) {
  framer.follow(other.framer);
  std::ranges::copy(other.trackers, trackers.begin());
  std::ranges::copy(other.memory, memory.begin());
  records = other.records;
  rows = other.rows;
  rows_after_gap = other.rows_after_gap;
}

// The rows are counted from 1, so that skipped bytes count as a gap even before the first row of a
// part.
void Cursor::start_counting() {
  framer.start_counting();
  records = rows_after_gap = 0;
  rows = 1;
}

void Cursor::for_each_tracker(const Cursor &early, const Cursor &late, auto visit) {
  for (std::size_t i = 0; i < trackers.size(); ++i) {
    visit(trackers[i], early.trackers[i], late.trackers[i]);
  }
  for (const Step &step : plan_->steps) {
    const auto *const stage = step.as<UnwrapChannels>();
    const std::size_t size = step.in[0].bytes; // of an index
    for (std::size_t channel = 0; stage != nullptr && channel < stage->channels; ++channel) {
      const auto state_of = [&](const Cursor &each) {
        return ChannelState(&each.memory[stage->memory], channel_pitch(stage->channels));
      };
      const auto tracker_of = [&](const Cursor &each) {
        const ChannelState state = state_of(each);
        simdgray_tracker tracker{
            0, read<std::int64_t>(state.positions + channel * sizeof(std::int64_t)), 0,
            state.started[channel]};
        std::memcpy(&tracker.reading, state.indices + channel * size, size);
        return tracker;
      };
      simdgray_tracker own = tracker_of(*this);
      visit(own, tracker_of(early), tracker_of(late));
      write(state_of(*this).positions + channel * sizeof(std::int64_t), own.position);
      std::memcpy(state_of(*this).indices + channel * size, &own.reading, size);
    }
  }
}

bool Cursor::leap(const Cursor &early, const Cursor &late) {
  bool agrees = framer.agrees_with(early.framer);
  for_each_tracker(early, late,
                   [&](const auto &...three) { agrees = agrees && moves_alike(three...); });
  if (!agrees) {
    return false;
  }
  for_each_tracker(early, late, move_alike);
  framer.leap(late.framer);
  const std::uint64_t new_rows = late.rows - 1;
  rows_after_gap = new_rows != 0 ? late.rows_after_gap
                   : rows != 0   ? std::max(rows_after_gap, late.rows_after_gap)
                                 : 0;
  records += late.records;
  rows += new_rows;
  return true;
}

} // namespace simdgray::run
