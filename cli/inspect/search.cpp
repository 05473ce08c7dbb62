// Finds fields by minimum description length. A real field moves in small, smooth steps, so its
// values are cheaper to write down than its wires one by one.
//
// From each top bit, a beam search adds one lower bit at a time, and follows the best few ways in
// which a wire could be inverted or swapped. This is done in each byte order and bit order, and for
// both codes.
#include "search.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <functional>
#include <map>

namespace simdgray::cli::inspect {
namespace {

using Miswiring = Hypothesis::Miswiring;

// Low bits that are lost in noise save nothing, but more likely belong to the field than not. They
// earn so many bits a step, times their rate of change.
constexpr double noisy_bit_bonus = 0.02;
// The bits that it costs, once, to claim a miswiring or reversed bits.
constexpr double price_of_a_claim = 9;
// The bits that a field must save in all, before miswirings are sought around it.
constexpr double least_lead = 32;
// A sample counts as having at least so many different steps, or chance could explain any rate.
constexpr std::size_t assumed_variety = 40;
// The squared deviation from a half, times the steps, that a random wire's rate stays below. It is
// about three standard deviations.
constexpr double chance_deviation = 2;

// Hypotheses by their saving, the greatest first. Equal ones keep their order, which has the more
// usual one first.
using BySaving = std::multimap<double, Hypothesis, std::greater<>>;

// Looks for fields in one order of the bits.
class Search {
public:
  Search(const Sample &sample, BitOrder order)
      : sample_(sample), order_(order), wires_(wires_of(sample, order)),
        count_(static_cast<double>(sample.steps.size())),
        variety_(static_cast<double>(std::max<std::size_t>(sample.variety, assumed_variety))) {
    for (const Wire &wire : wires_) {
      // A rate that is within chance of a half is taken as exactly that, so that noise saves
      // nothing.
      const double rate = rate_of(sample.steps, wire);
      const double off = rate - 0.5;
      rates_.push_back(off * off * variety_ < chance_deviation ? 0.5 : rate);
    }
  }

  // Adds the hypotheses whose top bit is from `low` to `high`, and returns the best.
  Hypothesis add_candidates(bool gray, unsigned low, unsigned high, bool with_miswiring) {
    Hypothesis best;
    for (unsigned top = low; top <= high && top < wires_.size(); ++top) {
      for (const Hypothesis &field :
           rates_[top] != 0 ? grow_down(top, gray, with_miswiring) : std::vector<Hypothesis>()) {
        if (!with_miswiring || field.miswiring != Miswiring::none) {
          candidates_.emplace(field.saving, field);
        }
        best = field.saving > best.saving ? field : best;
      }
    }
    return best;
  }

  // Judges the candidates from the best down, and keeps those that pass and share no bit.
  [[nodiscard]] Findings findings() const {
    constexpr std::size_t most_tried = 60;
    Findings found{order_, {}, {}};
    std::vector<unsigned> taken;
    std::size_t tried = 0;
    for (const auto &[saving, field] : candidates_) {
      if (std::ranges::find_first_of(field.bits, taken) != field.bits.end() ||
          (field.bits.size() > 2 && ++tried > most_tried)) {
        continue;
      }
      if (const std::optional<Finding> finding = judge(sample_, wires_, field);
          finding && finding->doubt == nullptr) {
        const auto is_gray = [](const Finding &other) { return other.field.gray; };
        found.shown.insert(field.gray ? std::ranges::partition_point(found.shown, is_gray)
                                      : found.shown.end(),
                           *finding);
        taken.insert(taken.end(), field.bits.begin(), field.bits.end());
        found.saving += saving;
      } else if (!found.doubted) {
        found.doubted = finding;
      }
    }
    return found;
  }

private:
  struct Growing {
    Hypothesis field;
    FieldValues values;
    double alone = 0; // the cost of its wires, each on its own
    double best_saving = 0;

    // Whether the field has fallen half a bit behind its best, or has several busy wires and saves
    // next to nothing.
    [[nodiscard]] bool is_hopeless() const {
      return field.saving < std::max(best_saving - 0.5, alone > 4 ? 0.1 : -1);
    }
  };

  [[nodiscard]] Growing grown(Growing longer, std::initializer_list<unsigned> bits,
                              Miswiring miswiring) const {
    Hypothesis &field = longer.field;
    if (miswiring != Miswiring::none) {
      field.miswiring = miswiring;
      field.miswired_bit = std::max(bits);
    }
    for (const unsigned bit : bits) {
      field.bits.push_back(bit);
      field.append(longer.values, wires_, bit);
      longer.alone += entropy(rates_[bit]) + noisy_bit_bonus * std::min(rates_[bit], 0.5);
    }
    longer.values.excess =
        field.may_have_excess() ? likeliest_excess(sample_.steps, longer.values) : 0;
    const int claims =
        (field.miswiring != Miswiring::none ? 1 : 0) + (order_.reversed_bits ? 1 : 0);
    field.saving = longer.alone - cost_of_steps(sample_.steps, longer.values) -
                   claims * price_of_a_claim / count_;
    longer.best_saving = std::max(longer.best_saving, field.saving);
    return longer;
  }

  // What a field may lose by chance with a lowest bit that is noise. That is more where the same
  // few steps come again and again, as in a tone.
  [[nodiscard]] double by_chance(const Hypothesis &field) const {
    return rates_[field.bits.back()] == 0.5 ? 1.5 / std::sqrt(variety_) : 0;
  }

  // The beam search. Returns the best field from this top bit down for each miswiring that was
  // worth following, and for none. It also returns the field of two bits, since another such pair
  // may lie right below it.
  [[nodiscard]] std::vector<Hypothesis> grow_down(unsigned top, bool gray,
                                                  bool with_miswiring) const {
    constexpr std::ptrdiff_t beam_width = 7;
    std::vector<Hypothesis> all;
    const Hypothesis empty{gray};
    std::vector<Growing> beam{{empty, empty.values_in(wires_)}};
    if (gray) { // in plain binary, inverting all bits only turns the direction
      beam.push_back({{gray, {}, Miswiring::all_inverted}, beam.front().values});
    }
    while (!beam.empty()) {
      std::vector<Growing> next;
      for (const Growing &each : beam) {
        const unsigned width = each.values.width;
        const unsigned bit = top - width;
        if (width == 32 || width > top) {
          continue;
        }
        next.push_back(grown(each, {bit}, Miswiring::none));
        const bool may_be_miswired = with_miswiring && each.field.miswiring == Miswiring::none;
        // An inverted top bit, or in Gray code the next, changes only the direction and the zero.
        if (may_be_miswired && rates_[bit] != 0 && width >= (gray ? 2 : 1)) {
          next.push_back(grown(each, {bit}, Miswiring::inverted));
        }
        if (may_be_miswired && bit != 0 && width < 31 && rates_[bit] + rates_[bit - 1] != 0) {
          next.push_back(grown(each, {bit - 1, bit}, Miswiring::swapped));
        }
      }
      std::erase_if(next, std::mem_fn(&Growing::is_hopeless));
      std::ranges::sort(next, std::greater(), [](const Growing &each) {
        return std::pair(each.field.miswiring == Miswiring::none, each.field.saving);
      });
      next.erase(next.begin() + std::min(std::ssize(next), 1 + beam_width), next.end());
      for (const Growing &each : next) {
        const Hypothesis &field = each.field;
        const auto same = std::ranges::find_if(all, [&](const Hypothesis &other) {
          return other.bits.size() > 2 && other.miswiring == field.miswiring &&
                 other.miswired_bit == field.miswired_bit;
        });
        if (field.bits.size() >= 2 && rates_[field.bits.back()] != 0 &&
            (same == all.end() || field.saving + by_chance(field) > same->saving)) {
          (same == all.end() ? all.emplace_back() : *same) = field;
        }
      }
      beam = std::move(next);
    }
    return all;
  }

  const Sample &sample_;
  BitOrder order_;
  Wires wires_;
  double count_;              // the number of steps
  double variety_;            // how many of them differ
  std::vector<double> rates_; // how often each wire changes
  BySaving candidates_;
};

} // namespace

Findings find_fields(const Sample &sample) {
  constexpr BitOrder orders[] = {{false, false}, {true, false}, {false, true}, {true, true}};
  constexpr std::size_t leads_followed = 4;
  if (sample.steps.size() < fewest_steps) {
    return {};
  }
  std::vector<Search> searches;
  // The best hypothesis of each order and code.
  std::multimap<double, std::pair<std::size_t, Hypothesis>, std::greater<>> leads;
  for (const BitOrder order : orders) {
    Search &search = searches.emplace_back(sample, order);
    for (const bool gray : {true, false}) {
      const Hypothesis lead = search.add_candidates(gray, 0, UINT_MAX, false);
      leads.emplace(lead.saving, std::pair(searches.size() - 1, lead));
    }
  }
  // Some part of a miswired field is wired rightly, so miswirings need only be sought around the
  // best leads.
  for (std::size_t rank = 0; const auto &[saving, lead] : leads) {
    if (const auto &[search, field] = lead;
        rank++ < leads_followed && saving * static_cast<double>(sample.steps.size()) > least_lead) {
      searches[search].add_candidates(field.gray, field.bits.front(), field.bits.back() + 31, true);
    }
  }
  Findings best = searches.front().findings();
  for (const Search &search : std::span(searches).subspan(1)) {
    Findings other = search.findings();
    if (!other.shown.empty() && (best.shown.empty() || other.saving > best.saving + 1e-9)) {
      best = std::move(other);
    }
  }
  return best;
}

} // namespace simdgray::cli::inspect
