// Collects the steps of a plan, and hands out the strips and the rows of marks that they work in.
#pragma once

#include "kernels/records/plan.hpp"

#include <algorithm>
#include <new>
#include <span>

namespace simdgray::plan {

// The stages and their variants are what a planner speaks in.
using namespace kernels;

class Builder {
public:
  // Steps beyond the room are only counted.
  Builder(std::span<Step> room, std::uint64_t record_bits)
      : plan{.steps = room.data(), .record_bits = record_bits}, room_(room) {}

  Plan plan;
  Each each = Each::row; // for the steps from here on

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, Place in = Place::records,
           Place out = Place::records) {
    static_assert(sizeof stage <= sizeof(Step::constants));
    if (plan.step_count < room_.size()) {
      Step &step = room_[plan.step_count];
      step.kernel = kernel_number<Stage>(variant);
      step.in = in;
      step.out = out;
      step.each = each;
      step.column = column_;
      step.value_bytes = value_bytes_;
      step.delivers = false;
      step.stands_for = 0;
      new (step.constants) Stage(stage);
    }
    ++plan.step_count;
  }

  template <class Stage>
  void add_shortcut(const Stage &stage, typename Stage::Variant variant, Place in,
                    Byte stands_for) {
    add(stage, variant, in);
    change_last([=](Step &step) { step.stands_for = stands_for; });
  }

  // For a step whose last loads reach beyond its last item.
  void reads_past(Place items, unsigned bytes = 64) {
    if (items == Place::records) {
      plan.overhang = std::max(plan.overhang, bytes);
    }
  }

  // For one whose stores do so, by up to a group.
  void writes_past(Place items) {
    if (items == Place::column) {
      plan.spill = group;
    }
  }

  // ---- Columns ----

  // Between these, Place::column is the next column.
  void begin_column(unsigned value_bytes) {
    column_ = static_cast<Byte>(plan.column_count++);
    value_bytes_ = static_cast<Byte>(value_bytes);
    plan.value_bytes = std::max(plan.value_bytes, value_bytes_);
  }
  void end_column() {
    change_last([](Step &step) { step.delivers = true; });
  }

  // ---- Strips ----

  Place strip(unsigned item_bytes) {
    const auto place = static_cast<Place>(static_cast<unsigned>(Place::first_strip) + places_used_);
    places_used_ += item_bytes;
    plan.strip_places = std::max(plan.strip_places, places_used_);
    return place;
  }

  // The strips that `work` asks for are free again after it.
  void with_passing_strips(auto work) {
    const unsigned before = places_used_;
    work();
    places_used_ = before;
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
      add(MergeMarks{total, row, total}, {});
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
    add(MergeMarks{so_far, row, made_once(total)}, {});
    plan.can_fault = true;
  }

  // A row with the marks of both, until the next call. Each may be none.
  MarkRow either(MarkRow first, MarkRow second) {
    if (first == 0 || second == 0) {
      return std::max(first, second);
    }
    add(MergeMarks{first, second, made_once(either_row_)}, {});
    return either_row_;
  }

private:
  void change_last(auto change) {
    if (plan.step_count <= room_.size()) {
      change(room_[plan.step_count - 1]);
    }
  }

  std::span<Step> room_;
  Byte column_ = 0;
  Byte value_bytes_ = 0;
  unsigned places_used_ = 0;
  MarkRow spare_row_ = 0;
  MarkRow either_row_ = 0;
};

} // namespace simdgray::plan
