// Collects the steps of a plan, and hands out the strips and the rows of marks that they work in.
#pragma once

#include "kernels/records/plan.hpp"

#include <algorithm>
#include <new>
#include <optional>
#include <span>
#include <utility>

namespace simdgray::plan {

// The stages and their variants are what a planner speaks in.
using namespace kernels;

template <class Stage>
void set_step(Step &step, const Stage &stage, typename Stage::Variant variant, Each each, Place in,
              Place out) {
  static_assert(sizeof stage <= sizeof step.constants);
  step.in = in;
  step.out = out;
  step.kernel = kernel_number<Stage>(variant);
  step.each = each;
  new (step.constants) Stage(stage);
}

constexpr Place operator+(Place place, std::size_t distance) {
  return static_cast<Place>(static_cast<std::size_t>(place) + distance);
}

constexpr bool is_column(Place place) {
  return place >= Place::first_column && place < Place::first_strip;
}

class Builder {
public:
  // Steps that the storage cannot hold are only counted.
  Builder(std::span<Step> storage, std::uint64_t record_bits)
      : plan{.steps = storage.data(), .record_bits = record_bits}, storage_(storage) {}

  Plan plan;

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, Each each,
           Place in = Place::records, Place out = Place::records) {
    if (plan.step_count < storage_.size()) {
      set_step(storage_[plan.step_count], stage, variant, each, in, out);
      storage_[plan.step_count].begins_column = out == unwritten_column_;
    }
    ++plan.step_count;
    plan.revisits_columns |= out != unwritten_column_ && (is_column(in) || is_column(out));
    unwritten_column_ = out == unwritten_column_ ? std::nullopt : unwritten_column_;
  }

  // For a step whose last loads reach beyond its last item.
  void reads_past(Place items, unsigned bytes = 64) {
    if (items == Place::records) {
      plan.overhang = std::max(plan.overhang, bytes);
    }
  }

  Place column(unsigned value_bytes) {
    plan.row_bytes += value_bytes;
    return *(unwritten_column_ = Place::first_column + plan.column_count++);
  }

  // No strip is used for two things, so a pass may move a step without clobbering another's.
  Place strip(unsigned item_bytes) {
    return Place::first_strip + std::exchange(plan.strip_places, plan.strip_places + item_bytes);
  }

  // ---- Marks ----

  MarkRow new_row() { return ++plan.mark_rows; }
  MarkRow made_once(MarkRow &row) { return row = row != 0 ? row : new_row(); }
  [[nodiscard]] MarkRow faults(Fault kind) const {
    return plan.faults.of[static_cast<unsigned>(kind)];
  }

  // `add_step` gets a row to write, whose marks are then added to `total`. Returns that row, which
  // holds no others until the next call.
  MarkRow mark(MarkRow &total, auto add_step) {
    const MarkRow row = made_once(total == 0 ? total : spare_row_);
    add_step(row);
    if (row != total) {
      add(MergeMarks{total, row, total}, {}, Each::record);
    }
    return row;
  }
  MarkRow mark(Fault kind, auto add_step) {
    plan.can_fault = true;
    return mark(plan.faults.of[static_cast<unsigned>(kind)], add_step);
  }

  void add_marks(Fault kind, MarkRow row) {
    MarkRow &total = plan.faults.of[static_cast<unsigned>(kind)];
    const MarkRow so_far = total != 0 ? total : row;
    add(MergeMarks{so_far, row, made_once(total)}, {}, Each::record);
    plan.can_fault = true;
  }

  // A row with the marks of both, until the next call. Each may be none.
  MarkRow either(MarkRow first, MarkRow second) {
    if (first == 0 || second == 0) {
      return std::max(first, second);
    }
    add(MergeMarks{first, second, made_once(either_row_)}, {}, Each::record);
    return either_row_;
  }

private:
  std::span<Step> storage_;
  std::optional<Place> unwritten_column_;
  MarkRow spare_row_ = 0;
  MarkRow either_row_ = 0;
};

} // namespace simdgray::plan
