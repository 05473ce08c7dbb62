// What a writer puts into each bit of a record, a header or a trailer: a column's bit, a constant,
// or a parity bit.
#pragma once

#include "schema.hpp"

namespace simdgray::schema {

struct Filling {
  enum class Bit : std::uint8_t { zero, one, of_column, parity };

  // A parity statement, and the bit that makes it right.
  struct Repair {
    const Statement *parity;
    std::uint16_t bit;
  };

  Schema part; // the statements of the record, or those of another part as if it were one
  Array<std::size_t> column_storage;
  std::span<std::size_t> columns; // the part's columns, by their numbers among all written ones
  Array<Bit> bits;
  Array<Repair> repair_storage;
  std::span<Repair> repairs; // in an order in which none spoils an earlier one
  // Whether the part is made in a buffer that begins as zeros, and that no CRC changes afterwards.
  bool finds_zeros = false;

  [[nodiscard]] bool is_repaired(const Statement &parity) const {
    return std::ranges::count(repairs, &parity, &Repair::parity) != 0;
  }
  [[nodiscard]] bool varies(Bits list) const {
    return std::ranges::any_of(list, [&](unsigned bit) { return bits[bit] >= Bit::of_column; });
  }
};

struct Fillings {
  Filling record;
  Filling header;
  Filling trailer;
};

// Returns SIMDGRAY_OK, or SIMDGRAY_ERROR_MEMORY or _SCHEMA. With the last, `problem` says why the
// schema cannot be written, as it does for `parse`.
simdgray_status fill(const Schema &schema, Fillings &fillings, std::span<char> problem);

} // namespace simdgray::schema
