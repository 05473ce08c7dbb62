// Schema text as statements, each of them checked.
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
  bool of_trailer = false; // rather than of the header, as far as they are not the record's

  [[nodiscard]] Bits view() const { return {bits, count}; }
  // Of the first bit.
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

// One that names bits or a column.
struct Statement {
  enum class Kind : std::uint8_t { keep, check, sync, parity, gray, plain, index };

  Kind kind;
  unsigned line;
  Condition condition; // to keep, check or sync by; of a column, its `from`
  BitList field;       // of a column, or for parity
  bool odd;            // for parity
  bool is_of_crc;      // for parity: its last bit is one of a CRC, and for a writer to set
  bool per_scan;       // there are channels, and it takes no bit of a record

  // The rest is for columns.
  std::string_view name;
  simdgray_type type;
  simdgray_type narrowest; // that holds every value
  simdgray_layout options; // without those that say where the field lies
  bool unwrap;
  std::uint64_t max_step;
  BitList source_key; // `where` this equals the row's key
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
  // The option by which it refers to other records or columns; null if there is none.
  [[nodiscard]] const char *reference() const {
    return has_source()         ? "from"
           : near_to != nullptr ? "near"
           : zero != nullptr    ? "zero NAME"
                                : nullptr;
  }
};

// One whose message is the bytes before it. A CRC whose bits list the message too becomes parities.
struct Crc {
  enum class Role : std::uint8_t { parity, sync, status }; // what a wrong one is a fault of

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
  bool is_held_whole; // until its last byte has come, because some list has trailer bits
  // Of a fixed frame.
  std::uint64_t size;
  std::uint64_t count;
  bool has_gaps; // its records do not fill it
  // The records of a stated one have length * times + plus bytes.
  BitList length;
  std::uint64_t times;
  std::int64_t plus;

  [[nodiscard]] unsigned head_bytes() const {
    return static_cast<unsigned>(std::min<std::uint64_t>(header_bytes, longest_record));
  }
  // Of a fixed or a stated one, in bytes, but no more than one beyond `longest_held_frame`.
  [[nodiscard]] std::size_t longest() const;
};

struct RecordFormat {
  unsigned record_bits;
  bool big_endian;
  bool reversed_bits;

  [[nodiscard]] unsigned record_bytes() const { return (record_bits + 7) / 8; }
  [[nodiscard]] bool is_packed() const { return record_bits % 8 != 0; }
  // In each byte of the stream.
  [[nodiscard]] bool has_top_bit_first() const { return big_endian != reversed_bits; }
  [[nodiscard]] std::uint8_t first_bits(std::size_t count) const {
    return static_cast<std::uint8_t>(has_top_bit_first() ? 0xFF00 >> count : (1 << count) - 1);
  }
};

// What the text says of the stream. It still holds where records are taken as numbers.
struct Description {
  RecordFormat format;
  Frame frame;
  bool has_channels;
  bool allows_gaps;

  // As far as it has numbered bits.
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
  std::span<Crc> crcs;        // by where they begin, as a CRC may cover an earlier one
  bool reads_header;          // some list has a bit of it, or of the trailer
  unsigned joined_head_bytes; // 0 unless `join_head` has made one
  unsigned channels;          // 0 without the statement
  unsigned channels_line;

  // As the steps see a head.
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

// The values that pass a condition. For one that none can, that is the value 1 of no bits.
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
