// What the cells of a text are to each command.
#pragma once

#include "cell_parser.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {

// For `decode`, a cell is a word, and for `encode` a value.
struct NumberRules {
  bool encodes = false;
  Column items = {};
  std::size_t option = 0; // the column among the options
  bool is_list = false;
  bool may_stay = true; // the output is text, in which --keep-going can leave a cell

  bool takes_negative_words = false;
  std::uint64_t forbidden_bits = 0;
  std::string why_forbidden = {};

  // Where a number has as many bits as it has digits:
  bool keeps_width = false;   // it is printed with as many
  std::size_t only_width = 0; // the options need all to be equally wide
  bool takes_any_width = false;
  std::optional<Radix> wide_radix = {}; // in which one of over 64 bits is printed, if it can be

  // With --reversed-bits, the bits of a word that fills no whole bytes, and of its field.
  std::size_t mirrored_bits = 0;
  std::size_t field_bits = 0;
};

std::unique_ptr<CellParser> make_number_parser(const Notation &notation, NumberRules rules,
                                               FaultLog &log);

// For --bit-columns: so many cells of 0 and 1 make up a word.
std::unique_ptr<CellParser> make_bit_parser(const Notation &notation, NumberRules rules,
                                            std::size_t bits, FaultLog &log);

// For `read`, a cell is a record. Where each one is needed, not even --keep-going goes past a bad
// one.
std::unique_ptr<CellParser> make_record_parser(const Notation &notation,
                                               const simdgray_stream &format, std::size_t per_row,
                                               bool needs_each, FaultLog &log);

// For `write`, a cell is any whole number, or true or false. The items are SIMDGRAY_I64 or _I128,
// and a number beyond those becomes the nearest. There is a name for each cell of a row.
std::unique_ptr<CellParser> make_value_parser(const Notation &notation, simdgray_type type,
                                              std::span<const TableOptions::Column> names,
                                              FaultLog &log);

} // namespace simdgray::cli
