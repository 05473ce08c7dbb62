// Verifies a plan by going through its steps in order: whatever a step reads, an earlier one must
// have written, at the same width and for the same kind of item.
#include "verifier.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>

namespace simdgray::plan {
namespace {

// What the first steps of a plan have made, for the next step to read.
struct Before {
  const Plan *plan;
  std::span<const Step> steps = {};
  // A bit for each kind of item whose count is known.
  unsigned counted = ~(1U << unsigned(Each::row) | 1U << unsigned(Each::source));

  [[nodiscard]] bool has_counted(Each each) const { return (counted >> unsigned(each) & 1) != 0; }
  [[nodiscard]] Before with_next() const {
    return {plan, plan->steps.first(steps.size() + 1),
            counted | 1U << unsigned(plan->steps[steps.size()].counts)};
  }
  [[nodiscard]] Each rows() const { return has_counted(Each::row) ? Each::row : Each::record; }

  [[nodiscard]] std::optional<Operand> latest(Place place) const {
    for (std::size_t i = steps.size(); i-- != 0;) {
      const auto *const out = std::ranges::find(steps[i].out, place, &Operand::place);
      if (out != std::end(steps[i].out)) {
        return *out;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool has_bitmap(BitmapId bitmap, Each each) const {
    if (bitmap == 0) {
      return true;
    }
    const auto step = std::ranges::find(steps.rbegin(), steps.rend(), bitmap, &Step::bitmap_out);
    return step != steps.rend() && step->marked == each;
  }

  // Whether an operand matches its place: the caller's records or column, or the scratch memory.
  [[nodiscard]] bool fits(const Operand &items) const {
    if (items.place == Place::records && plan->frame_bytes != 0) {
      return items.each == Each::header && items.bytes == plan->frame_bytes;
    }
    if (items.place == Place::records) {
      return items.each == Each::bundle
                 ? items.bytes == plan->record_bits
                 : items.each == Each::record && items.bytes == (plan->record_bits + 7) / 8;
    }
    if (is_column(items.place)) {
      const std::size_t column = distance(Place::first_column, items.place);
      return column < plan->column_count && items.bytes == plan->value_bytes[column] &&
             (plan->is_per_scan(column) ? items.each >= Each::header : items.each == rows());
    }
    return items.place == Place::none ||
           distance(Place::first_scratch, items.place) + items.bytes <= plan->scratch_places;
  }

  [[nodiscard]] const char *flaw_in_reading(const Operand &read) const {
    if (read.place <= Place::records || (is_column(read.place) && plan->encodes)) {
      return fits(read) ? nullptr : "reads the caller's items as others";
    }
    std::optional<Operand> written = latest(read.place);
    if (written && written->each == Each::record && read.each == Each::bundle) {
      written = {read.place, Each::bundle, 8 * written->bytes};
    }
    return !written                       ? "reads what no step has written"
           : written->each != read.each   ? "reads items as another kind"
           : written->bytes != read.bytes ? "reads items at another width"
                                          : nullptr;
  }
};

const char *flaw_in_next(const Before &before) {
  const Before after = before.with_next();
  const Step &step = after.steps.back();
  for (const Operand &read : step.in) {
    if (const char *const flaw = before.flaw_in_reading(read)) {
      return flaw;
    }
  }
  const auto has_bitmap = [&](BitmapId bitmap) { return before.has_bitmap(bitmap, step.each); };
  const auto can_hold = [&](const Operand &out) {
    return after.fits(out) && after.has_counted(out.each);
  };
  const Place out = step.out[0].place;
  return !before.has_counted(step.each) ? "goes over items that are not counted yet"
         : !std::ranges::all_of(step.bitmaps_in, has_bitmap)
             ? "reads a bitmap that is missing, or of other items"
         : !std::ranges::all_of(step.out, can_hold) ? "writes items that their place cannot hold"
         : step.begins_column != (is_column(out) && !before.latest(out))
             ? "is wrong about beginning a column"
             : nullptr;
}

const char *flaw_in_results(const Before &end) {
  const Plan &plan = *end.plan;
  for (std::size_t i = 0; i < plan.column_count && !plan.encodes; ++i) {
    if (!end.latest(Place::first_column + i)) {
      return "leaves a column unwritten";
    }
  }
  const auto has_bitmap = [&](BitmapId bitmap) { return end.has_bitmap(bitmap, end.rows()); };
  return plan.encodes && !end.latest(Place::records)        ? "leaves the records unwritten"
         : !std::ranges::all_of(plan.faults.of, has_bitmap) ? "leaves a kind of fault unmarked"
                                                            : nullptr;
}

} // namespace

#ifdef NDEBUG
constinit bool is_verifying = false;
#else
constinit bool is_verifying = true;
#endif

Flaw find_flaw(const Plan &plan) {
  Before before{&plan};
  for (std::size_t i = 0; i < plan.steps.size(); ++i, before = before.with_next()) {
    if (const char *const flaw = flaw_in_next(before)) {
      return {i, flaw};
    }
  }
  return {plan.steps.size(), flaw_in_results(before)};
}

void abort_if_flawed(Plan plan, const char *maker) {
  if (const auto [step, what] = find_flaw(plan); what != nullptr) {
    std::fprintf(stderr, "simdgray: after %s, step %zu of %zu %s\n", maker, step, plan.steps.size(),
                 what);
    std::abort();
  }
}

} // namespace simdgray::plan
