// A description of some bits of a capture, and the values that it gives.
#pragma once

#include "steps.hpp"

namespace simdgray::cli::inspect {

struct Order {
  bool big_endian = false;
  bool reversed_bits = false;
};

// Of one bit of the records, numbered as in a schema: its value in each.
using Line = std::vector<std::uint8_t>;
using Lines = std::vector<Line>;
Lines lines_of(const Sample &sample, Order order);
// The share of the steps at which it changes.
double rate_of(Steps steps, const Line &line);

struct Field {
  enum class Fault : std::uint8_t { none, swapped, inverted, all_inverted };

  bool gray = true;
  std::vector<unsigned> bits = {}; // the most significant first
  Fault fault = Fault::none;
  unsigned faulty_bit = 0; // of two that are swapped, the higher
  double saving = 0;       // in bits a step, over writing down each line's changes on its own

  // With a fault as well, it would explain too much.
  [[nodiscard]] bool may_have_excess() const {
    return gray && (fault == Fault::none || fault == Fault::all_inverted);
  }
  // Adds one of its bits below those that the values have.
  void append(Values &values, const Lines &lines, unsigned bit) const;
  [[nodiscard]] Values values_in(const Lines &lines) const;
};

} // namespace simdgray::cli::inspect
