// Tests the search's best hypotheses before they are shown. Each must beat the simpler explanations
// of its wires: noise, a data bus, a tone, a delayed copy, or a floating-point number.
#include "evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <random>
#include <utility>

namespace simdgray::cli::inspect {
namespace {

// The bits that a field must save in all. The search tries thousands of fields, so some save a
// little by chance. A narrow field may pass by its progress instead; there are few of those, so
// they need less.
constexpr double least_evidence = 64;
constexpr double least_progress = 20;
// The bits that a field must also save at each move, however long the capture is.
constexpr double least_saving_per_move = 0.4;
// A low bit that saves no more bits a step than this is noise.
constexpr double most_saved_by_noise = 0.05;
// The places in the cycle where the wiring as it is must jump, before a miswiring is claimed. A
// well-wired signal can seem to jump where it is fastest, which it is at two places.
constexpr double fewest_jumps = 3;
// The different steps that a capture of several wires must have. In a shorter pattern, some pair of
// wires would go round as a quadrature signal does, by chance.
constexpr std::size_t least_variety = 24;

// The bits that a field saves over the better of two explanations: that its wires are unrelated,
// and that its values come in no order, as noise around a resting position does.
double evidence_in(SampledSteps steps, const Wires &wires, const Hypothesis &field,
                   const FieldValues &values) {
  double unrelated = 0;
  for (const unsigned bit : field.bits) {
    unrelated += entropy(rate_of(steps, wires[bit]));
  }
  FieldValues shuffled = values;
  std::ranges::shuffle(shuffled.each, std::minstd_rand(static_cast<unsigned>(steps.size())));
  return (std::min(unrelated, cost_of_steps(steps, shuffled)) - cost_of_steps(steps, values)) *
         static_cast<double>(steps.size());
}

// How a narrow field moves. A *stay* is the number of records for which it keeps one value.
struct Motion {
  double strides = 0; // moves of two steps one way, which a bouncing contact never makes
  double turns = 0;   // the strides that go the other way than the one before
  std::vector<std::size_t> turned;    // the stays after which it went back
  std::vector<std::size_t> passed[2]; // those after which it went on, at even and odd values

  Motion(const Sample &sample, const FieldValues &values, std::int64_t longest) {
    std::int64_t moved = 0, last_stride = 0, last_step = 0;
    std::size_t since = 0;
    for (const std::uint32_t i : sample.steps) {
      const std::int64_t step = values.step_to(i);
      if (step == 0 || std::abs(step) > longest) {
        continue;
      }
      const std::size_t stay = sample.times[i] - std::exchange(since, sample.times[i]);
      (step * std::exchange(last_step, step) < 0 ? turned : passed[values.each[i - 1] % 2])
          .push_back(stay);
      moved += step;
      if (std::abs(moved) >= 2 * longest) {
        strides += 1;
        turns += moved * last_stride < 0 ? 1 : 0;
        last_stride = std::exchange(moved, 0);
      }
    }
    for (auto *const stays : {&turned, &passed[0], &passed[1]}) {
      std::ranges::sort(*stays);
    }
  }
};

// A quartile of sorted stays, or 0 if there are none.
std::size_t quartile(const std::vector<std::size_t> &stays, std::size_t which) {
  return stays.empty() ? 0 : stays[stays.size() * which / 4];
}

// A field with few different steps saves few bits. It is shown only if it makes progress, in a way
// that no other pair of signals would. Returns the reason to doubt that, or null.
const char *doubt_of_progress(const Sample &sample, const Wires &wires, const Hypothesis &field,
                              const Motion &moves) {
  const auto &[even, odd] = moves.passed;
  const auto passed = static_cast<double>(even.size() + odd.size());
  // The field has to keep its direction, apart from turns that are few or that last as briefly as a
  // bounce.
  const bool seldom_turns = static_cast<double>(moves.turned.size()) <
                            passed * (2.0 / 3 - 2 * moves.turns / moves.strides);
  const bool only_bounces =
      3 * quartile(moves.turned, 2) <= std::min(quartile(even, 1), quartile(odd, 1));
  if (3 * moves.turns >= moves.strides || !(seldom_turns || only_bounces)) {
    return "it goes back and forth among few values, as the lines of a bus do";
  }
  if (moves.strides * (1 - entropy(moves.turns / moves.strides)) < least_progress) {
    return "it moves too little to rule out chance";
  }
  // If one wire is a late copy of the other, every other stay is short, and always about equally
  // long.
  const auto is_delay = [](const auto &stays, const auto &others) {
    return quartile(stays, 3) <= quartile(stays, 1) + 1 &&
           5 * quartile(stays, 2) <= 2 * quartile(others, 2);
  };
  if (field.bits.size() == 2 && (is_delay(even, odd) || is_delay(odd, even))) {
    return "one line may be a copy of the other, which comes a little later";
  }
  const auto changes = [&](const Wire &wire) { return rate_of(sample.steps, wire) != 0; };
  return std::ranges::count_if(wires, changes) > std::ssize(field.bits) &&
                 (sample.variety < least_variety || is_tone(sample))
             ? "the capture repeats one short pattern, in which that may be chance"
             : nullptr;
}

// Counts the places in the cycle at which the rival explanation jumps and the values do not, less
// twice those where it is the reverse. A jump that is small beside the values' own changes of speed
// counts as a fraction.
double count_jumps(SampledSteps steps, const FieldValues &rival, const FieldValues &values) {
  const Limits usual(steps, values);
  std::map<std::uint32_t, double> places;
  for (const std::uint32_t i : steps) {
    if (usual.is_large(rival, i) != usual.is_large(values, i)) {
      const double size = std::abs(static_cast<double>(rival.step_size(i)) - values.step_size(i));
      places[std::max(values.each[i], values.each[i - 1]) / usual.step / 2] +=
          std::min(1.0, size / usual.change) * (usual.is_large(rival, i) ? 1 : -2);
    }
  }
  double count = 0;
  for (const auto &[place, jumps] : places) {
    count += std::clamp(jumps, -2.0, 1.0);
  }
  return count;
}

// How many of the field's lowest bits could be dropped without making its steps dearer.
std::size_t count_noisy_bits(SampledSteps steps, const Wires &wires, Hypothesis field) {
  double cost = cost_of_steps(steps, field.values_in(wires));
  std::size_t count = 0;
  for (; field.bits.size() > 2; ++count) {
    cost -= entropy(rate_of(steps, wires[field.bits.back()]));
    field.bits.pop_back();
    if (cost_of_steps(steps, field.values_in(wires)) > cost + most_saved_by_noise) {
      break;
    }
  }
  return count;
}

// In a sine wave, the sum of a value's two neighbours is proportional to it. This fits that line by
// least squares, and accepts an error that is small beside the values and their steps. Two channels
// that mirror each other have the proportion -2, and do not count.
bool is_sine(SampledSteps steps, const FieldValues &values) {
  return std::ranges::any_of(std::array{0U, 1U << (values.width - 1)}, [&](std::uint32_t sign) {
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (const std::uint32_t i : steps) {
      const double middle = values.each[i - 1] ^ sign;
      const double around =
          static_cast<double>(values.each[i] ^ sign) + (values.each[i - 2] ^ sign);
      x += middle, y += around, xx += middle * middle, xy += middle * around, yy += around * around;
    }
    const auto n = static_cast<double>(steps.size());
    xx -= x * x / n, xy -= x * y / n, yy -= y * y / n;
    return yy - xy * xy / xx < std::min(xx / 25, std::abs(xx - xy / 2)) && xy > -1.98 * xx;
  });
}

// Whether the 4 or 8 bytes around the bit have an exponent such as measurements have.
bool may_be_float(const Wires &wires, unsigned bit) {
  const auto has_exponent = [&](unsigned size, unsigned width) {
    Hypothesis exponent{false};
    for (unsigned top = bit / size * size + size - 2; exponent.bits.size() < width; --top) {
      exponent.bits.push_back(top);
    }
    const auto is_usual = [&](std::uint32_t x) { return x + 32 - (1U << (width - 1)) < 64; };
    return wires.size() % size == 0 &&
           2 * std::ranges::count_if(exponent.values_in(wires).each, is_usual) >
               std::ssize(wires[0]);
  };
  return has_exponent(32, 8) || has_exponent(64, 11);
}

} // namespace

std::optional<Finding> judge(const Sample &sample, const Wires &wires, const Hypothesis &field) {
  const SampledSteps all = sample.steps;
  FieldValues values = field.values_in(wires);
  const FieldValues full_cycle = values;
  values.excess = field.may_have_excess() ? likeliest_excess(all, values) : 0;
  const Limits limits(all, values);
  if (limits.step > std::max<std::int64_t>(1, values.cycle() / 8)) {
    return std::nullopt;
  }
  const std::vector<std::uint32_t> once = different(all, values);
  values.excess = count_jumps(once, full_cycle, values) >= 1 ? values.excess : 0;
  const auto moves = std::ranges::count_if(all, [&](auto i) { return values.step_to(i) != 0; });
  const std::size_t large = limits.count_large(all, values);
  // Bits that change only in damaged records would seem to be the top of the field.
  const Wire &top = wires[field.bits.front()];
  const auto top_fits = [&](auto i) {
    return top[i] != top[i - 1] && values.step_size(i) <= limits.step;
  };
  const bool often_jumps = 10 * large > static_cast<std::size_t>(moves);
  if (often_jumps || std::ranges::none_of(all, top_fits)) {
    return std::nullopt;
  }
  const bool is_evident =
      evidence_in(once, wires, field, values) >= least_evidence &&
      evidence_in(all, wires, field, values) >= least_saving_per_move * static_cast<double>(moves);
  Hypothesis in_order{field.gray, field.bits};
  std::ranges::sort(in_order.bits, std::greater());
  FieldValues as_wired = in_order.values_in(wires);
  as_wired.excess = field.gray ? likeliest_excess(all, as_wired) : 0;
  // A float's sign and exponent can pass for the top of a Gray code.
  const bool is_float = may_be_float(wires, in_order.bits.front());
  if ((is_float && field.gray && in_order.bits.front() % 32 >= 30) ||
      (field.miswiring != Hypothesis::Miswiring::none &&
       !(is_evident && count_jumps(once, as_wired, values) >= fewest_jumps))) {
    return std::nullopt;
  }
  Hypothesis other_code = field;
  other_code.gray = !field.gray;
  const auto small = [&](const FieldValues &each) {
    return 1 - static_cast<double>(limits.count_large(all, each)) / static_cast<double>(all.size());
  };
  return Finding{
      field,
      is_evident ? nullptr : doubt_of_progress(sample, wires, field, {sample, values, limits.step}),
      small(values),
      small(other_code.values_in(wires)),
      small(as_wired),
      limits.step,
      values.excess != 0 ? values.cycle() : 0,
      count_noisy_bits(all, wires, field),
      is_float && !field.gray};
}

bool is_tone(const Sample &sample) {
  for (const bool big_endian : {false, true}) {
    const Wires wires = wires_of(sample, {big_endian});
    Hypothesis field;
    for (auto bit = static_cast<unsigned>(wires.size()); bit-- != 0 && field.bits.size() < 32;) {
      if (!field.bits.empty() || rate_of(sample.steps, wires[bit]) != 0) {
        field.bits.push_back(bit);
      }
    }
    if (is_sine(sample.steps, field.values_in(wires)) ||
        is_sine(sample.steps, Hypothesis{false, field.bits}.values_in(wires))) {
      return true;
    }
  }
  return false;
}

} // namespace simdgray::cli::inspect
