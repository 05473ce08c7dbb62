// Where a reader stands in its stream: all the state that it carries from one byte to the next.
#pragma once

#include "framer.hpp"
#include "plan/schema_plan.hpp"

namespace simdgray::run {

class Cursor {
public:
  Cursor(const Framing &framing, const plan::SchemaPlan &rows_plan, std::size_t tracker_count);
  // False if there was no memory.
  explicit operator bool() const { return held_ && trackers && memory; }

  // Goes back to the start of a stream.
  void reset();
  // Makes the trackers forget all records.
  void reset_trackers();

  // These three are what a Relay needs of a state; see scouting.hpp.
  void follow(const Cursor &other);
  void start_counting();
  bool leap(const Cursor &early, const Cursor &late);

private:
  // Calls visit(its own, that of `early`, that of `late`) for each tracker and each tracked
  // channel.
  void for_each_tracker(const Cursor &early, const Cursor &late, auto visit);

  const Plan *plan_;
  Array<Byte> held_; // the bytes that the framer holds

public:
  Framer framer;
  Array<simdgray_tracker> trackers;
  Array<Byte> memory; // the state of each `from`, and of each channel that is unwrapped
  std::uint64_t records = 0;
  std::uint64_t rows = 0;
  std::size_t rows_after_gap = 0; // the rows that are still to be flagged for a gap
};

} // namespace simdgray::run
