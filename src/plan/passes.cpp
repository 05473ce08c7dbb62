// The optimiser's passes. Each is a peephole rewrite that fuses several steps into one loop.
#include "passes.hpp"

#include "frames.hpp"
#include "verifier.hpp"

namespace simdgray::plan {
namespace {

template <class Stage>
bool is(const Step &step) {
  return step.as<Stage>() != nullptr;
}

// The first step for which the predicate holds, or null.
Step *first(Steps steps, auto predicate) {
  const auto found = std::ranges::find_if(steps, predicate);
  return found != steps.end() ? &*found : nullptr;
}

void erase_if(Steps &steps, auto predicate) {
  steps = {steps.begin(), std::remove_if(steps.begin(), steps.end(), predicate)};
}

void erase(Steps &steps, const Step *step) {
  erase_if(steps, [step](const Step &each) { return &each == step; });
}

bool has(std::span<const Operand> operands, Place place) {
  return std::ranges::count(operands, place, &Operand::place) != 0;
}

bool reads_bitmap(const Step &step, BitmapId bitmap) {
  return std::ranges::count(step.bitmaps_in, bitmap) != 0;
}
bool counts_rows(const Step &step) { return step.counts == Each::row; }

std::size_t count_readers(Steps steps, Place buffer) {
  return static_cast<std::size_t>(
      std::ranges::count_if(steps, [=](const Step &step) { return has(step.in, buffer); }));
}

// The step of this stage that writes a scratch buffer, provided that just one step reads it; else
// null.
template <class Stage>
Step *maker_for_one(Steps steps, Place buffer) {
  return buffer < Place::first_scratch || count_readers(steps, buffer) != 1
             ? nullptr
             : first(
                   steps,
                   [=](const Step &step) { return is<Stage>(step) && has(step.out, buffer); });
}

// How many steps to look at. Three passes search the whole plan for each step, which takes
// quadratic time, so they leave a huge plan as it is.
std::size_t steps_to_fuse(Steps steps) {
  constexpr std::size_t most = 4096;
  return steps.size() <= most ? steps.size() : 0;
}

// These two make `step` do the work of `later`, which has one slice. If it cannot, they change
// nothing and return false.
bool join_gather(Step &step, const Step &later) {
  Window &window = step.window;
  const Window &added = later.window;
  const Stride stride = step.choice<Gather, Stride>();
  const unsigned count = step.choice<Gather, UpTo<most_gathered>>().value;
  if (count == std::min(most_gathered, bytes_of(stride) / 2) ||
      later.in[0].place != step.in[0].place || later.each != step.each ||
      added.swap != window.swap) {
    return false;
  }
  const unsigned start = std::min(window.start, added.start);
  std::uint32_t lanes = 0;
  for (unsigned i = 0; i <= count; ++i) {
    const unsigned lane =
        (i < count ? window.start + window.lane(i) : added.start + added.lane(0)) - start;
    if (lane + sizeof(Slice) > window_bytes) {
      return false;
    }
    lanes |= lane << 8 * i;
  }
  window = {window.stride, start, lanes, window.swap};
  step.out[count] = later.out[0];
  set_stage(step, Gather{}, {stride, step.choice<Gather, Access>(), count + 1});
  return true;
}

bool join_compact(Step &step, const Step &later) {
  const unsigned count = step.choice<Compact, UpTo<most_compacted>>().value;
  if (count == most_compacted || step.in[0].bytes != sizeof(Slice) ||
      later.in[0].bytes != sizeof(Slice) || later.bitmaps_in[0] != step.bitmaps_in[0]) {
    return false;
  }
  step.in[count] = later.in[0];
  step.out[count] = later.out[0];
  set_stage(step, Compact{}, {Lane::u16, count + 1});
  return true;
}

// Moves each step of the stage into the latest earlier one that can take it, but never above the
// step that makes its input.
template <class Stage>
void merge(Steps &steps, bool (*join)(Step &step, const Step &later)) {
  std::size_t kept = 0;
  for (const Step &step : steps) {
    bool joined = false;
    for (std::size_t i = kept;
         is<Stage>(step) && !joined && i != 0 && !has(steps[i - 1].out, step.in[0].place); --i) {
      joined = is<Stage>(steps[i - 1]) && join(steps[i - 1], step);
    }
    if (!joined) {
      steps[kept++] = step;
    }
  }
  steps = steps.first(kept);
}

// Slices from one window of the same items can share their loads and shuffles.
void merge_gathers(Steps &steps) { merge<Gather>(steps, join_gather); }

// Slices that are compacted together share the work of finding where their rows go.
void merge_compactions(Steps &steps) { merge<Compact>(steps, join_compact); }

// The steps of `keep`, if they are few enough for one filter: the count, and either one test or two
// with the merge of their bitmaps.
struct Keeping {
  Step *counting = nullptr;
  const Step *merging = nullptr;
  const Step *tests[most_filter_tests] = {};
  Byte test_count = 0;

  [[nodiscard]] bool decides(const Step &step) const {
    return &step == merging || std::ranges::count(tests, &step) != 0;
  }
};

// The latest earlier step that writes that input bitmap of the step.
const Step *maker_of_bitmap(const Step *step, std::size_t number) {
  const BitmapId bitmap = step->bitmaps_in[number];
  while ((--step)->bitmap_out != bitmap) {
  }
  return step;
}

std::optional<Keeping> find_keeping(Steps steps) {
  Step *const counting = first(steps, is<CountRows>);
  if (counting == nullptr) {
    return std::nullopt;
  }
  const Step *const last = maker_of_bitmap(counting, 0);
  const Keeping found =
      is<MergeBitmaps>(*last)
          ? Keeping{counting, last, {maker_of_bitmap(last, 0), maker_of_bitmap(last, 1)}, 2}
          : Keeping{counting, nullptr, {last}, 1};
  const auto is_test = [](const Step *step) { return is<Test>(*step); };
  return std::all_of(found.tests, found.tests + found.test_count, is_test) ? std::optional(found)
                                                                           : std::nullopt;
}

// Whether a step other than `compacting` needs to know which records are kept.
bool needs_bitmap(Steps steps, const Step *compacting) {
  return std::ranges::any_of(steps, [&](const Step &step) {
    return &step != compacting && reads_bitmap(step, compacting->bitmaps_in[0]);
  });
}

// If the tests of `keep` are of a gather's first slices, its loop can test them and close the gaps.
void filter_while_gathering(Steps &steps) {
  const std::optional<Keeping> keeping = find_keeping(steps);
  const Step *const compacting = first(steps, is<Compact>);
  if (!keeping || compacting == nullptr) {
    return;
  }
  const Step *const gathering = first(steps, [&](const Step &step) {
    return is<Gather>(step) && step.out[0].place == keeping->tests[0]->in[0].place;
  });
  if (gathering == nullptr || gathering->choice<Gather, Stride>() != Stride::b8) {
    return;
  }
  const std::span slices(gathering->out, gathering->choice<Gather, UpTo<most_gathered>>().value);
  FilterSlices stage{{}, keeping->test_count};
  for (std::size_t i = 0; i < stage.test_count; ++i) {
    if (keeping->tests[i]->in[0].place != gathering->out[i].place) {
      return;
    }
    stage.tests[i] = keeping->tests[i]->as<Test>()->valid;
  }
  Wiring wiring{.in = {gathering->in[0]}, .window = gathering->window, .counts = Each::row};
  for (unsigned i = 0; i < compacting->choice<Compact, UpTo<most_compacted>>().value; ++i) {
    const auto slice = std::ranges::find(slices, compacting->in[i].place, &Operand::place);
    if (slice == slices.end()) {
      return;
    }
    wiring.out[slice - slices.begin()] = compacting->out[i];
  }
  const auto is_replaced = [&](const Step &step) {
    return &step == gathering || &step == compacting || keeping->decides(step);
  };
  const auto is_read = [&](const Operand &slice) {
    return first(steps,
                 [&](const Step &step) { return !is_replaced(step) && has(step.in, slice.place); });
  };
  const Step *const next_reader = is_read(slices[0]);
  if (std::ranges::any_of(slices.subspan(1), is_read) ||
      (next_reader != nullptr && next_reader < keeping->counting)) {
    return;
  }
  const bool leaves_bitmap =
      stage.test_count > 1 || next_reader != nullptr || needs_bitmap(steps, compacting);
  if (leaves_bitmap) {
    wiring.out[most_gathered] = slices[0];
    wiring.bitmap_out = keeping->counting->bitmap_out;
  }
  static_cast<Wiring &>(*keeping->counting) = wiring;
  set_stage(*keeping->counting, stage,
            {gathering->choice<Gather, Access>(), slices.size(),
             leaves_bitmap ? Leaves::bitmap_too : Leaves::rows});
  erase_if(steps, is_replaced);
}

// If the tests of `keep` are of one word that the rows need, one loop tests it and closes the gaps.
void filter_while_testing(Steps &steps) {
  const std::optional<Keeping> keeping = find_keeping(steps);
  if (!keeping) {
    return;
  }
  const Operand word = keeping->tests[0]->in[0];
  const Step *const compacting = first(steps, [=](const Step &step) {
    return is<Compact>(step) && step.in[0].place == word.place && step.in[1].place == Place::none;
  });
  Filter stage{};
  for (std::size_t i = 0; i < keeping->test_count; ++i) {
    if (compacting == nullptr || keeping->tests[i]->in[0].place != word.place) {
      return;
    }
    stage.tests[i] = keeping->tests[i]->as<Test>()->valid;
  }
  Step &filtering = *keeping->counting;
  static_cast<Wiring &>(filtering) =
      Wiring{.in = {word},
             .out = {compacting->out[0]},
             .bitmap_out = needs_bitmap(steps, compacting) ? filtering.bitmap_out : BitmapId{0},
             .counts = Each::row};
  set_stage(filtering, stage, {lane_of(word.bytes), Access::direct, keeping->test_count});
  erase_if(steps, [&](const Step &step) { return &step == compacting || keeping->decides(step); });
}

// A filter can widen or swap the records as it loads them, in place of a step that only does that.
void filter_from_records(Steps &steps) {
  Step *const filtering = first(steps, is<Filter>);
  const Step *const copying =
      filtering != nullptr ? maker_for_one<Extract>(steps, filtering->in[0].place) : nullptr;
  if (copying != nullptr && copying->choice<Extract, Decoding>() == Decoding::plain &&
      copying->as<Extract>()->mask == low_bits(std::size_t{8} * copying->out[0].bytes)) {
    Filter stage = *filtering->as<Filter>();
    stage.items = copying->as<Extract>()->items;
    filtering->in[0] = copying->in[0];
    set_stage(*filtering, stage,
              {filtering->choice<Filter, Lane>(), copying->choice<Extract, Access>(),
               filtering->choice<Filter, UpTo<most_filter_tests>>()});
    erase(steps, copying);
  }
}

// The part of a packed field that an Extract takes from its lanes.
PackedField extracted(PackedField field, const Extract &stage) {
  const auto width = static_cast<unsigned>(std::bit_width(stage.mask));
  field.start += field.big_endian ? field.width - stage.shift - width : stage.shift;
  field.width = Byte(width);
  return field;
}

// Makes an Extract also do the work of the step that loads its input. If it cannot, this changes
// nothing and returns false.
bool take_over_loading(Step &step, const Step &loading) {
  const Code code = code_of(step.choice<Extract, Decoding>() == Decoding::gray);
  const auto *const unpacking = loading.as<Unpack>();
  const auto *const unframing = loading.as<Unframe>();
  if (step.choice<Extract, Access>() != Access::direct ||
      step.choice<Extract, Decoding>() > Decoding::gray ||
      (unpacking != nullptr && loading.choice<Unpack, Length>() == Length::long_records)) {
    return false;
  }
  step.each = loading.each;
  step.in[0] = loading.in[0];
  if (unpacking != nullptr) {
    set_stage(step, Unpack{extracted(unpacking->field, *step.as<Extract>()), false},
              {step.choice<Extract, Lane>(), Length::short_records, code});
  } else {
    Unframe stage = *unframing;
    stage.field = extracted(stage.field, *step.as<Extract>());
    set_unframe(step, stage, code);
  }
  return true;
}

// A single field of packed or framed records needs only one step from the stream to its values.
void decode_while_loading(Steps &steps) {
  for (std::size_t i = steps_to_fuse(steps); i-- != 0;) {
    const Place lanes = is<Extract>(steps[i]) ? steps[i].in[0].place : Place::none;
    const Step *loading = maker_for_one<Unpack>(steps, lanes);
    loading = loading != nullptr ? loading : maker_for_one<Unframe>(steps, lanes);
    if (loading != nullptr && take_over_loading(steps[i], *loading)) {
      erase(steps, loading);
    }
  }
}

// Whether a test wants all its bits clear, or its one bit set. Extract can make those tests.
bool is_of_status_bits(const Interval &valid) {
  return valid.span == 0 && valid.mask != 0 &&
         (valid.low == 0 || (valid.low == valid.mask && std::has_single_bit(valid.mask)));
}

// Makes a Test also do the work of a later Extract. If it cannot, this changes nothing and returns
// false.
bool take_over_extracting(Step &step, const Step &later) {
  const Interval valid = step.as<Test>()->valid;
  const Access access =
      step.choice<Test, Order>() == Order::host ? Access::direct : Access::shuffled;
  if (!is_of_status_bits(valid) || !is<Extract>(later) || later.in[0].place != step.in[0].place ||
      later.choice<Extract, Access>() != access ||
      later.choice<Extract, Decoding>() != Decoding::gray) {
    return false;
  }
  Extract stage = *later.as<Extract>();
  stage.status_bits = valid.mask;
  stage.valid_if_any_set = valid.low != 0;
  step.out[0] = later.out[0];
  step.begins_column = later.begins_column;
  set_stage(
      step, stage,
      {later.choice<Extract, Lane>(), access, later.choice<Extract, Shift>(), Decoding::checked});
  return true;
}

// One loop tests the status bits and decodes the field, as for a layout. The search stops at the
// next column, since columns must be written in order.
void check_while_extracting(Steps &steps) {
  for (std::size_t i = 0; i < steps_to_fuse(steps); ++i) {
    const Step *const later =
        !is<Test>(steps[i]) ? nullptr : first(steps.subspan(i + 1), [&](const Step &step) {
          return step.begins_column ||
                 (is<Extract>(step) && step.in[0].place == steps[i].in[0].place);
        });
    if (later != nullptr && take_over_extracting(steps[i], *later)) {
      erase(steps, later);
    }
  }
}

// Rather than load a header's field once and then repeat it, one shuffle loads it for each record.
void repeat_while_loading(Steps &steps) {
  for (std::size_t i = steps_to_fuse(steps); i-- != 0;) {
    Step &step = steps[i];
    const bool repeats_all = is<Repeat>(step) && step.bitmaps_in[0] == 0;
    if (const Step *const loading =
            repeats_all ? maker_for_one<Unframe>(steps, step.in[0].place) : nullptr) {
      step.each = loading->each;
      step.in[0] = loading->in[0];
      Unframe stage = *loading->as<Unframe>();
      stage.count = static_cast<std::uint16_t>(step.as<Repeat>()->in_frame);
      set_unframe(step, stage, loading->choice<Unframe, Code>());
      erase(steps, loading);
    }
  }
}

// A time that only one `near` reads need not be written out for each row.
void recall_within_near(Steps &steps) {
  Step *const near = first(steps, is<Near>);
  Step *const recalling =
      near != nullptr ? maker_for_one<Recall>(steps, near->in[1].place) : nullptr;
  if (recalling == nullptr) {
    return;
  }
  // The recall moves down to the `near`, and so the one step that reads its bitmap must move after
  // that.
  const Steps between(recalling + 1, near);
  const auto takes_bitmap = [=](const Step &step) {
    return reads_bitmap(step, recalling->bitmap_out);
  };
  Step *const taking = first(between, takes_bitmap);
  const auto is_in_the_way = [&](const Step &step) {
    return step.counts == Each::source ||
           (&step != taking && (takes_bitmap(step) || reads_bitmap(step, taking->bitmap_out)));
  };
  if (taking == nullptr || !is<MergeBitmaps>(*taking) ||
      std::ranges::any_of(between, is_in_the_way)) {
    return;
  }
  Recall stage = *recalling->as<Recall>();
  stage.cycle = near->as<Near>()->cycle;
  Wiring wiring = *recalling;
  wiring.in[Recall::fields] = near->in[0];
  wiring.out[0] = near->out[0];
  static_cast<Wiring &>(*near) = wiring;
  set_stage(*near, stage, {near->choice<Near, Lane>(), Gives::nearest});
  std::rotate(taking, taking + 1, near + 1);
  erase(steps, recalling);
}

constexpr Pass all_passes[] = {{"merge gathers", merge_gathers},
                               {"merge compactions", merge_compactions},
                               {"filter while gathering", filter_while_gathering},
                               {"filter while testing", filter_while_testing},
                               {"filter from records", filter_from_records},
                               {"decode while loading", decode_while_loading},
                               {"repeat while loading", repeat_while_loading},
                               {"check while extracting", check_while_extracting},
                               {"recall within near", recall_within_near}};

} // namespace

constinit unsigned skipped_passes = 0;

std::span<const Pass> passes() { return all_passes; }

void optimise(Plan &plan, Steps steps) {
  verify(plan, "the planner");
  for (std::size_t i = 0; i < passes().size(); ++i) {
    if ((skipped_passes >> i & 1) == 0) {
      passes()[i].run(steps);
      plan.steps = steps;
      verify(plan, passes()[i].name);
    }
  }
  // A plan that no longer needs scratch buffers can have batches of any length.
  const auto is_scratch = [](const Operand &out) { return out.place >= Place::first_scratch; };
  if (std::ranges::none_of(
          steps, [&](const Step &step) { return std::ranges::any_of(step.out, is_scratch); })) {
    plan.scratch_places = 0;
  }
  if (const Step *const keeping = first(steps, counts_rows)) {
    const auto *const rows = std::ranges::find(keeping->out, Each::row, &Operand::each);
    plan.filtered = rows != std::end(keeping->out) ? rows->place : Place::none;
    plan.drops_records = true;
  }
}

} // namespace simdgray::plan
