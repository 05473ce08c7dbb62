// One rule finds a field: it is the description under which the capture's steps are cheapest to
// write down. A claim then needs evidence of its own.
#pragma once

#include "sample.hpp"

#include <optional>

namespace simdgray::cli::inspect {

struct Order {
  bool big_endian = false;
  bool reversed_bits = false;

  bool operator==(const Order &) const = default;
};

// Of one bit of the records, numbered as in a schema: its value in each.
using Line = std::vector<std::uint8_t>;
std::vector<Line> lines_of(const Sample &sample, Order order);

struct Field {
  enum class Fault : std::uint8_t { none, swapped, inverted, all_inverted };

  Order order;
  bool gray = true;
  std::vector<unsigned> bits = {}; // the most significant first
  Fault fault = Fault::none;
  unsigned faulty_bit = 0; // of two that are swapped, the higher
  double saving = 0;       // in bits a step, over writing down each line's changes on its own
};

struct Finding {
  Field field;
  // The shares of the steps that are small: as found, in the other code, and with the fault left.
  double small, small_in_other_code, small_unmended;
  std::uint32_t largest_small_step;
  std::size_t noisy_bits; // the lowest, which might as well be no part of the field
};

constexpr std::size_t fewest_steps = 50;

// The fields that can be shown to move in small steps. They share no bit, and the likeliest is
// first.
std::vector<Finding> find_fields(const Sample &sample);

} // namespace simdgray::cli::inspect
