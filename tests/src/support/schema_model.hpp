// What a schema means, one bit at a time, and with the whole stream in view.
#pragma once

#include "schema_support.hpp"

#include <map>

namespace model {

struct Bit {
  std::size_t number;
  bool of_header; // or of the trailer
  bool of_trailer = false;
};

struct BitList {
  std::vector<Bit> bits;
  std::string text;

  [[nodiscard]] bool is_of_header() const { return std::ranges::all_of(bits, &Bit::of_header); }
};

constexpr const char *comparisons[] = {"=", "!=", "<", "<=", ">", ">="};
constexpr std::size_t even = 6;
constexpr std::size_t odd = 7;
constexpr std::size_t crc = 8;
constexpr std::size_t crc_of_bytes = 9;

struct Condition {
  BitList list;
  std::size_t comparison; // one of the above
  std::uint64_t operand;  // of a CRC, the polynomial
  std::uint64_t init = 0;
  std::uint64_t invert = 0;
  bool reflected = false;
  std::size_t skip = 0;
};

struct Column {
  std::string kind;
  BitList list;
  simdgray::layout options{.bits = 64};
  bool unwrap = false;
  std::uint64_t max_step = 0;
  std::optional<Condition> from = {};
  BitList source_key = {};
  BitList row_key = {};
  std::optional<std::size_t> near = {};
  std::optional<std::size_t> zero = {};
  bool hidden = false;
  std::optional<simdgray_type> as = {};

  [[nodiscard]] bool has(unsigned flag) const { return (options.flags & flag) != 0; }

  [[nodiscard]] std::optional<simdgray_type> type() const {
    if (as) {
      return as;
    }
    if (kind == "index" || unwrap || near || (zero && !has(SIMDGRAY_WRAP))) {
      return kind == "index" ? SIMDGRAY_U64 : SIMDGRAY_I64;
    }
    for (int each = SIMDGRAY_U8; each <= SIMDGRAY_I64; ++each) {
      if (Records(options).holds(static_cast<simdgray_type>(each))) {
        return static_cast<simdgray_type>(each);
      }
    }
    return std::nullopt;
  }
};

enum class Framed : std::uint8_t { no, fixed, stated, open };

struct Schema {
  std::size_t bits = 0;
  bool big_endian = false;
  bool reversed = false;
  Framed framed = Framed::no;
  std::size_t header = 0;
  std::size_t trailer = 0;
  std::size_t count = 0;
  BitList length = {};
  Integer times = 1;
  Integer plus = 0;
  std::vector<Condition> syncs = {};
  std::vector<Condition> keeps = {};
  std::vector<Condition> checks = {};
  std::vector<Column> columns = {};
  std::size_t channels = 0; // without the statement
  bool reads_trailer = false;
  bool allows_gaps = false;

  [[nodiscard]] std::size_t scan_records() const { return std::max<std::size_t>(channels, 1); }
  [[nodiscard]] std::size_t frame_bytes() const {
    return header + (count * bits + 7) / 8 + trailer;
  }
  [[nodiscard]] bool is_per_scan(const BitList &list) const {
    return channels != 0 && list.is_of_header();
  }
};

// A record, its header and its trailer, by their first bits in the stream.
struct Place {
  std::size_t record;
  std::size_t header;
  std::size_t trailer = 0;
};

// The byte of the stream that holds a bit, and its weight there.
inline std::pair<std::size_t, std::uint8_t> find_bit(const Schema &schema, Place place, Bit bit) {
  const std::size_t size = bit.of_trailer  ? 8 * schema.trailer
                           : bit.of_header ? 8 * schema.header
                                           : schema.bits;
  const std::size_t at = (bit.of_trailer  ? place.trailer
                          : bit.of_header ? place.header
                                          : place.record) +
                         (schema.big_endian ? size - 1 - bit.number : bit.number);
  return {at / 8, 1U << (schema.big_endian != schema.reversed ? 7 - at % 8 : at % 8)};
}

inline std::uint64_t field_in(const Schema &schema, const Bytes &bytes, Place place,
                              const BitList &list) {
  std::uint64_t value = 0;
  for (const Bit bit : list.bits) {
    const auto [byte, weight] = find_bit(schema, place, bit);
    value = value << 1 | ((bytes[byte] & weight) != 0 ? 1 : 0);
  }
  return value;
}

// The message goes through a shift register, as it does in hardware.
inline bool has_right_crc(std::uint64_t x, const Condition &condition) {
  const auto width = static_cast<std::size_t>(std::bit_width(condition.operand)) - 1;
  const std::uint64_t mask = (std::uint64_t{1} << width) - 1;
  std::uint64_t held = condition.init;
  for (std::size_t bit = condition.list.bits.size(); bit-- != width;) {
    const bool feedback =
        reference::bit(held, unsigned(width - 1)) != reference::bit(x, unsigned(bit));
    held = (held << 1 ^ (feedback ? condition.operand : 0)) & mask;
  }
  return (held ^ condition.invert) == (x & mask);
}

inline std::size_t first_byte_of(const Schema &schema, Place place, const BitList &list) {
  std::size_t first = SIZE_MAX;
  for (const Bit bit : list.bits) {
    first = std::min(first, find_bit(schema, place, bit).first);
  }
  return first;
}

// As the CRC catalogue defines it.
inline std::uint64_t crc_of_bytes_before(const Schema &schema, const Bytes &bytes, Place place,
                                         const Condition &condition) {
  const auto width = static_cast<unsigned>(condition.list.bits.size());
  const std::size_t start = (condition.list.is_of_header() ? place.header : place.record) / 8;
  std::uint64_t held = condition.init;
  for (std::size_t at = start + condition.skip, end = first_byte_of(schema, place, condition.list);
       at < end; ++at) {
    for (unsigned i = 0; i < 8; ++i) {
      const bool in = reference::bit(bytes[at], condition.reflected != schema.reversed ? i : 7 - i);
      held = held << 1 ^ (in != reference::bit(held, width - 1) ? condition.operand : 0);
    }
  }
  std::uint64_t result = 0;
  for (unsigned i = 0; i < width; ++i) {
    result = result << 1 | (reference::bit(held, condition.reflected ? i : width - 1 - i) ? 1 : 0);
  }
  return result ^ condition.invert;
}

inline bool passes(const Schema &schema, const Bytes &bytes, Place place,
                   const Condition &condition) {
  const std::uint64_t x = field_in(schema, bytes, place, condition.list);
  if (condition.comparison == crc_of_bytes) {
    return x == crc_of_bytes_before(schema, bytes, place, condition);
  }
  if (condition.comparison == crc) {
    return has_right_crc(x, condition);
  }
  const std::uint64_t n = condition.operand;
  const bool is_odd = std::popcount(x) % 2 != 0;
  const bool outcomes[] = {x == n, x != n, (x < n), x <= n, (x > n), x >= n, !is_odd, is_odd};
  return outcomes[condition.comparison];
}

class Reader {
public:
  explicit Reader(const Schema &schema) : schema_(schema), sources_(schema.columns.size()) {
    for (const Column &column : schema.columns) {
      trackers_.emplace_back(schema.scan_records(),
                             Tracker{Records(column.options), column.max_step});
      table.columns.resize(table.columns.size() + (column.hidden ? 0 : 1));
    }
  }

  // Reads bytes after which the frame is ended.
  void read(const Bytes &bytes) {
    bytes_ = &bytes;
    pending = 0;
    cut_short = false;
    if (schema_.framed == Framed::no && schema_.syncs.empty()) {
      read_payload({0, 0}, bytes.size(), SIZE_MAX);
      return;
    }
    for (std::size_t at = 0; at < bytes.size();) {
      at = schema_.framed == Framed::no ? seek_record(at) : seek_frame(at);
    }
  }

  Table table;
  std::uint64_t skipped = 0;
  std::size_t pending = 0;
  bool cut_short = false;

private:
  [[nodiscard]] std::uint64_t field(Place place, const BitList &list) const {
    return field_in(schema_, *bytes_, place, list);
  }

  [[nodiscard]] bool holds(Place place, const Condition &condition) const {
    return passes(schema_, *bytes_, place, condition);
  }

  [[nodiscard]] bool all_hold(Place place, const std::vector<Condition> &conditions) const {
    return std::ranges::all_of(conditions,
                               [&](const Condition &each) { return holds(place, each); });
  }

  // These return where to go on.
  std::size_t skip(std::size_t at) {
    ++skipped;
    rows_after_gap_ = has_rows_ && !schema_.allows_gaps ? schema_.scan_records() : 0;
    return at + 1;
  }

  std::size_t hold_rest(std::size_t at) {
    pending = schema_.framed == Framed::no || schema_.reads_trailer ? 8 * (bytes_->size() - at) : 0;
    cut_short = true;
    return SIZE_MAX;
  }

  std::size_t seek_record(std::size_t at) {
    if (at + schema_.bits / 8 > bytes_->size()) {
      return hold_rest(at);
    }
    if (!all_hold({8 * at, 0}, schema_.syncs)) {
      return skip(at);
    }
    take({8 * at, 0});
    ++index_;
    return at + schema_.bits / 8;
  }

  std::size_t seek_frame(std::size_t at) {
    const std::size_t start = at + schema_.header;
    if (start > bytes_->size()) {
      return hold_rest(at);
    }
    const std::size_t left = bytes_->size() - start;
    const Integer length = schema_.framed == Framed::open ? left
                           : schema_.framed == Framed::fixed
                               ? (schema_.count * schema_.bits + 7) / 8
                               : field({0, 8 * at}, schema_.length) * schema_.times + schema_.plus;
    const auto present = static_cast<std::size_t>(std::clamp<Integer>(length, 0, left));
    const Place place{8 * start, 8 * at, 8 * (start + present)};
    const auto fails_in = [&](bool trailer) {
      return std::ranges::any_of(schema_.syncs, [&](const Condition &each) {
        return each.list.bits[0].of_trailer == trailer && !holds(place, each);
      });
    };
    const bool is_whole = length + schema_.trailer <= left;
    if (length < 0 || fails_in(false) ||
        (schema_.reads_trailer && schema_.header + length + schema_.trailer > 1 << 20) ||
        (is_whole && fails_in(true))) {
      return skip(at);
    }
    if (schema_.reads_trailer && !is_whole) {
      return hold_rest(at);
    }
    const Integer count = schema_.framed == Framed::open    ? SIZE_MAX
                          : schema_.framed == Framed::fixed ? schema_.count
                                                            : length * 8 / schema_.bits;
    read_payload(place, start + present, count);
    cut_short = cut_short || !is_whole;
    return start + present + schema_.trailer;
  }

  void read_payload(Place first, std::size_t end, Integer count) {
    std::size_t bit = first.record;
    for (count /= schema_.scan_records();
         count != 0 && bit + schema_.scan_records() * schema_.bits <= 8 * end; --count, ++index_) {
      for (channel_ = 0; channel_ < schema_.scan_records(); ++channel_, bit += schema_.bits) {
        take({bit, first.header, first.trailer});
      }
    }
    pending = count != 0 ? 8 * end - bit : 0;
    cut_short = pending >= 8;
  }

  void take(Place place) {
    for (std::size_t i = 0; i < schema_.columns.size(); ++i) {
      if (const Column &column = schema_.columns[i]; column.from && holds(place, *column.from)) {
        sources_[i][field(place, column.source_key)] = field(place, column.list);
      }
    }
    if (all_hold(place, schema_.keeps)) {
      add_row(place);
    }
  }

  void add_row(Place place) {
    std::uint8_t of_record = 0;
    std::uint8_t of_scan = 0;
    for (const Condition &check : schema_.checks) {
      const std::uint8_t kind =
          check.comparison < even ? SIMDGRAY_FAULT_STATUS : SIMDGRAY_FAULT_PARITY;
      of_record |= holds(place, check) ? std::uint8_t{0} : kind;
      of_scan |= holds(place, check) || !check.list.is_of_header() ? std::uint8_t{0} : kind;
    }
    table.faults.push_back(of_record | (rows_after_gap_ != 0 ? SIMDGRAY_FAULT_GAP : 0));
    rows_after_gap_ -= rows_after_gap_ != 0 ? 1 : 0;
    has_rows_ = true;
    std::vector<Integer> row;
    auto delivered = table.columns.begin();
    for (const Column &column : schema_.columns) {
      Bytes unseen;
      // Each channel works out a column that is per scan, and so gets its faults.
      const bool per_scan = schema_.is_per_scan(column.list);
      const Integer value =
          column.kind == "index" ? index_ : value_of(place, row, per_scan ? of_scan : of_record);
      Bytes &values = column.hidden ? unseen : *delivered++;
      row.push_back(append(per_scan && channel_ != 0 ? unseen : values, *column.type(), value));
    }
  }

  // Of the column after those in the row.
  Integer value_of(Place place, const std::vector<Integer> &row, std::uint8_t of_record) {
    const Column &column = schema_.columns[row.size()];
    Tracker &tracker = trackers_[row.size()][channel_];
    const auto &sources = sources_[row.size()];
    const auto source = sources.find(field(place, column.row_key));
    if (column.from && source == sources.end()) {
      table.faults.back() |= SIMDGRAY_FAULT_MISSING;
      return column.unwrap ? tracker.position : 0;
    }
    Reading reading = tracker.format.reading_in(
        column.from ? source->second : field(place, column.list), column.kind == "gray");
    reading.faults |= of_record;
    table.faults.back() |= column.unwrap ? tracker.follow(reading) : reading.faults;
    if (column.unwrap) {
      return tracker.position;
    }
    const Integer cycle = Integer{1} << column.options.bits;
    const auto modulo = [cycle](Integer x) { return (x % cycle + cycle) % cycle; };
    Integer value = tracker.format.value_of(reading.reading);
    if (column.zero) {
      value = column.has(SIMDGRAY_WRAP) ? tracker.format.wrapped(value - row[*column.zero])
                                        : value - row[*column.zero];
    }
    if (column.near) {
      const Integer ahead = modulo(value - row[*column.near]);
      value = row[*column.near] +
              (column.has(SIMDGRAY_FORWARD) || ahead < cycle / 2 ? ahead : ahead - cycle);
    }
    return value;
  }

  const Schema &schema_;
  const Bytes *bytes_ = nullptr;
  std::uint64_t index_ = 0;
  std::size_t channel_ = 0;
  bool has_rows_ = false;
  std::size_t rows_after_gap_ = 0;
  std::vector<std::vector<Tracker>> trackers_;
  std::vector<std::map<std::uint64_t, std::uint64_t>> sources_;
};

} // namespace model
