#include "report.hpp"

#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli::inspect {
namespace {

using Fault = Field::Fault;
using std::to_string;

// Rounded down, so that 100% means all.
std::string percent(double share) {
  const auto tenths = static_cast<int>(share * 1000);
  return to_string(tenths / 10) +
         (tenths % 10 != 0 ? std::string(".").append(to_string(tenths % 10)) : "") + "%";
}

bool is_constant(const Line &line) {
  return std::ranges::count(line, line.front()) == std::ssize(line);
}

std::string map_of(const std::vector<Line> &lines, const std::vector<unsigned> &field) {
  std::string map;
  std::string numbers;
  std::string marks;
  for (std::size_t bit = lines.size(); bit-- != 0;) {
    if (bit % 8 == 7) {
      numbers.append(marks.size() - numbers.size(), ' ') += to_string(bit);
    }
    marks += std::ranges::count(field, bit) != 0 ? 'v'
             : is_constant(lines[bit])           ? "01"[lines[bit].front()]
                                                 : '?';
    marks += bit % 4 == 0 && bit % 64 != 0 ? " " : "";
    if (bit % 64 == 0) {
      map.append("#   ").append(numbers).append("\n#   ").append(marks).append("\n");
      numbers = marks = "";
    }
  }
  return map;
}

std::string statement_for(const Field &field, const std::string &name) {
  std::string text = (field.gray ? "gray   " : "plain  ") + name;
  for (auto run = field.bits.begin(); run != field.bits.end();) {
    const auto last =
        std::adjacent_find(run, field.bits.end(), [](auto a, auto b) { return a != b + 1; });
    const auto end = last == field.bits.end() ? last : last + 1;
    (text += run == field.bits.begin() ? " " : ",") += to_string(*run);
    if (end - run > 1) {
      (text += ':') += to_string(end[-1]);
    }
    run = end;
  }
  const std::uint64_t invert =
      field.fault == Fault::all_inverted ? (std::uint64_t{1} << field.bits.size()) - 1
      : field.fault == Fault::inverted ? std::uint64_t{1} << (field.faulty_bit - field.bits.back())
                                       : 0;
  return text + (invert != 0 ? " invert " + to_string(invert) : "") + "\n";
}

std::string evidence(const Finding &finding, const std::vector<Line> &lines) {
  const Field &field = finding.field;
  const std::string bit = to_string(field.faulty_bit);
  const char *const codes[] = {"plain binary", "Gray code"};
  std::string text = "# The " + to_string(field.bits.size()) + " bits marked v are a number in " +
                     codes[field.gray ? 1 : 0] + ". From one record to the next,\n# " +
                     percent(finding.small) + " of its steps are small (at most " +
                     to_string(finding.largest_small_step) + ") and smooth; read as " +
                     codes[field.gray ? 0 : 1] + ", " + percent(finding.small_in_other_code) +
                     " are.\n";
  if (field.fault != Fault::none) {
    text +=
        field.fault == Fault::swapped
            ? "# Bits " + bit + " and " + to_string(field.faulty_bit - 1) + " seem to be swapped"
        : field.fault == Fault::inverted
            ? "# Bit " + bit + " seems to be inverted"
            : "# All its bits seem to be inverted, as active-low lines are";
    text += ": as wired, only " + percent(finding.small_unmended) + " are small.\n";
    if (field.gray && field.fault == Fault::swapped &&
        field.faulty_bit == std::ranges::max(field.bits)) {
      text += "# Or bit " + to_string(field.faulty_bit - 2) +
              " is inverted, which looks just the same.\n";
    }
    text += "# Check the wiring. The schema below makes up for it.\n";
  }
  if (const std::size_t above = std::ranges::max(field.bits) + 1; above < lines.size()) {
    text += "# Bit " + to_string(above) +
            (is_constant(lines[above])
                 ? " never moved. If the shaft did not turn all the way, the field may have more "
                   "top bits.\n"
                 : " changes, but does not fit the field. If it should, look for more wiring "
                   "faults,\n# or for a code of fewer steps than its bits allow (Gray-excess).\n");
  }
  if (finding.noisy_bits != 0) {
    text += "# Its lowest " +
            (finding.noisy_bits == 1 ? "bit is" : to_string(finding.noisy_bits) + " bits are") +
            " lost in noise, and may belong to something else. A slower run would tell.\n";
  }
  return text + "# Neither the direction nor the zero can be told from a capture.\n";
}

} // namespace

std::string report_on(const Sample &sample, const std::vector<Finding> &found) {
  const Field field = found.empty() ? Field() : found.front().field;
  const std::vector<Line> lines = lines_of(sample, field.order);
  std::string text = "# Looked at " + counted(sample.seen, "record") + " of " +
                     counted(sample.size, "byte") + ". This is a record's bits, by number";
  text += sample.size == 1         ? ".\n"
          : field.order.big_endian ? ";\n# its first byte is on the left (big-endian).\n"
                                   : ";\n# its first byte is on the right (little-endian).\n";
  text += field.order.reversed_bits
              ? "# The bits of each byte arrive in reverse order, and are shown put right.\n"
              : "";
  text += found.empty()
              ? "# 0 and 1 never change, and ? does.\n"
              : "# 0 and 1 never change, v is the field, and ? is any other bit that changes.\n";
  text += map_of(lines, field.bits);
  if (found.empty()) {
    return text;
  }
  text += evidence(found.front(), lines);
  text += "# This text is a schema. Save it, and `simdgray read --schema FILE CAPTURE` gives the "
          "values.\n";
  text += "record " + counted(sample.size, "byte") +
          (sample.size == 1         ? ""
           : field.order.big_endian ? " big-endian"
                                    : " little-endian") +
          (field.order.reversed_bits ? " reversed-bits\n" : "\n");
  text += statement_for(field, "value");
  for (std::size_t i = 1; i < found.size(); ++i) {
    text += i == 1 ? "# Other bits move in small steps too. To read them, remove the # before "
                     "their line.\n"
                   : "";
    text += "# " + statement_for(found[i].field, "value" + to_string(i + 1));
  }
  return text;
}

} // namespace simdgray::cli::inspect
