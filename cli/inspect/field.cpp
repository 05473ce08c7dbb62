#include "field.hpp"

#include <algorithm>

namespace simdgray::cli::inspect {

Lines lines_of(const Sample &sample, Order order) {
  Lines lines(8 * sample.size);
  for (std::size_t bit = 0; bit < lines.size(); ++bit) {
    const std::size_t byte = order.big_endian ? sample.size - 1 - bit / 8 : bit / 8;
    for (const char *const record : sample.records) {
      lines[bit].push_back(record[byte] >> (order.reversed_bits ? 7 - bit % 8 : bit % 8) & 1);
    }
  }
  return lines;
}

double rate_of(Steps steps, const Line &line) {
  const auto changes = std::ranges::count_if(steps, [&](auto i) { return line[i] != line[i - 1]; });
  return static_cast<double>(changes) / static_cast<double>(steps.size());
}

void Field::append(Values &values, const Lines &lines, unsigned bit) const {
  const std::uint32_t flip =
      fault == Fault::all_inverted || (fault == Fault::inverted && faulty_bit == bit) ? 1 : 0;
  const std::uint32_t above = gray ? 1 : 0;
  std::transform(values.each.begin(), values.each.end(), lines[bit].begin(), values.each.begin(),
                 [=](std::uint32_t value, std::uint32_t digit) {
                   return 2 * value + (digit ^ flip ^ (value & above));
                 });
  ++values.width;
}

Values Field::values_in(const Lines &lines) const {
  Values values{std::vector<std::uint32_t>(lines.front().size())};
  for (const unsigned bit : bits) {
    append(values, lines, bit);
  }
  return values;
}

} // namespace simdgray::cli::inspect
