#include "describe.hpp"

#include "plan/writing_plan.hpp"

#include <span>
#include <vector>

namespace simdgray::plan {
namespace {

using namespace kernels;
using Names = std::vector<std::string>;

// ---- Variants. The usual choice has no name. ----

Names names_of(Lane /*any*/) { return {"u8", "u16", "u32", "u64"}; }
Names names_of(Reach /*any*/) { return {"", "swapped", "close"}; }
Names names_of(Slot /*any*/) { return {"of 2", "of 4", "of 8", "of 16", "of 32", "of more"}; }
Names names_of(Fill /*any*/) { return {"", "full", "lanes"}; }
Names names_of(Narrowing /*any*/) { return {"", "narrowed"}; }
Names names_of(Length /*any*/) { return {"", "long"}; }
Names names_of(Shift /*any*/) { return {"unshifted", ""}; }
Names names_of(Move /*any*/) { return {"", "down", "constant"}; }
Names names_of(Into /*any*/) { return {"", "into slices"}; }
Names names_of(Duty /*any*/) { return {"light", ""}; }
Names names_of(Order /*any*/) { return {"", "swapped"}; }
Names names_of(Among /*any*/) { return {"", "marked"}; }
Names names_of(Then /*any*/) { return {"", "and near"}; }
Names names_of(Combine /*any*/) { return {"", "xor"}; }
Names names_of(Code /*any*/) { return {"", "gray"}; }
Names names_of(Decoding /*any*/) { return {"", "gray", "gray offset", "gray checked"}; }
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

  void operator()(const Gather &stage) {
    const unsigned count = step_.choice<Gather, UpTo<most_gathered>>().value;
    says("gather", bytes(stage.window, count), step_.in, "->",
         std::span(stage.slices).first(count));
  }
  void operator()(const Pick &stage) {
    copies("pick", bytes(stage.window, 1),
           bits(stage.width != 0 ? low_bits(stage.width) << stage.shift : 0));
  }
  void operator()(const Deposit &stage) {
    copies("deposit", stage.begins ? "onto " + std::to_string(stage.constant) + "," : "also",
           stage.width, "bits at", std::to_string(stage.shift),
           stage.swaps ? "and swap, of" : "of");
  }
  void operator()(const Scatter &stage) {
    says("scatter",
         std::span(stage.quads).first(bytes_of(step_.choice<Scatter, Slot>()) / sizeof(Quad)), "->",
         step_.out, "at byte", stage.window);
  }
  void operator()(const Put &stage) { copies("put", "offset", stage.offset); }
  void operator()(const Mirror & /*stage*/) { copies("mirror"); }
  void operator()(const Unpack &stage) { copies("unpack", "start", stage.field.start); }
  void operator()(const Sift &stage) { copies("sift", stage.tests[0]); }
  void operator()(const SiftSlices &stage) {
    const unsigned count = step_.choice<SiftSlices, UpTo<most_gathered>>().value;
    std::vector<Place> rows;
    std::ranges::remove_copy(stage.rows, std::back_inserter(rows), Place::records);
    says("sift slices", stage.tests[0], bytes(stage.gather.window, count), step_.in, "->",
         std::span<const Place>(rows));
  }
  void operator()(const CountRows &stage) {
    says("count rows", marks(stage.dropped), "->", marks(stage.kept));
  }
  void operator()(const Compact &stage) {
    const unsigned count = step_.choice<Compact, UpTo<most_compacted>>().value;
    says("compact", marks(stage.kept), std::span(stage.from).first(count), "->",
         std::span(stage.to).first(count));
  }
  void operator()(const Number & /*stage*/) { says("number", "->", step_.out); }
  void operator()(const HeaderWord &stage) {
    says("header word", "offset", stage.offset, "->", step_.out);
  }
  void operator()(const Compose &stage) { says("compose", std::span(stage.runs), "->", step_.out); }
  void operator()(const LookUp & /*stage*/) { copies("look up"); }
  void operator()(const Extract &stage) { copies("extract", bits(stage.mask << stage.shift)); }
  void operator()(const Widen & /*stage*/) { copies("widen"); }
  void operator()(const Wrap &stage) { copies("wrap", "by", stage.rotation); }
  void operator()(const Unwrap &stage) { copies("unwrap", marks(stage.jumps)); }
  void operator()(const FindSources &stage) {
    says("find sources", marks(stage.others), "->", step_.out);
  }
  void operator()(const TakeSources & /*stage*/) { copies("take sources"); }
  void operator()(const Recall &stage) {
    copies("recall", stage.keys, "keys of", stage.values, "for");
  }
  void operator()(const Blank &stage) { copies("blank", marks(stage.marks)); }
  void operator()(const Subtract &stage) { copies("subtract", stage.zeros); }
  void operator()(const Near &stage) { copies("near", stage.references); }
  void operator()(const Test &stage) {
    says("test", stage.sound, step_.in, "->", marks(stage.failed));
  }
  void operator()(const Parity &stage) { says("parity", step_.in, "->", marks(stage.failed)); }
  void operator()(const MergeMarks &stage) {
    says("merge marks", marks(stage.first), marks(stage.second), "->", marks(stage.either));
  }
  void operator()(const Encode &stage) {
    says("encode", step_.in, stage.gray ? "gray ->" : "plain ->",
         std::span(stage.slices).first((bytes_of(step_.choice<Encode, Lane>()) + 1) / 2),
         marks(stage.encoding.failed));
  }
  void operator()(const Modulo &stage) { copies("modulo", stage.span + 1); }
  void operator()(const Insert &stage) { copies("insert", marks(stage.encoding.failed)); }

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
  static std::string bytes(const Window &window, unsigned lanes) {
    std::string text = window.swap ? "swapped at byte" : "at byte";
    for (unsigned i = 0; i < lanes; ++i) {
      (text += ' ') += std::to_string(window.start + window.lane(i));
    }
    return text + " of";
  }
  static std::string name_of(Place place) {
    return place == Place::records ? "records"
           : place < Place::first_strip
               ? std::string("column ").append(std::to_string(distance(Place::first_column, place)))
               : std::string("s").append(std::to_string(distance(Place::first_strip, place)));
  }

  void add(const std::string &part) { (text += ' ') += part; }
  void add(std::uint64_t number) { add(std::to_string(number)); }
  void add(Place place) { add(name_of(place)); }
  void add(const Interval &test) {
    const int low = test.mask != 0 ? std::countr_zero(test.mask) : 0;
    add(bits(test.mask) + " in " + std::to_string(test.low >> low) + ".." +
        std::to_string((test.low + test.span) >> low));
  }
  void add(std::span<const Place> slices) {
    for (const Place slice : slices) {
      add(slice);
    }
  }
  void add(std::span<const Run, most_runs> runs) {
    for (const Run &run : runs) {
      if (run.width != 0) {
        add(name_of(run.slice) + "[" + bits(low_bits(run.width) << run.low) + "]@" +
            std::to_string(run.to));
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

std::string describe(const Plan &plan) {
  constexpr const char *items[] = {"records  ", "rows     ", "sources  ", "octets   "};
  std::string text;
  for (const Step &step : std::span(plan.steps, plan.step_count)) {
    text += std::string("  ") + items[static_cast<unsigned>(step.each)] +
            describe(step, AllStages()) + "\n";
  }
  return text;
}

} // namespace

std::string describe(const std::string &schema, bool writes) {
  char problem[256] = "";
  schema::Schema parsed;
  schema::Filling filling;
  if (parse(schema.c_str(), schema::Input::stream, parsed, problem) != SIMDGRAY_OK ||
      (writes && fill(parsed, filling, problem) != SIMDGRAY_OK)) {
    return std::string("  ") + problem + "\n";
  }
  return describe((writes ? plan_writing(parsed, filling) : plan_rows(parsed)).plan);
}

std::string describe_kernel(unsigned number) {
  Step step{};
  step.kernel = static_cast<std::uint16_t>(number);
  const std::string text = describe(step, AllStages());
  return text.substr(0, text.find(':'));
}

} // namespace simdgray::plan
