// Estimates the bits that an entropy coder would need for a field's steps, and finds which steps
// are outliers.
#include "steps.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace simdgray::cli::inspect {
namespace {

// The cost of writing numbers down. Each number's sign, length and first four bits are
// entropy-coded by how often they occur, and its other bits are written as they are.
class MagnitudeCode {
public:
  void add(std::uint32_t magnitude, bool negative) {
    const auto rest = static_cast<unsigned>(std::bit_width(magnitude | 15)) - 4;
    ++counts_[2 * (8 * rest + (magnitude >> rest)) + (negative ? 1 : 0)];
    other_bits_ += rest;
  }

  [[nodiscard]] double cost(double numbers) const {
    auto bits = static_cast<double>(other_bits_);
    for (const unsigned count : counts_) {
      // The second term is the Miller-Madow correction, since a code fits its own sample too well.
      bits += count != 0 ? count * std::log2(numbers / count) + std::numbers::log2e / 2 : 0;
    }
    return bits;
  }

private:
  std::array<unsigned, std::size_t{2} * 8 * 30> counts_{};
  std::size_t other_bits_ = 0;
};

// Measures every nth step.
std::vector<std::uint32_t> measured(SampledSteps steps, std::size_t every, auto measure) {
  std::vector<std::uint32_t> sizes;
  for (std::size_t i = 0; i < steps.size(); i += every) {
    sizes.push_back(measure(steps[i]));
  }
  return sizes;
}

std::uint32_t percentile(std::vector<std::uint32_t> sizes, std::ptrdiff_t percent) {
  const auto wanted = sizes.begin() + std::ssize(sizes) * percent / 100;
  std::ranges::nth_element(sizes, wanted);
  return *wanted;
}

// The largest size that is no outlier, which means below twice the 97th percentile.
std::uint32_t limit_of(const std::vector<std::uint32_t> &sizes) {
  const std::uint64_t beyond = 2 * std::uint64_t{std::max(percentile(sizes, 97), 1U)};
  return std::ranges::max(sizes, {},
                          [=](std::uint32_t size) { return size < beyond ? size + 1ULL : 0; });
}

} // namespace

std::uint32_t FieldValues::step_size(std::size_t record) const {
  return static_cast<std::uint32_t>(std::abs(step_to(record)));
}

std::uint32_t FieldValues::change_of_step(std::size_t record) const {
  return static_cast<std::uint32_t>(std::abs(step_to(record) - step_to(record - 1)));
}

std::vector<std::uint32_t> different(SampledSteps steps, const FieldValues &values) {
  std::set<std::array<std::uint32_t, 3>> seen;
  std::vector<std::uint32_t> kept;
  std::ranges::copy_if(steps, std::back_inserter(kept), [&](std::uint32_t i) {
    return seen.insert({values.each[i - 2], values.each[i - 1], values.each[i]}).second;
  });
  return kept;
}

std::uint32_t likeliest_excess(SampledSteps steps, const FieldValues &values) {
  const std::int64_t codes = std::int64_t{1} << values.width;
  const auto [least, most] = std::ranges::minmax(values.each);
  const std::int64_t unused = std::min<std::int64_t>(least, codes - 1 - most);
  const auto distance = [&](auto i) {
    return std::abs(std::int64_t{values.each[i]} - values.each[i - 1]);
  };
  std::vector<std::uint32_t> guesses;
  for (const std::uint32_t i : unused != 0 ? steps : SampledSteps()) {
    if (distance(i) > codes / 2 - unused && distance(i - 1) < codes / 2 - unused) {
      const std::int64_t guess = (codes - distance(i) - distance(i - 1) + 1) / 2;
      guesses.push_back(static_cast<std::uint32_t>(std::clamp<std::int64_t>(guess, 0, unused)));
    }
  }
  return guesses.empty() ? 0 : percentile(guesses, 50);
}

double entropy(double probability) {
  const auto term = [](double p) { return p > 0 ? -p * std::log2(p) : 0; };
  return term(probability) + term(1 - probability);
}

// There are two ways to write a step, and the cheaper counts: its size less the usual size, or its
// change from the step before. Neither depends on the overall direction, which a Gray code loses
// with its top bit.
double cost_of_steps(SampledSteps steps, const FieldValues &values) {
  const std::uint32_t usual = percentile(
      measured(steps, steps.size() / 32 + 1, [&](auto i) { return values.step_size(i); }), 50);
  MagnitudeCode by_size;
  MagnitudeCode by_change;
  unsigned moves = 0, turns = 0, changes = 0;
  std::int64_t step = 0, last_move = 0;
  std::uint32_t last = 0;
  for (const std::uint32_t i : steps) {
    const std::int64_t before = i - 1 == std::exchange(last, i) ? step : values.step_to(i - 1);
    step = values.step_to(i);
    const std::int64_t excess = std::abs(step) - usual;
    by_size.add(static_cast<std::uint32_t>(std::abs(excess)), excess < 0);
    by_change.add(static_cast<std::uint32_t>(std::abs(step - before)), false);
    changes += step != before ? 1U : 0U;
    moves += step != 0 ? 1U : 0U;
    last_move = before != 0 ? before : last_move;
    turns += step * last_move < 0 ? 1U : 0U;
    last_move = step != 0 ? step : last_move;
  }
  const auto count = static_cast<double>(steps.size());
  // Turning at every step is what a clock signal does, so that earns nothing.
  const double directions =
      moves * entropy(std::min(0.5, static_cast<double>(turns) / std::max(moves, 1U)));
  return std::min(by_size.cost(count) + directions, by_change.cost(count) + changes) / count;
}

Limits::Limits(SampledSteps steps, const FieldValues &values)
    : step(std::max(1U, limit_of(measured(steps, 1, [&](auto i) { return values.step_size(i); })))),
      change(std::max(
          2U, limit_of(measured(steps, 1, [&](auto i) { return values.change_of_step(i); })))) {}

std::size_t Limits::count_large(SampledSteps steps, const FieldValues &values) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(steps, [&](std::uint32_t i) { return is_large(values, i); }));
}

} // namespace simdgray::cli::inspect
