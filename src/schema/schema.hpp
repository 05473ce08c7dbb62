// A parsed and checked schema: its record, its frame, and its statements.
#pragma once

#include "base/array.hpp"
#include "base/bits.hpp"

#include <simdgray/simdgray.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace simdgray::schema {

constexpr std::size_t longest_schema = 65536;
constexpr unsigned longest_record = 4096; // in bytes
constexpr unsigned longest_held_frame = 1 << 20;

// A header's *head* is as many of its first bytes as a record may have, taken as one number. Its
// bits are numbered after those of the longest record. So are a trailer's, in a list of their own.
constexpr unsigned first_header_bit = 8 * longest_record;

// Bit numbers, the most significant first.
using Bits = std::span<const std::uint16_t>;

constexpr bool is_of_header(unsigned bit) { return bit >= first_header_bit; }

constexpr bool are_of_header(Bits bits) { return std::ranges::all_of(bits, is_of_header); }

// How many of the first bits lie side by side and in order, up to `longest`.
constexpr unsigned run_width(Bits bits, unsigned longest) {
  unsigned width = 1;
  while (width < bits.size() && width < longest && bits[width] + width == bits[0] &&
         is_of_header(bits[width]) == is_of_header(bits[0])) {
    ++width;
  }
  return width;
}

constexpr std::size_t most_listed_bits = 64;

enum class Part : std::uint8_t { record, header, trailer };

struct BitList {
  std::uint16_t bits[most_listed_bits];
  unsigned count;
  // whether its bits beyond the record's are the trailer's, not the header's
  bool of_trailer = false;

  [[nodiscard]] Bits view() const { return {bits, count}; }
  // The part that the first bit lies in.
  [[nodiscard]] Part part() const {
    return !is_of_header(bits[0]) ? Part::record : of_trailer ? Part::trailer : Part::header;
  }
};

enum class Comparison : std::uint8_t { equal, unequal, less, at_most, greater, at_least };

struct Condition {
  BitList list; // empty if there is no condition
  Comparison comparison;
  std::uint64_t operand;
};

// A statement that tests bits or makes a column.
struct Statement {
  enum class Kind : std::uint8_t { keep, check, sync, parity, gray, plain, index };

  Kind kind;
  unsigned line;
  Condition condition; // of keep, check and sync; of a column, its `from`
  BitList field;       // of a column, or of a parity
  bool odd;            // of a parity
  bool is_of_crc;      // of a parity: its last bit belongs to a CRC, and a writer sets it
  bool per_scan;       // there are channels, and it takes no bit of a record

  // The rest is for columns.
  std::string_view name;
  simdgray_type type;
  simdgray_type narrowest; // the narrowest type that holds every value
  simdgray_layout options; // without the members that say where the field lies
  bool unwrap;
  std::uint64_t max_step;
  BitList source_key; // `where`: these bits of the source must equal the row's key
  BitList row_key;
  const Statement *near_to;
  const Statement *zero;
  bool hidden;

  [[nodiscard]] bool is_test() const { return kind <= Kind::sync; } // keep, check or sync
  [[nodiscard]] bool is_column() const { return kind >= Kind::gray; }
  [[nodiscard]] bool is_delivered() const { return is_column() && !hidden; }
  [[nodiscard]] bool is_written() const { return kind == Kind::gray || kind == Kind::plain; }
  [[nodiscard]] Bits tested_bits() const {
    return kind == Kind::parity ? field.view() : condition.list.view();
  }
  [[nodiscard]] bool has_source() const { return is_column() && condition.list.count != 0; }
  // The option by which the column refers to other records or columns; null if there is none.
  [[nodiscard]] const char *reference() const {
    return has_source()         ? "from"
           : near_to != nullptr ? "near"
           : zero != nullptr    ? "zero NAME"
                                : nullptr;
  }
};

// A CRC whose message is the bytes before it. One that lists its message's bits becomes parities
// instead.
struct Crc {
  enum class Role : std::uint8_t { parity, sync, status }; // the kind of fault that a wrong CRC is

  unsigned line;
  Role role;
  BitList bits;
  std::uint64_t poly;
  std::uint32_t init;
  std::uint32_t invert;
  bool is_reflected;
  std::uint64_t skip;
};

struct Frame {
  enum class Kind : std::uint8_t { none, fixed, stated, open };

  Kind kind;
  unsigned line;
  std::uint64_t header_bytes;
  std::uint64_t trailer_bytes;
  bool is_held_whole; // some list has trailer bits, so the framer waits for the last byte
  // These three are for a fixed frame.
  std::uint64_t size;
  std::uint64_t count;
  bool has_gaps; // its records do not fill it
  // The payload of a stated frame has length * times + plus bytes.
  BitList length;
  std::uint64_t times;
  std::int64_t plus;

  [[nodiscard]] unsigned head_bytes() const {
    return static_cast<unsigned>(std::min<std::uint64_t>(header_bytes, longest_record));
  }
  // The most bytes of a fixed or a stated frame, but no more than one beyond `longest_held_frame`.
  [[nodiscard]] std::size_t longest() const;
};

struct RecordFormat {
  unsigned record_bits;
  bool big_endian;
  bool reversed_bits;

  [[nodiscard]] unsigned record_bytes() const { return (record_bits + 7) / 8; }
  [[nodiscard]] bool is_packed() const { return record_bits % 8 != 0; }
  // Whether the stream fills each byte from its top bit down.
  [[nodiscard]] bool has_top_bit_first() const { return big_endian != reversed_bits; }
  [[nodiscard]] std::uint8_t first_bits(std::size_t count) const {
    return static_cast<std::uint8_t>(has_top_bit_first() ? 0xFF00 >> count : (1 << count) - 1);
  }
};

// The stream as the text describes it. This stays as written when the schema is changed for records
// that are given as numbers.
struct Description {
  RecordFormat format;
  Frame frame;
  bool has_channels;
  bool allows_gaps;

  // The bytes of a part that have numbered bits.
  [[nodiscard]] unsigned bytes_of(Part part) const {
    return part == Part::record   ? format.record_bytes()
           : part == Part::header ? frame.head_bytes()
                                  : static_cast<unsigned>(frame.trailer_bytes);
  }
};

struct Schema : RecordFormat {
  Description written;
  Frame frame;
  Array<Statement> storage;
  std::span<Statement> statements;
  Array<Crc> crc_storage;
  std::span<Crc> crcs;        // sorted by where they begin, as a CRC may cover an earlier one
  bool reads_header;          // some list has a bit of the header or the trailer
  unsigned joined_head_bytes; // 0 unless `join_head` has made one
  unsigned channels;          // 0 without the statement
  unsigned channels_line;

  // The size of the head that the steps read, which may be a joined one.
  [[nodiscard]] unsigned head_bytes() const {
    return joined_head_bytes != 0 ? joined_head_bytes : frame.head_bytes();
  }
  [[nodiscard]] bool has_sync() const {
    return count(Statement::Kind::sync) != 0 ||
           std::ranges::count(crcs, Crc::Role::sync, &Crc::role) != 0;
  }
  [[nodiscard]] unsigned records_in_scan() const { return std::max(channels, 1U); }
  [[nodiscard]] std::size_t count(Statement::Kind kind) const {
    return static_cast<std::size_t>(std::ranges::count(statements, kind, &Statement::kind));
  }
};

// Returns SIMDGRAY_OK, or SIMDGRAY_ERROR_MEMORY or _SCHEMA. With the last, `problem` gets the line
// and the cause, if it is not empty. Names point into the text. The flags are SIMDGRAY_AS_NUMBERS
// and SIMDGRAY_INDEXED.
simdgray_status parse(std::string_view text, unsigned flags, Schema &schema,
                      std::span<char> problem);

// The values that pass a condition. If none can, the interval asks for the value 1 of no bits.
inline Interval interval_of(const Condition &condition) {
  const std::uint64_t n = condition.operand;
  const std::uint64_t all = low_bits(condition.list.count);
  constexpr Interval never{0, 1, 0};
  switch (condition.comparison) {
  case Comparison::equal:
    return {all, n, 0};
  case Comparison::unequal:
    return {all, n + 1, UINT64_MAX - 1};
  case Comparison::less:
    return n == 0 ? never : Interval{all, 0, std::min(n - 1, all)};
  case Comparison::at_most:
    return {all, 0, std::min(n, all)};
  case Comparison::greater:
    return n >= all ? never : Interval{all, n + 1, all - n - 1};
  default:
    return n > all ? never : Interval{all, n, all - n};
  }
}

inline bool can_fail(const Condition &condition) {
  const Interval passing = interval_of(condition);
  return passing.low != 0 || passing.span != passing.mask;
}

} // namespace simdgray::schema
