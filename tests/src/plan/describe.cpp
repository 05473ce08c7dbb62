// Prints each stage's name, variant and constants, and each step's operands.
#include "describe.hpp"

#include "plan/writing_plan.hpp"

#include <span>
#include <vector>

namespace simdgray::plan {
namespace {

using Names = std::vector<std::string>;

// ---- Variants. The usual choice has no name. ----

Names names_of(Lane /*any*/) { return {"u8", "u16", "u32", "u64"}; }
Names names_of(Access /*any*/) { return {"", "shuffled", "strided"}; }
Names names_of(Stride /*any*/) { return {"of 2", "of 4", "of 8", "of 16", "of 32", "of more"}; }
Names names_of(Narrowing /*any*/) { return {"", "narrowed"}; }
Names names_of(Length /*any*/) { return {"", "long"}; }
Names names_of(Packing /*any*/) { return {"", "packed"}; }
Names names_of(Shift /*any*/) { return {"unshifted", ""}; }
Names names_of(Leaves /*any*/) { return {"", "with bitmap"}; }
Names names_of(Order /*any*/) { return {"", "swapped"}; }
Names names_of(Selection /*any*/) { return {"", "marked"}; }
Names names_of(Gives /*any*/) { return {"", "and near"}; }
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

std::string bits(std::uint64_t mask) {
  return mask == 0 ? "none"
                   : std::to_string(63 - std::countl_zero(mask)) + ":" +
                         std::to_string(std::countr_zero(mask));
}

std::string text_of(const Interval &test) {
  const int low = test.mask != 0 ? std::countr_zero(test.mask) : 0;
  return bits(test.mask) + " in " + std::to_string(test.low >> low) + ".." +
         std::to_string((test.low + test.span) >> low);
}

// A stage's name, and those of its constants that tell most.
struct Said {
  std::string name;
  std::string constants = {};
};

Said say(const Gather & /*stage*/) { return {"gather"}; }
Said say(const Pick &stage) {
  return {"pick", bits(stage.width != 0 ? low_bits(stage.width) << stage.shift : 0)};
}
Said say(const Deposit &stage) {
  std::string words;
  for (unsigned word = 0, i = 0; word < words_in_window && stage.window + 4 * word < stage.stride;
       ++word) {
    words.append(word != 0 ? ", " : "").append(std::to_string(stage.constants[word]));
    for (; i < stage.ends[word]; ++i) {
      const Term &term = stage.terms[i];
      const bool is_gray = Term::Kind::choice<Code>(term.kind) == Code::gray;
      const int value_bits = 8 << static_cast<int>(Term::Kind::choice<Lane>(term.kind));
      const int width = std::min(std::countr_zero(term.beyond), value_bits);
      const Move way = Term::Kind::choice<Move>(term.kind);
      words.append(is_gray ? " ^ gray " : " ^ ").append(std::to_string(width));
      words.append(way == Move::down ? " bits at -" : " bits at ")
          .append(std::to_string(term.shift));
    }
  }
  return {"deposit", words + (stage.swaps ? ", swapped" : "")};
}
Said say(const Put &stage) { return {"put", "to byte " + std::to_string(stage.offset)}; }
Said say(const Mirror & /*stage*/) { return {"mirror"}; }
Said say(const Unpack &stage) {
  return {"unpack", "from bit " + std::to_string(stage.field.start)};
}
Said say(const Unframe &stage) {
  return {"unframe",
          std::to_string(stage.count) + " from bit " + std::to_string(stage.field.start)};
}
Said say(const Repeat & /*stage*/) { return {"repeat"}; }
Said say(const ExpandBitmap & /*stage*/) { return {"expand bitmap"}; }
Said say(const Filter &stage) { return {"filter", text_of(stage.tests[0])}; }
Said say(const FilterSlices &stage) { return {"filter slices", text_of(stage.tests[0])}; }
Said say(const CountRows & /*stage*/) { return {"count rows"}; }
Said say(const Compact & /*stage*/) { return {"compact"}; }
Said say(const Iota & /*stage*/) { return {"iota"}; }
Said say(const HeaderWord &stage) {
  return {"header word", "from byte " + std::to_string(stage.offset)};
}
Said say(const Compose &stage) {
  std::string runs;
  for (const Run &run : stage.runs) {
    if (run.width != 0) {
      runs += (runs.empty() ? "" : " ") + bits(low_bits(run.width) << run.low) + "@" +
              std::to_string(run.to);
    }
  }
  return {"compose", runs};
}
Said say(const LookUp & /*stage*/) { return {"look up"}; }
Said say(const Extract &stage) { return {"extract", bits(stage.mask << stage.shift)}; }
Said say(const Widen & /*stage*/) { return {"widen"}; }
Said say(const Wrap &stage) { return {"wrap", "by " + std::to_string(stage.rotation)}; }
Said say(const Unwrap & /*stage*/) { return {"unwrap"}; }
Said say(const UnwrapChannels & /*stage*/) { return {"unwrap channels"}; }
Said say(const FindSources & /*stage*/) { return {"find sources"}; }
Said say(const TakeSources & /*stage*/) { return {"take sources"}; }
Said say(const Recall &stage) { return {"recall", std::to_string(stage.keys) + " keys"}; }
Said say(const Blank & /*stage*/) { return {"blank"}; }
Said say(const Subtract & /*stage*/) { return {"subtract"}; }
Said say(const Near & /*stage*/) { return {"near"}; }
Said say(const Test &stage) { return {"test", text_of(stage.valid)}; }
Said say(const Parity & /*stage*/) { return {"parity"}; }
Said say(const CheckCrc & /*stage*/) { return {"check crc"}; }
Said say(const MarkDamaged & /*stage*/) { return {"mark damaged"}; }
Said say(const MergeBitmaps & /*stage*/) { return {"merge bitmaps"}; }
Said say(const Fit & /*stage*/) { return {"fit"}; }
Said say(const FitWide & /*stage*/) { return {"fit wide"}; }
Said say(const Encode &stage) { return {"encode", stage.gray ? "gray" : "plain"}; }
Said say(const Modulo &stage) { return {"modulo", std::to_string(stage.span + 1)}; }
Said say(const Insert & /*stage*/) { return {"insert"}; }

// ---- Operands ----

std::string text_of(std::span<const Operand> operands, std::initializer_list<BitmapId> bitmaps) {
  std::string text;
  for (const Operand &operand : operands) {
    if (const Place place = operand.place; place >= Place::first_scratch) {
      text.append(" s").append(std::to_string(distance(Place::first_scratch, place)));
    } else if (is_column(place)) {
      text.append(" column ").append(std::to_string(distance(Place::first_column, place)));
    } else if (place != Place::none) {
      text += " records";
    }
  }
  for (const BitmapId bitmap : bitmaps) {
    text += bitmap != 0 ? std::string(" b").append(std::to_string(bitmap)) : "";
  }
  return text;
}

std::string wiring_of(const Step &step) {
  std::string window = step.window.stride == 0 ? ""
                       : step.window.swap != 0 ? " swapped at byte"
                                               : " at byte";
  for (unsigned i = 0; step.window.stride != 0 && i < most_gathered; ++i) {
    if (i == 0 || step.out[i].place != Place::none) {
      (window += ' ') += std::to_string(step.window.start + step.window.lane(i));
    }
  }
  return text_of(step.in, {step.bitmaps_in[0], step.bitmaps_in[1]}) + window + " ->" +
         text_of(step.out, {step.bitmap_out});
}

template <class... Stages>
std::string describe(const Step &step, StageList<Stages...> list) {
  std::string text;
  const auto try_stage = [&]<class Stage>(const Stage *stage) {
    const unsigned number = step.kernel - kernels_before<Stage>(decltype(list)());
    if (number < Stage::Variant::count) {
      const auto [name, constants] = say(*stage);
      text = name + variant_text(static_cast<typename Stage::Variant *>(nullptr), number) +
             (constants.empty() ? "" : " (" + constants + ")") + ":" + wiring_of(step);
    }
  };
  (try_stage(reinterpret_cast<const Stages *>(step.constants)), ...);
  return text;
}

std::string describe(const Plan &plan) {
  constexpr const char *items[] = {"records  ", "rows     ", "sources  ",
                                   "bundles  ", "headers  ", "scans    "};
  std::string text;
  for (const Step &step : plan.steps) {
    text += std::string("  ") + items[static_cast<unsigned>(step.each)] +
            describe(step, AllStages()) + "\n";
  }
  return text;
}

} // namespace

std::string describe(const std::string &schema, bool writes) {
  char problem[256] = "";
  schema::Schema parsed;
  schema::Fillings fillings;
  if (parse(schema, 0, parsed, problem) != SIMDGRAY_OK ||
      (writes && fill(parsed, fillings, problem) != SIMDGRAY_OK)) {
    return std::string("  ") + problem + "\n";
  }
  return describe((writes ? plan_writing(fillings.record) : plan_rows(parsed)).plan);
}

std::string describe_kernel(unsigned number) {
  Step step{};
  step.kernel = static_cast<std::uint16_t>(number);
  const std::string text = describe(step, AllStages());
  return text.substr(0, text.find_first_of(":("));
}

} // namespace simdgray::plan
