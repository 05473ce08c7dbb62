// Schema text as statements, each of them checked.
#pragma once

#include <simdgray/simdgray.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace simdgray::schema {

constexpr std::size_t longest_schema = 65536;

// Bit numbers of a record, the most significant first.
using Bits = std::span<const std::uint16_t>;

struct BitList {
  std::uint16_t bits[64];
  unsigned count;

  [[nodiscard]] Bits view() const { return {bits, count}; }
};

enum class Comparison : std::uint8_t { equal, unequal, less, at_most, greater, at_least };

struct Condition {
  BitList list;
  Comparison comparison;
  std::uint64_t operand;
};

// One that names bits or a column.
struct Statement {
  enum class Kind : std::uint8_t { keep, check, parity, gray, plain, index };

  Kind kind;
  unsigned line;
  BitList field;       // of a column, or for parity
  Condition condition; // to keep or check
  bool odd;            // for parity
  std::string_view name;
  simdgray_layout options; // without those that say where the field lies
  bool unwrap;
  std::uint64_t max_step;
  simdgray_type type;

  [[nodiscard]] bool is_column() const { return kind >= Kind::gray; }
};

struct Frame {
  std::uint64_t size; // 0 if there are no frames
  std::uint64_t offset;
  std::uint64_t count;
};

struct Schema {
  unsigned record_bits;
  bool big_endian;
  bool reversed_bits;
  Frame frame;
  std::span<Statement> statements;
  std::size_t columns;
};

// No text has more statements than this.
std::size_t most_statements(std::string_view text);

// `room` holds that many. On failure, `problem` gets the line and the cause, if it is not empty.
bool parse_schema(std::string_view text, Statement *room, Schema &schema, std::span<char> problem);

} // namespace simdgray::schema
