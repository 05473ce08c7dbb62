// A description of some bits of a capture, and the values that it gives.
#pragma once

#include "steps.hpp"

namespace simdgray::cli::inspect {

struct BitOrder {
  bool big_endian = false;
  bool reversed_bits = false;
};

// Of one bit of the records, numbered as in a schema: its value in each.
using Wire = std::vector<std::uint8_t>;
using Wires = std::vector<Wire>;
Wires wires_of(const Sample &sample, BitOrder order);
// The share of the steps at which it changes.
double rate_of(SampledSteps steps, const Wire &wire);

struct Hypothesis {
  enum class Miswiring : std::uint8_t { none, swapped, inverted, all_inverted };

  bool gray = true;
  std::vector<unsigned> bits = {}; // the most significant first
  Miswiring miswiring = Miswiring::none;
  unsigned miswired_bit = 0; // of two that are swapped, the higher
  double saving = 0;         // in bits a step, over writing down each line's changes on its own

  // With a fault as well, it would explain too much.
  [[nodiscard]] bool may_have_excess() const {
    return gray && (miswiring == Miswiring::none || miswiring == Miswiring::all_inverted);
  }
  // Adds one of its bits below those that the values have.
  void append(FieldValues &values, const Wires &wires, unsigned bit) const;
  [[nodiscard]] FieldValues values_in(const Wires &wires) const;
};

} // namespace simdgray::cli::inspect
