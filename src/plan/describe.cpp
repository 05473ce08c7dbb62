#include "describe.hpp"

#include <span>
#include <vector>

namespace simdgray::plan {
namespace {

using namespace kernels;
using Names = std::vector<std::string>;

// ---- Variants. The usual choice has no name. ----

Names names_of(Lane /*any*/) { return {"u8", "u16", "u32", "u64"}; }
Names names_of(Reach /*any*/) { return {"", "swapped", "close", "far"}; }
Names names_of(Narrowing /*any*/) { return {"", "halved", "quartered"}; }
Names names_of(Shift /*any*/) { return {"", ""}; }
Names names_of(Order /*any*/) { return {"", "swapped"}; }
Names names_of(Among /*any*/) { return {"", "marked"}; }
Names names_of(Finding /*any*/) { return {"", "by key"}; }
Names names_of(Combine /*any*/) { return {"", "xor"}; }
Names names_of(Decoding /*any*/) { return {"", "gray", "gray offset"}; }
template <unsigned Most>
Names names_of(UpTo<Most> /*any*/) {
  Names names;
  for (unsigned count = 1; count <= Most; ++count) {
    names.push_back(std::string("x").append(std::to_string(count)));
  }
  return names;
}

template <class... Choices>
std::string variant_text(const OneOf<Choices...> * /*type*/, std::size_t number) {
  const std::vector<Names> choices{names_of(Choices(1))...};
  std::string text;
  for (auto names = choices.rbegin(); names != choices.rend(); number /= names++->size()) {
    const std::string &name = (*names)[number % names->size()];
    text.insert(0, name.empty() ? "" : " " + name);
  }
  return text;
}

// ---- Constants ----

class Line {
public:
  explicit Line(const Step &step) : step_(step) {}

  std::string text;

  void operator()(const Pick &stage) { copies("pick", "offset", stage.offset); }
  void operator()(const Put &stage) { copies("put", "offset", stage.offset); }
  void operator()(const Mirror & /*stage*/) { copies("mirror"); }
  void operator()(const Unpack &stage) { copies("unpack", "start", stage.field.start); }
  void operator()(const PickBits &stage) { copies("pick bits", "start", stage.field.start); }
  void operator()(const Sift &stage) { copies("sift", stage.tests[0]); }
  void operator()(const CountRows &stage) {
    says("count rows", marks(stage.dropped), "->", marks(stage.kept));
  }
  void operator()(const Compact &stage) { copies("compact", marks(stage.kept)); }
  void operator()(const Number & /*stage*/) { says("number", "->", step_.out); }
  void operator()(const HeaderWord &stage) {
    says("header word", "offset", stage.offset, "->", step_.out);
  }
  void operator()(const Split &stage) { says("split", step_.in, "->", std::span(stage.slices)); }
  void operator()(const SiftSlices &stage) {
    says("sift slices", stage.tests[0], step_.in, "->", std::span(stage.split.slices));
  }
  void operator()(const Compose &stage) { says("compose", std::span(stage.runs), "->", step_.out); }
  void operator()(const Join &stage) { says("join", std::span(stage.slices), "->", step_.out); }
  void operator()(const LookUp & /*stage*/) { copies("look up"); }
  void operator()(const Extract &stage) { copies("extract", bits(stage.mask << stage.shift)); }
  void operator()(const ExtractChecked &stage) {
    copies("extract checked", bits(stage.mask << stage.shift), marks(stage.failed));
  }
  void operator()(const Widen & /*stage*/) { copies("widen"); }
  void operator()(const Wrap &stage) { copies("wrap", "by", stage.rotation); }
  void operator()(const Unwrap &stage) { copies("unwrap", marks(stage.jumps)); }
  void operator()(const FindSources &stage) {
    says("find sources", marks(stage.others), "->", step_.out);
  }
  void operator()(const TakeSources & /*stage*/) { copies("take sources"); }
  void operator()(const Recall & /*stage*/) { copies("recall"); }
  void operator()(const Blank &stage) { copies("blank", marks(stage.marks)); }
  void operator()(const Subtract &stage) { copies("subtract", stage.zeros); }
  void operator()(const Near &stage) { copies("near", stage.references); }
  void operator()(const NearLatest &stage) { copies("near latest", stage.references.values); }
  void operator()(const Test &stage) {
    says("test", stage.sound, step_.in, "->", marks(stage.failed));
  }
  void operator()(const Parity &stage) { says("parity", step_.in, "->", marks(stage.failed)); }
  void operator()(const MergeMarks &stage) {
    says("merge marks", marks(stage.first), marks(stage.second), "->", marks(stage.either));
  }
  void operator()(const Insert &stage) { copies("insert", marks(stage.failed)); }
  void operator()(const InsertUnmarked &stage) {
    copies("insert unmarked", marks(stage.left_alone));
  }

  std::string name;

private:
  void says(const char *stage, const auto &...parts) {
    name = stage;
    (add(parts), ...);
  }
  void copies(const char *stage, const auto &...parts) {
    says(stage, parts..., step_.in, "->", step_.out);
  }

  static std::string marks(MarkRow row) { return std::string("m").append(std::to_string(row)); }
  static std::string bits(std::uint64_t mask) {
    return mask == 0 ? "none"
                     : std::to_string(63 - std::countl_zero(mask)) + ":" +
                           std::to_string(std::countr_zero(mask));
  }
  [[nodiscard]] std::string name_of(Place place) const {
    const unsigned strip = static_cast<unsigned>(place) - static_cast<unsigned>(Place::first_strip);
    return place == Place::records  ? "records"
           : place == Place::column ? "column " + std::to_string(step_.column)
                                    : std::string("s").append(std::to_string(strip));
  }

  void add(const std::string &part) { (text += ' ') += part; }
  void add(std::uint64_t number) { add(std::to_string(number)); }
  void add(Place place) { add(name_of(place)); }
  void add(const Interval &test) {
    const int low = test.mask != 0 ? std::countr_zero(test.mask) : 0;
    add(bits(test.mask) + " in " + std::to_string(test.low >> low) + ".." +
        std::to_string((test.low + test.span) >> low));
  }
  void add(std::span<const Place, most_slices> slices) {
    for (const Place slice : slices) {
      if (slice != Place::records) { // else it is not in use
        add(slice);
      }
    }
  }
  void add(std::span<const Run, most_slices> runs) {
    for (const Run &run : runs) {
      if (run.width != 0) {
        add(name_of(run.slice) + "[" + bits(low_bits(run.width) << run.low) + "]");
      }
    }
  }

  const Step &step_;
};

template <class... Stages>
std::string describe(const Step &step, StageList<Stages...> list) {
  std::string text;
  const auto try_stage = [&]<class Stage>(const Stage *stage) {
    const unsigned number = step.kernel - kernels_before<Stage>(decltype(list)());
    if (number < Stage::Variant::count) {
      Line line(step);
      line(*stage);
      text = line.name + variant_text(static_cast<typename Stage::Variant *>(nullptr), number) +
             ":" + line.text;
    }
  };
  (try_stage(reinterpret_cast<const Stages *>(step.constants)), ...);
  return text;
}

} // namespace

std::string describe(const Plan &plan) {
  constexpr const char *items[] = {"records  ", "rows     ", "sources  "};
  std::string text;
  for (const Step &step : std::span(plan.steps, plan.step_count)) {
    text += items[static_cast<unsigned>(step.each)] + describe(step, AllStages());
    text +=
        step.stands_for != 0 ? " (or the next " + std::to_string(step.stands_for) + ")\n" : "\n";
  }
  return text;
}

} // namespace simdgray::plan
