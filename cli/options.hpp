// What the command line asks for.
#pragma once

#include "text/scale.hpp"

#include <simdgray/simdgray.hpp>

#include <optional>
#include <string>
#include <vector>

namespace simdgray::cli {

enum class Command : std::uint8_t {
  print,
  backends,
  decode,
  encode,
  read,
  write,
  sequence,
  inspect,
  bench
};

// In the order of simdgray_type.
constexpr const char *type_names[] = {"u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"};

struct Options {
  Command command = Command::print;
  std::string text; // to print: the help or the version
  std::string input = "-";
  bool has_input = false;
  std::string output = "-";
  std::optional<std::string> faults;
  std::optional<std::string> backend;

  simdgray::layout layout; // bits is 0 unless it was given
  bool unwrap = false;
  std::uint64_t max_step = 0;
  std::optional<simdgray_type> type;
  std::optional<std::uint64_t> skip;
  std::optional<Scale> scale;

  Format from = Format::raw;
  Format to = Format::raw;
  bool from_assumed = true;
  std::vector<std::string> columns;
  std::vector<std::string> bit_columns;
  std::optional<char> separator;
  std::uint64_t first_line = 0;
  bool keep_going = false;

  std::string schema; // its text, which is sound
  bool dump = false;  // hexadecimal text holds the bytes of a stream, rather than numbers
  bool npy = false;

  std::optional<std::size_t> record_bytes; // for inspect
  bool csv = false;                        // for bench

  std::uint64_t first = 0;
  std::optional<std::uint64_t> count;

  [[nodiscard]] bool is_table() const { return !columns.empty() || !bit_columns.empty(); }
};

// Takes the arguments after the program's name. Throws BadUsage, or Failure for a schema that
// cannot be read.
Options parse_arguments(std::vector<std::string> arguments);

} // namespace simdgray::cli
