// Writes the report: a map of the record's bits, the evidence for each field, and the schema that
// reads them.
#include "report.hpp"

#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli::inspect {
namespace {

using Miswiring = Hypothesis::Miswiring;
using std::to_string;

// The share is rounded down, so that 100% means all.
std::string percent(double share) {
  const auto tenths = static_cast<int>(share * 1000);
  return to_string(tenths / 10) +
         (tenths % 10 != 0 ? std::string(".").append(to_string(tenths % 10)) : "") + "%";
}

// A symbol for each bit: the letter of its field, or else 0 or 1 if it never changes, or else ?.
std::string symbols_of(const Wires &wires, const std::vector<Finding> &found) {
  std::string symbols;
  for (const Wire &wire : wires) {
    symbols +=
        std::ranges::count(wire, wire.front()) == std::ssize(wire) ? "01"[wire.front()] : '?';
  }
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const unsigned bit : found[i].field.bits) {
      symbols[bit] = static_cast<char>('a' + ('v' - 'a' + i) % 26);
    }
  }
  return symbols;
}

std::string map_of(const std::string &all) {
  std::string map;
  std::string numbers;
  std::string symbols;
  for (std::size_t bit = all.size(); bit-- != 0;) {
    if (bit % 8 == 7) {
      numbers.append(symbols.size() - numbers.size(), ' ') += to_string(bit);
    }
    symbols += all[bit];
    symbols += bit % 4 == 0 && bit % 64 != 0 ? " " : "";
    if (bit % 64 == 0) {
      map.append("#   ").append(numbers).append("\n#   ").append(symbols).append("\n");
      numbers = symbols = "";
    }
  }
  return map;
}

std::string bits_of(const Hypothesis &field) {
  std::string text;
  for (auto run = field.bits.begin(); run != field.bits.end();) {
    const auto last =
        std::adjacent_find(run, field.bits.end(), [](auto a, auto b) { return a != b + 1; });
    const auto end = last == field.bits.end() ? last : last + 1;
    (text += run == field.bits.begin() ? "" : ",") += to_string(*run);
    if (end - run > 1) {
      (text += ':') += to_string(end[-1]);
    }
    run = end;
  }
  return text;
}

std::string statement_for(const Finding &finding, const std::string &name) {
  const Hypothesis &field = finding.field;
  const std::uint64_t invert = field.miswiring == Miswiring::all_inverted
                                   ? (std::uint64_t{1} << field.bits.size()) - 1
                               : field.miswiring == Miswiring::inverted
                                   ? std::uint64_t{1} << (field.miswired_bit - field.bits.back())
                                   : 0;
  return (field.gray ? "gray   " : "plain  ") + name + " " + bits_of(field) +
         (invert != 0 ? " invert " + to_string(invert) : "") +
         (finding.excess_steps != 0 ? " steps " + to_string(finding.excess_steps) : "") + "\n";
}

std::string about_neighbours(const Finding &finding, const std::string &symbols) {
  const auto [low, top] = std::ranges::minmax(finding.field.bits);
  const auto is_constant = [&](std::size_t bit) {
    return bit < symbols.size() && symbols[bit] <= '1';
  };
  if (finding.may_be_float) {
    return "# That is doubtful: they may be part of a floating-point number, which moves "
           "likewise.\n";
  }
  std::string text;
  if (is_constant(top + 1) && finding.excess_steps == 0) {
    text +=
        "# Bit " + to_string(top + 1) +
        " never moved. If the shaft did not turn all the way, the field may have more top bits.\n";
  } else if (top + 1 < symbols.size() && symbols[top + 1] == '?') {
    text += "# Bit " + to_string(top + 1) + " changes, but does not fit the field.\n";
  }
  if (!finding.field.gray && is_constant(low - std::size_t{1})) {
    text += "# Bit " + to_string(low - 1) +
            " never moved. If every step is even, the field has more low bits.\n";
  }
  if (low != 0 && symbols[low - 1] == '?' && finding.largest_small_step >= 16) {
    text += "# It moves too fast to tell whether bit " + to_string(low - 1) + " belongs to it.\n";
  }
  if (finding.noisy_bits != 0) {
    text += "# Its lowest " +
            (finding.noisy_bits == 1 ? "bit is" : to_string(finding.noisy_bits) + " bits are") +
            " lost in noise, and may belong to something else. A slower run would tell.\n";
  }
  return text;
}

std::string evidence(const Finding &finding, char symbol) {
  const Hypothesis &field = finding.field;
  const std::string bit = to_string(field.miswired_bit);
  const char *const codes[] = {"plain binary", "Gray code"};
  std::string text = "# The " + to_string(field.bits.size()) + " bits marked " + symbol +
                     " are a number in " + codes[field.gray ? 1 : 0] +
                     ". From one record to the next,\n# " + percent(finding.small) +
                     " of its steps are small (at most " + to_string(finding.largest_small_step) +
                     ") and smooth; read as " + codes[field.gray ? 0 : 1] + ", " +
                     percent(finding.small_in_other_code) + " are.\n";
  if (field.miswiring != Miswiring::none) {
    text +=
        field.miswiring == Miswiring::swapped
            ? "# Bits " + bit + " and " + to_string(field.miswired_bit - 1) + " seem to be swapped"
        : field.miswiring == Miswiring::inverted
            ? "# Bit " + bit + " seems to be inverted"
            : "# All its bits seem to be inverted, as active-low lines are";
    text += ": as wired, only " + percent(finding.small_unmended) + " are small.\n";
    if (field.gray && field.miswiring == Miswiring::swapped &&
        field.miswired_bit == std::ranges::max(field.bits)) {
      text += "# Or bit " + to_string(field.miswired_bit - 2) +
              " is inverted, which looks just the same.\n";
    }
    text += "# Check the wiring. The schema below makes up for it.\n";
  }
  if (finding.excess_steps != 0) {
    text += "# It skips the codes at both ends, as a Gray-excess code of " +
            to_string(finding.excess_steps) +
            (finding.largest_small_step > 1
                 ? " steps does. A slower run\n# would make sure of that number.\n"
                 : " steps does.\n");
  }
  return text;
}

} // namespace

std::string report_on(const Sample &sample, const Findings &found) {
  const BitOrder order = found.order;
  const std::string symbols = symbols_of(wires_of(sample, order), found.shown);
  std::string text = "# Looked at " + counted(sample.seen, "record") + " of " +
                     counted(sample.size, "byte") + ". This is a record's bits, by number";
  text += sample.size == 1   ? ".\n"
          : order.big_endian ? ";\n# its first byte is on the left (big-endian).\n"
                             : ";\n# its first byte is on the right (little-endian).\n";
  text += order.reversed_bits
              ? "# The bits of each byte arrive in reverse order, and are shown put right.\n"
              : "";
  if (found.shown.empty()) {
    text += "# 0 and 1 never change, and ? does.\n" + map_of(symbols);
    return !found.doubted
               ? text
               : text + "# Bits " + bits_of(found.doubted->field) +
                     " would be a number that moves in small steps. That is not enough:\n# " +
                     found.doubted->doubt + ".\n";
  }
  text += "# 0 and 1 never change, a letter is a field, and ? is any other bit that changes.\n" +
          map_of(symbols);
  std::string columns;
  for (std::size_t i = 0; i < found.shown.size(); ++i) {
    const Finding &finding = found.shown[i];
    text +=
        evidence(finding, symbols[finding.field.bits.front()]) + about_neighbours(finding, symbols);
    columns += statement_for(finding, "value" + (i != 0 ? to_string(i + 1) : ""));
  }
  text += "# Neither the direction nor the zero can be told from a capture.\n"
          "# This text is a schema. Save it, and `simdgray read --schema FILE CAPTURE` gives the "
          "values.\n";
  return text + "record " + counted(sample.size, "byte") +
         (sample.size == 1   ? ""
          : order.big_endian ? " big-endian"
                             : " little-endian") +
         (order.reversed_bits ? " reversed-bits\n" : "\n") + columns;
}

} // namespace simdgray::cli::inspect
