// Splits a sample into wires, and reads those as a hypothesis says.
#include "hypothesis.hpp"

#include <algorithm>

namespace simdgray::cli::inspect {

Wires wires_of(const Sample &sample, BitOrder order) {
  Wires wires(8 * sample.size);
  for (std::size_t bit = 0; bit < wires.size(); ++bit) {
    const std::size_t byte = order.big_endian ? sample.size - 1 - bit / 8 : bit / 8;
    for (const char *const record : sample.records) {
      wires[bit].push_back(record[byte] >> (order.reversed_bits ? 7 - bit % 8 : bit % 8) & 1);
    }
  }
  return wires;
}

double rate_of(SampledSteps steps, const Wire &wire) {
  const auto changes = std::ranges::count_if(steps, [&](auto i) { return wire[i] != wire[i - 1]; });
  return static_cast<double>(changes) / static_cast<double>(steps.size());
}

void Hypothesis::append(FieldValues &values, const Wires &wires, unsigned bit) const {
  const std::uint32_t flip = miswiring == Miswiring::all_inverted ||
                                     (miswiring == Miswiring::inverted && miswired_bit == bit)
                                 ? 1
                                 : 0;
  const std::uint32_t above = gray ? 1 : 0;
  std::transform(values.each.begin(), values.each.end(), wires[bit].begin(), values.each.begin(),
                 [=](std::uint32_t value, std::uint32_t digit) {
                   return 2 * value + (digit ^ flip ^ (value & above));
                 });
  ++values.width;
}

FieldValues Hypothesis::values_in(const Wires &wires) const {
  FieldValues values{std::vector<std::uint32_t>(wires.front().size())};
  for (const unsigned bit : bits) {
    append(values, wires, bit);
  }
  return values;
}

} // namespace simdgray::cli::inspect
