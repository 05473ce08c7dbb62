// Collects the steps of a plan, and hands out the strips and the rows of marks that they work in.
#pragma once

#include "base/array.hpp"
#include "plan.hpp"

#include <algorithm>
#include <new>
#include <optional>
#include <utility>

namespace simdgray::plan {

template <class Stage>
void set_stage(Step &step, const Stage &stage, typename Stage::Variant variant) {
  static_assert(sizeof stage <= sizeof step.constants);
  step.kernel = kernel_number<Stage>(variant);
  new (step.constants) Stage(stage);
}

class Builder {
public:
  // If the room is full, a `heap` that holds it grows.
  Builder(std::span<Step> room, std::uint64_t record_bits, Array<Step> *heap = nullptr)
      : plan{.record_bits = record_bits}, room_(room), heap_(heap) {}

  Plan plan;
  bool lacks_room = false; // so the plan is of no use

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, const Wiring &wiring) {
    const std::size_t count = plan.steps.size();
    if (count == room_.size()) [[unlikely]] {
      lacks_room = lacks_room || heap_ == nullptr || !heap_->resize(2 * count + 16);
      if (lacks_room) {
        return;
      }
      room_ = *heap_;
    }
    Step &step = room_[count];
    static_cast<Wiring &>(step) = wiring;
    set_stage(step, stage, variant);
    const Place out = wiring.out[0].place;
    step.begins_column = is_column(out) && out >= first_unwritten_;
    first_unwritten_ = step.begins_column ? out + 1 : first_unwritten_;
    plan.streams_in_steps &=
        step.begins_column || !(is_column(wiring.in[0].place) || is_column(out));
    plan.steps = room_.first(count + 1);
  }

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, Operand in, Operand out) {
    add(stage, variant, Wiring{.each = in.each, .in = {in}, .out = {out}});
  }

  // For a step whose last loads reach beyond its last item.
  void reads_past(Place items, unsigned bytes = 64) {
    if (items == Place::records) {
      plan.overhang = std::max(plan.overhang, bytes);
    }
  }

  // For a step whose stores overlap, and so reach beyond its last item.
  void writes_past() {
    plan.spill = group;
    plan.streams_in_steps = false;
  }

  // Columns are to be written in the order in which they are made.
  Operand column(Each each, unsigned bytes) {
    (each == Each::scan || each == Each::header ? plan.scan_bytes : plan.row_bytes) += bytes;
    return {Place::first_column + plan.column_count++, each, bytes};
  }

  // No strip is used for two things, so a pass may move a step without clobbering another's.
  Operand scratch(Each each, unsigned bytes) {
    return {Place::first_scratch + std::exchange(plan.scratch_places, plan.scratch_places + bytes),
            each, bytes};
  }

  // ---- Marks ----

  BitmapId new_bitmap() { return ++plan.bitmap_count; }
  BitmapId made_once(BitmapId &bitmap) { return bitmap = bitmap != 0 ? bitmap : new_bitmap(); }
  BitmapId &faults(Fault kind) { return plan.faults.of[static_cast<unsigned>(kind)]; }

  // `add_step` gets a row to write, whose marks are then added to `total`. Returns that row, which
  // holds no others until the next call.
  BitmapId mark(BitmapId &total, Each each, auto add_step) {
    const BitmapId bitmap = made_once(total == 0 ? total : spare_bitmap_);
    add_step(bitmap);
    if (bitmap != total) {
      merge(each, total, bitmap, total);
    }
    return bitmap;
  }
  BitmapId mark(Fault kind, Each each, auto add_step) {
    plan.can_fault = true;
    return mark(faults(kind), each, add_step);
  }

  void add_faults(Fault kind, Each each, BitmapId bitmap) {
    const BitmapId so_far = faults(kind) != 0 ? faults(kind) : bitmap;
    merge(each, so_far, bitmap, made_once(faults(kind)));
    plan.can_fault = true;
  }

  // A row with the marks of both, until the next call. Each may be none.
  BitmapId either(Each each, BitmapId first, BitmapId second) {
    if (first == 0 || second == 0) {
      return std::max(first, second);
    }
    merge(each, first, second, made_once(either_bitmap_));
    return either_bitmap_;
  }

private:
  void merge(Each each, BitmapId first, BitmapId second, BitmapId both) {
    add(MergeBitmaps{}, {},
        Wiring{.each = each, .bitmaps_in = {first, second}, .bitmap_out = both});
  }

  std::span<Step> room_;
  Array<Step> *heap_;
  Place first_unwritten_ = Place::first_column;
  BitmapId spare_bitmap_ = 0;
  BitmapId either_bitmap_ = 0;
};

} // namespace simdgray::plan
