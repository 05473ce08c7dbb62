#include "search.hpp"

#include "steps.hpp"

#include <algorithm>
#include <climits>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <span>

namespace simdgray::cli::inspect {
namespace {

using Fault = Field::Fault;

// Low bits that are lost in noise save nothing, but likelier belong to the field than not.
constexpr double noisy_bit_bonus = 0.02;
// In bits in all, of naming a fault or an unusual order.
constexpr double price_of_a_claim = 9;
// In bits in all, that a field must save.
constexpr double least_evidence = 64;

// Looks for fields in one order of the bits.
class Search {
public:
  Search(const Sample &sample, Order order)
      : sample_(sample), order_(order), lines_(lines_of(sample, order)),
        count_(static_cast<double>(sample.steps.size())) {
    for (const Line &line : lines_) {
      const auto changes = [&](std::uint32_t i) { return line[i] != line[i - 1]; };
      rates_.push_back(static_cast<double>(std::ranges::count_if(sample.steps, changes)) / count_);
    }
  }

  // Those whose top bit is from `low` to `high`.
  void add_candidates(bool gray, unsigned low, unsigned high, bool with_faults,
                      std::vector<Field> &all) const {
    for (unsigned top = low; top <= high && top < lines_.size(); ++top) {
      if (rates_[top] != 0) {
        grow_down(top, gray, with_faults, all);
      }
    }
  }

  [[nodiscard]] std::optional<Finding> evidence_for(const Field &field) const;

private:
  struct Growing {
    Field field;
    Values values;
    double alone = 0; // the cost of its lines
    double best_saving = 0;
  };

  void append(Values &values, const Field &field, unsigned bit) const {
    const bool inverted = field.fault == Fault::all_inverted ||
                          (field.fault == Fault::inverted && field.faulty_bit == bit);
    const std::uint32_t above = field.gray ? 1 : 0;
    std::ranges::transform(values.each, lines_[bit], values.each.begin(),
                           [=](std::uint32_t value, std::uint32_t digit) {
                             return 2 * value + (digit ^ (inverted ? 1 : 0) ^ (value & above));
                           });
    ++values.width;
  }

  [[nodiscard]] Values values_of(const Field &field) const {
    Values values{std::vector<std::uint32_t>(sample_.records.size())};
    for (const unsigned bit : field.bits) {
      append(values, field, bit);
    }
    return values;
  }

  [[nodiscard]] Growing grown(Growing longer, std::initializer_list<unsigned> bits,
                              Fault fault) const {
    Field &field = longer.field;
    if (fault != Fault::none) {
      field.fault = fault;
      field.faulty_bit = std::max(bits);
    }
    for (const unsigned bit : bits) {
      field.bits.push_back(bit);
      append(longer.values, field, bit);
      longer.alone += entropy(rates_[bit]) + noisy_bit_bonus * std::min(rates_[bit], 0.5);
    }
    const int claims = (field.fault != Fault::none ? 1 : 0) + (order_.reversed_bits ? 1 : 0);
    field.saving =
        longer.alone - cost_of_steps(sample_, longer.values) - claims * price_of_a_claim / count_;
    longer.best_saving = std::max(longer.best_saving, field.saving);
    return longer;
  }

  // Adds the best field from this bit down for each fault that was worth following, and for none.
  void grow_down(unsigned top, bool gray, bool with_faults, std::vector<Field> &all) const {
    constexpr std::ptrdiff_t most_faults_followed = 7;
    const auto first = std::ssize(all);
    const Field empty{order_, gray};
    std::vector<Growing> beam{{empty, values_of(empty)}};
    if (gray) { // in binary, that only turns the direction
      beam.push_back({{order_, gray, {}, Fault::all_inverted}, values_of(empty)});
    }
    while (!beam.empty()) {
      std::vector<Growing> next;
      for (const Growing &each : beam) {
        const unsigned width = each.values.width;
        const unsigned bit = top - width;
        if (width == 32 || width > top) {
          continue;
        }
        next.push_back(grown(each, {bit}, Fault::none));
        const bool may_fault = with_faults && each.field.fault == Fault::none;
        // An inverted top bit, or in Gray code the next, changes only the direction and the zero.
        if (may_fault && rates_[bit] != 0 && width >= (gray ? 2 : 1)) {
          next.push_back(grown(each, {bit}, Fault::inverted));
        }
        if (may_fault && bit != 0 && width < 31 && rates_[bit] + rates_[bit - 1] != 0) {
          next.push_back(grown(each, {bit - 1, bit}, Fault::swapped));
        }
      }
      std::erase_if(next, [](const Growing &each) {
        return each.field.saving < std::max(each.best_saving - 0.5, each.alone > 4 ? 0.1 : -1);
      });
      std::ranges::sort(next, std::greater(), [](const Growing &each) {
        return std::pair(each.field.fault == Fault::none, each.field.saving);
      });
      next.erase(next.begin() + std::min(std::ssize(next), 1 + most_faults_followed), next.end());
      for (const Growing &each : next) {
        const Field &field = each.field;
        const auto same = std::find_if(all.begin() + first, all.end(), [&](const Field &other) {
          return other.fault == field.fault && other.faulty_bit == field.faulty_bit;
        });
        if (field.bits.size() >= 2 && rates_[field.bits.back()] != 0 &&
            (same == all.end() || field.saving > same->saving)) {
          (same == all.end() ? all.emplace_back() : *same) = field;
        }
      }
      beam = std::move(next);
    }
  }

  [[nodiscard]] std::size_t count_noisy_bits(Field field, double cost) const {
    std::size_t count = 0;
    for (; field.bits.size() > 2; ++count) {
      cost -= entropy(rates_[field.bits.back()]);
      field.bits.pop_back();
      if (cost_of_steps(sample_, values_of(field)) > cost + 0.05) {
        break;
      }
    }
    return count;
  }

  const Sample &sample_;
  Order order_;
  std::vector<Line> lines_;
  double count_;              // of the steps
  std::vector<double> rates_; // at which each line changes
};

std::optional<Finding> Search::evidence_for(const Field &field) const {
  const Values values = values_of(field);
  const Limits limits(sample_, values);
  const auto moves = static_cast<double>(
      std::ranges::count_if(sample_.steps, [&](auto i) { return values.step_to(i) != 0; }));
  const std::set<std::uint32_t> visited(values.each.begin(), values.each.end());
  // Lines that merely change together are cheap too, and so is noise around one value. But those
  // have few values, or are as cheap in any order.
  Values shuffled = values;
  std::ranges::shuffle(shuffled.each, std::minstd_rand(static_cast<unsigned>(values.each.size())));
  const double cost = cost_of_steps(sample_, values);
  const double least_saving = std::max(0.4 * moves, least_evidence) / count_;
  if (std::min(field.saving, cost_of_steps(sample_, shuffled) - cost) < least_saving ||
      visited.size() < 2 * values.width ||
      limits.step > std::max(1U, (1U << (values.width - 2)) / 2)) {
    return std::nullopt;
  }
  Field other_code = field;
  other_code.gray = !field.gray;
  Field unmended{field.order, field.gray, field.bits};
  std::ranges::sort(unmended.bits, std::greater());
  const Values as_wired = values_of(unmended);
  const std::size_t large = limits.count_large(sample_, values);
  const std::size_t large_unmended = limits.count_large(sample_, as_wired);
  // A few steps just beyond the limits may be chance.
  const Limits far(2 * limits.step, 2 * limits.change);
  const bool is_mended = large_unmended > 2 * large + 12 ||
                         far.count_large(sample_, as_wired) > 2 * far.count_large(sample_, values);
  // Bits that change only in damaged records would seem to be the top of the field.
  const Line &top = lines_[field.bits.front()];
  const bool top_fits = std::ranges::any_of(sample_.steps, [&](std::uint32_t i) {
    return top[i] != top[i - 1] && values.step_size(i) <= limits.step;
  });
  if (static_cast<double>(large) > moves / 10 || !top_fits ||
      (field.fault != Fault::none && !is_mended)) {
    return std::nullopt;
  }
  const auto small = [&](std::size_t count) { return 1 - static_cast<double>(count) / count_; };
  return Finding{field,
                 small(large),
                 small(limits.count_large(sample_, values_of(other_code))),
                 small(large_unmended),
                 limits.step,
                 count_noisy_bits(field, cost)};
}

// The greatest first. Equal ones keep their order, which has the more usual description first.
void sort_by_saving(std::vector<Field> &fields) {
  std::multimap<double, Field, std::greater<>> sorted;
  for (const Field &field : fields) {
    sorted.emplace(field.saving, field);
  }
  std::ranges::transform(sorted, fields.begin(), [](const auto &entry) { return entry.second; });
}

} // namespace

std::vector<Line> lines_of(const Sample &sample, Order order) {
  std::vector<Line> lines(8 * sample.size);
  for (std::size_t bit = 0; bit < lines.size(); ++bit) {
    const std::size_t byte = order.big_endian ? sample.size - 1 - bit / 8 : bit / 8;
    for (const char *const record : sample.records) {
      lines[bit].push_back(record[byte] >> (order.reversed_bits ? 7 - bit % 8 : bit % 8) & 1);
    }
  }
  return lines;
}

std::vector<Finding> find_fields(const Sample &sample) {
  constexpr Order orders[] = {{false, false}, {true, false}, {false, true}, {true, true}};
  constexpr std::size_t leads_followed = 4;
  constexpr std::size_t most_tried = 200;
  if (sample.steps.size() < fewest_steps) {
    return {};
  }
  std::vector<Search> searches;
  std::vector<Field> candidates;
  std::vector<Field> leads; // the best in each order and code
  for (const Order order : orders) {
    const Search &search = searches.emplace_back(sample, order);
    for (const bool gray : {true, false}) {
      const auto first = std::ssize(candidates);
      search.add_candidates(gray, 0, UINT_MAX, false, candidates);
      if (first != std::ssize(candidates)) {
        leads.push_back(*std::ranges::max_element(candidates.begin() + first, candidates.end(), {},
                                                  &Field::saving));
      }
    }
  }
  // A part of a faulty field is sound, so faults need only be sought around the best of those.
  const auto search_in = [&](Order order) -> const Search & {
    return searches[static_cast<std::size_t>(std::ranges::find(orders, order) - orders)];
  };
  sort_by_saving(leads);
  for (const Field &lead : std::span(leads).first(std::min(leads.size(), leads_followed))) {
    if (lead.saving * static_cast<double>(sample.steps.size()) > least_evidence / 2) {
      search_in(lead.order)
          .add_candidates(lead.gray, lead.bits.front(), lead.bits.back() + 31, true, candidates);
    }
  }
  sort_by_saving(candidates);
  std::vector<Finding> found;
  std::size_t tried = 0;
  for (const Field &field : candidates) {
    const auto clashes = [&](const Finding &other) {
      return other.field.order != field.order ||
             std::ranges::find_first_of(field.bits, other.field.bits) != field.bits.end();
    };
    if (std::ranges::none_of(found, clashes) && ++tried <= most_tried) {
      if (const std::optional<Finding> finding = search_in(field.order).evidence_for(field)) {
        found.push_back(*finding);
      }
    }
  }
  return found;
}

} // namespace simdgray::cli::inspect
