// Collects the steps of a plan, and allocates the scratch buffers and the bitmaps that they work
// in.
#pragma once

#include "base/array.hpp"
#include "plan.hpp"

#include <algorithm>
#include <concepts>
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
  // The steps go into `room`. If that is the content of `heap`, it grows as needed.
  Builder(std::span<Step> room, std::uint64_t record_bits, Array<Step> *heap = nullptr)
      : plan{.record_bits = record_bits}, room_(room), heap_(heap) {}

  Plan plan;
  bool lacks_room = false; // a step did not fit, so the plan is of no use

  // Adds a step, whose wiring `wire` fills in where it lies. The steps of layouts are added in this
  // way, since copying a wiring that was just written would double the time of a short call.
  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant,
           std::invocable<Wiring &> auto wire) {
    const std::size_t count = plan.steps.size();
    if (count == room_.size()) [[unlikely]] {
      lacks_room = lacks_room || heap_ == nullptr || !heap_->resize(2 * count + 16);
      if (lacks_room) {
        return;
      }
      room_ = *heap_;
    }
    Step &step = room_[count];
    wire(static_cast<Wiring &>(step) = Wiring{});
    set_stage(step, stage, variant);
    const Place out = step.out[0].place;
    step.begins_column = is_column(out) && out >= first_unwritten_;
    first_unwritten_ = step.begins_column ? out + 1 : first_unwritten_;
    plan.streams_in_steps &= step.begins_column || !(is_column(step.in[0].place) || is_column(out));
    plan.steps = room_.first(count + 1);
  }

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, const Wiring &wiring) {
    add(stage, variant, [&](Wiring &step) { step = wiring; });
  }

  template <class Stage>
  void add(const Stage &stage, typename Stage::Variant variant, Operand in, Operand out,
           BitmapId marks = 0) {
    add(stage, variant, [&](Wiring &step) {
      step.each = step.marked = in.each;
      step.in[0] = in;
      step.out[0] = out;
      step.bitmap_out = marks;
    });
  }

  // Notes that a step's last loads reach so many bytes beyond its last item.
  void reads_past(Place items, unsigned bytes = 64) {
    if (items == Place::records) {
      plan.overhang = std::max(plan.overhang, bytes);
    }
  }

  // Notes that a step's stores overlap, and so reach beyond its last item.
  void writes_past() {
    plan.spill = group;
    plan.streams_in_steps = false;
  }

  // Adds a column. The steps must write the columns in the order in which they are added.
  Operand column(Each each, unsigned bytes) {
    (each == Each::scan || each == Each::header ? plan.scan_bytes : plan.row_bytes) += bytes;
    return {Place::first_column + plan.column_count++, each, bytes};
  }

  // Allocates a scratch buffer. None is ever reused, so a pass may move a step without clobbering
  // another step's data.
  Operand scratch(Each each, unsigned bytes) {
    return {Place::first_scratch + std::exchange(plan.scratch_places, plan.scratch_places + bytes),
            each, bytes};
  }

  // ---- Bitmaps ----

  BitmapId new_bitmap() { return ++plan.bitmap_count; }
  BitmapId made_once(BitmapId &bitmap) { return bitmap = bitmap != 0 ? bitmap : new_bitmap(); }
  BitmapId &faults(Fault kind) { return plan.faults.of[static_cast<unsigned>(kind)]; }

  // Calls add_step(bitmap) for a step that marks items, and ORs its result into `total`. Returns
  // that bitmap, which has only this step's bits until the next call.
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

  // The OR of two bitmaps, either of which may be none. The result is valid until the next call.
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
