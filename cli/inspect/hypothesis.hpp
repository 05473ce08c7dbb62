// A hypothesis says that some bits of the records are a number: in which code, and perhaps with
// which miswiring.
#pragma once

#include "steps.hpp"

namespace simdgray::cli::inspect {

struct BitOrder {
  bool big_endian = false;
  bool reversed_bits = false;
};

// A wire is one bit of the records, with its value in each. Wires are numbered as a schema's bits
// are.
using Wire = std::vector<std::uint8_t>;
using Wires = std::vector<Wire>;
Wires wires_of(const Sample &sample, BitOrder order);
// The share of the steps at which the wire changes.
double rate_of(SampledSteps steps, const Wire &wire);

struct Hypothesis {
  enum class Miswiring : std::uint8_t { none, swapped, inverted, all_inverted };

  bool gray = true;
  std::vector<unsigned> bits = {}; // the most significant first
  Miswiring miswiring = Miswiring::none;
  unsigned miswired_bit = 0; // of two swapped bits, the higher
  double saving = 0;         // bits for each step, over coding each wire's changes on its own

  // Whether to look for a Gray-excess code. Together with a single miswired bit, that could explain
  // almost any capture.
  [[nodiscard]] bool may_have_excess() const {
    return gray && (miswiring == Miswiring::none || miswiring == Miswiring::all_inverted);
  }
  // Appends one bit of the field to the values, as their new lowest.
  void append(FieldValues &values, const Wires &wires, unsigned bit) const;
  [[nodiscard]] FieldValues values_in(const Wires &wires) const;
};

} // namespace simdgray::cli::inspect
