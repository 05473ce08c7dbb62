#include "passes.hpp"

#include "fields.hpp"

namespace simdgray::plan {
namespace {

template <class Stage>
bool is(const Step &step) {
  return step.as<Stage>() != nullptr;
}

// Null if there is none.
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

bool reads(const Step &step, Place place) {
  if (const auto *const compose = step.as<Compose>()) {
    return std::ranges::count(compose->runs, place, &Run::slice) != 0;
  }
  if (const auto *const compact = step.as<Compact>()) {
    return std::ranges::count(compact->from, place) != 0;
  }
  return step.in == place || (is<Subtract>(step) && step.as<Subtract>()->zeros == place) ||
         (is<Near>(step) && step.as<Near>()->references == place);
}

bool writes(const Step &step, Place place) {
  const auto *const gather = step.as<Gather>();
  return place != Place::records &&
         (step.out == place ||
          (gather != nullptr && std::ranges::count(gather->slices, place) != 0));
}

// The step of this stage that writes a strip, if just one other step reads that; else null.
template <class Stage>
Step *maker_for_one(Steps steps, Place strip) {
  const auto readers =
      std::ranges::count_if(steps, [=](const Step &step) { return reads(step, strip); });
  return readers != 1 || strip < Place::first_strip
             ? nullptr
             : first(steps, [=](const Step &step) { return is<Stage>(step) && step.out == strip; });
}

// These two give false, and change nothing, unless the one slice of `later` can join `step`.
bool join_gather(Step &step, const Step &later) {
  Gather stage = *step.as<Gather>();
  Window &window = stage.window;
  const Window &added = later.as<Gather>()->window;
  const Slot slot = step.choice<Gather, Slot>();
  const unsigned count = step.choice<Gather, UpTo<most_gathered>>().value;
  if (count == std::min(most_gathered, bytes_of(slot) / 2) || later.in != step.in ||
      later.each != step.each || added.swap != window.swap) {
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
  stage.slices[count] = later.out;
  set_step(step, stage, {slot, step.choice<Gather, Fill>(), count + 1}, step.each, step.in,
           step.out);
  return true;
}

bool join_compact(Step &step, const Step &later) {
  Compact stage = *step.as<Compact>();
  const unsigned count = step.choice<Compact, UpTo<most_compacted>>().value;
  if (count == most_compacted || step.choice<Compact, Lane>() != Lane::u16 ||
      later.choice<Compact, Lane>() != Lane::u16) {
    return false;
  }
  stage.from[count] = later.in;
  stage.to[count] = later.out;
  set_step(step, stage, {Lane::u16, count + 1}, step.each, step.in, step.out);
  return true;
}

// Moves each step of the stage into the latest that can take it, but not to before its input is
// made.
template <class Stage>
void merge(Steps &steps, bool (*join)(Step &step, const Step &later)) {
  std::size_t kept = 0;
  for (const Step &step : steps) {
    bool joined = false;
    for (std::size_t i = kept;
         is<Stage>(step) && !joined && i != 0 && !writes(steps[i - 1], step.in); --i) {
      joined = is<Stage>(steps[i - 1]) && join(steps[i - 1], step);
    }
    if (!joined) {
      steps[kept++] = step;
    }
  }
  steps = steps.first(kept);
}

// Slices in one window of the same items share their loads and shuffles.
void merge_gathers(Steps &steps) { merge<Gather>(steps, join_gather); }

// Slices share the work of finding where their rows go.
void merge_compactions(Steps &steps) { merge<Compact>(steps, join_compact); }

// For a step before the one that counts the rows.
bool is_of_keep(const Step &step) { return is<Test>(step) || is<MergeMarks>(step); }

// Whether it may need to know which records are kept.
bool takes_marks(const Step &step) {
  return is<Compact>(step) || is<Number>(step) || is<HeaderWord>(step) || is<FindSources>(step);
}

// Takes the tests among the steps. False unless they are of the gather's first slices, in order.
bool take_tests(SiftSlices &stage, Steps steps) {
  for (const Step &step : steps) {
    if (is<Test>(step)) {
      if (stage.test_count == most_sifting_tests ||
          step.in != stage.gather.slices[stage.test_count]) {
        return false;
      }
      stage.tests[stage.test_count++] = step.as<Test>()->sound;
    }
  }
  return true;
}

// If all tests of `keep` are of one gather's slices, its loop can test them and close the gaps.
void sift_while_gathering(Steps &steps) {
  Step *const counting = first(steps, is<CountRows>);
  const Step *const compacting = first(steps, is<Compact>);
  if (compacting == nullptr) {
    return;
  }
  const Steps before(steps.data(), counting);
  const Step *const gathering = first(before, is<Gather>);
  if (gathering == nullptr || gathering->choice<Gather, Slot>() != Slot::b8) {
    return;
  }
  const Compact &compact = *compacting->as<Compact>();
  SiftSlices stage{*gathering->as<Gather>(), {}, 0, compact.kept, {}};
  if (!take_tests(stage, before)) {
    return;
  }
  const std::span slices(stage.gather.slices,
                         gathering->choice<Gather, UpTo<most_gathered>>().value);
  for (unsigned i = 0; i < compacting->choice<Compact, UpTo<most_compacted>>().value; ++i) {
    const auto slice = std::ranges::find(slices, compact.from[i]);
    if (slice == slices.end()) {
      return;
    }
    stage.rows[slice - slices.begin()] = compact.to[i];
  }
  const auto is_replaced = [=](const Step &step) {
    return &step == gathering || &step == compacting || (&step < counting && is_of_keep(step));
  };
  const auto is_read = [&](Place slice) {
    return first(steps, [&](const Step &step) { return !is_replaced(step) && reads(step, slice); });
  };
  if (std::ranges::none_of(slices.subspan(1), is_read)) {
    const bool is_light = stage.test_count == 1 && is_read(slices[0]) == nullptr &&
                          std::ranges::count_if(steps, takes_marks) == 1;
    set_step(
        *counting, stage,
        {gathering->choice<Gather, Fill>(), slices.size(), is_light ? Duty::light : Duty::full},
        Each::record, gathering->in, gathering->out);
    erase_if(steps, is_replaced);
  }
}

// If all tests of `keep` are of one word that the rows need, one loop tests it and closes the gaps.
void sift_while_testing(Steps &steps) {
  Step *const counting = first(steps, is<CountRows>);
  if (counting == nullptr) {
    return;
  }
  const Steps before(steps.data(), counting);
  const Place word = first(before, is<Test>)->in;
  const Step *const compacting = first(steps, [=](const Step &step) {
    return is<Compact>(step) && step.in == word &&
           step.choice<Compact, UpTo<most_compacted>>().value == 1;
  });
  Sift stage{.items = {}, .tests = {}, .kept = counting->as<CountRows>()->kept};
  std::size_t tests = 0;
  for (const Step &step : before) {
    if (is<Test>(step)) {
      if (compacting == nullptr || step.in != word || tests == most_sifting_tests) {
        return;
      }
      stage.tests[tests++] = step.as<Test>()->sound;
    }
  }
  const Lane lane = compacting->choice<Compact, Lane>();
  const Place rows = compacting->out;
  erase(steps, compacting);
  stage.kept = std::ranges::any_of(steps, takes_marks) ? stage.kept : MarkRow{0};
  set_step(*counting, stage, {lane, Reach::dense, tests}, Each::record, word, rows);
  erase_if(steps, [=](const Step &step) { return &step < counting && is_of_keep(step); });
}

// A sift can widen or swap the records itself, in place of a step that copies them to lanes.
void sift_from_records(Steps &steps) {
  Step *const sifting = first(steps, is<Sift>);
  if (const Step *const copying =
          sifting != nullptr ? maker_for_one<Extract>(steps, sifting->in) : nullptr) {
    Sift stage = *sifting->as<Sift>();
    stage.items = copying->as<Extract>()->items;
    const Sift::Variant variant{sifting->choice<Sift, Lane>(), copying->choice<Extract, Reach>(),
                                sifting->choice<Sift, UpTo<most_sifting_tests>>()};
    set_step(*sifting, stage, variant, Each::record, copying->in, sifting->out);
    erase(steps, copying);
  }
}

// Packed records with a single field are one step from the stream to the values.
void decode_while_unpacking(Steps &steps) {
  for (const Step &step : steps) {
    Step *const unpacking = is<Extract>(step) ? maker_for_one<Unpack>(steps, step.in) : nullptr;
    if (unpacking != nullptr && unpacking->choice<Unpack, Length>() == Length::short_records &&
        step.choice<Extract, Reach>() == Reach::dense &&
        step.choice<Extract, Decoding>() <= Decoding::gray) {
      PackedField field = unpacking->as<Unpack>()->field;
      const unsigned shift = step.as<Extract>()->shift;
      const auto width = static_cast<unsigned>(std::bit_width(step.as<Extract>()->mask));
      field.start += field.big_endian ? field.width - shift - width : shift;
      field.width = width;
      set_step(*unpacking, Unpack{field, false},
               {step.choice<Extract, Lane>(), Length::short_records,
                code_of(step.choice<Extract, Decoding>() == Decoding::gray)},
               Each::record, unpacking->in, step.out);
      unpacking->begins_column = step.begins_column;
      erase(steps, &step);
      return;
    }
  }
}

// A time that only one `near` reads need not be written out for each row.
void recall_within_near(Steps &steps) {
  Step *const near = first(steps, is<Near>);
  Step *const recalling =
      near != nullptr ? maker_for_one<Recall>(steps, near->as<Near>()->references) : nullptr;
  if (recalling != nullptr && std::none_of(recalling, near, is<FindSources>)) {
    Recall stage = *recalling->as<Recall>();
    stage.cycle = near->as<Near>()->cycle;
    set_step(*near, stage, {near->choice<Near, Lane>(), Then::bring_near}, Each::record, near->in,
             near->out);
    std::rotate(recalling + 1, recalling + 2,
                near + 1); // the step that adds its marks to the faults
    erase(steps, recalling);
  }
}

constexpr Pass all_passes[] = {{"merge gathers", merge_gathers},
                               {"merge compactions", merge_compactions},
                               {"sift while gathering", sift_while_gathering},
                               {"sift while testing", sift_while_testing},
                               {"sift from records", sift_from_records},
                               {"decode while unpacking", decode_while_unpacking},
                               {"recall within near", recall_within_near}};

} // namespace

constinit unsigned skipped_passes = 0;

std::span<const Pass> passes() { return all_passes; }

void optimise(Plan &plan, Steps steps) {
  for (std::size_t i = 0; i < passes().size(); ++i) {
    if ((skipped_passes >> i & 1) == 0) {
      passes()[i].run(steps);
    }
  }
  const Step *const keeping = first(steps, [](const Step &step) {
    return is<CountRows>(step) || is<Sift>(step) || is<SiftSlices>(step);
  });
  plan.step_count = steps.size();
  // Without scratch memory, nothing limits the length of a strip.
  if (std::ranges::all_of(steps, [](const Step &step) { return step.out < Place::first_strip; })) {
    plan.strip_places = 0;
  }
  plan.sifted = keeping != nullptr ? keeping->out : Place::records;
  plan.keeping_steps =
      keeping != nullptr ? static_cast<std::size_t>(keeping - steps.data()) + 1 : 0;
}

} // namespace simdgray::plan
