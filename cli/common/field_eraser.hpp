// A value that its column's type cannot hold never reaches the writer, and may have no stand-in
// that the writer would refuse. So it is written as any value, and its field erased after.
#pragma once

#include "parsed_schema.hpp"
#include "schema/filling.hpp"

#include <vector>

namespace simdgray::common {

class FieldEraser {
  using Statement = schema::Statement;

public:
  // For the text of a writer.
  explicit FieldEraser(std::string_view text) : schema_(parsed(text)) {
    if (fill(schema_, fillings_, {}) != SIMDGRAY_OK) {
      throw std::bad_alloc();
    }
    fields_.resize(fillings_.record.columns.size() + fillings_.header.columns.size());
    for (const schema::Filling *const filling : {&fillings_.record, &fillings_.header}) {
      auto number = filling->columns.begin();
      for (const Statement &each : filling->part.statements) {
        if (each.is_written()) {
          fields_[*number++] = {filling, each.field.view()};
        }
      }
    }
  }

  // Leaves the output and the rows' faults as they would be if that value of the column had been
  // out of range.
  void erase(std::uint8_t *output, std::uint8_t *faults, std::size_t column,
             std::size_t value) const {
    const auto [filling, bits] = fields_[column];
    const bool is_of_header = filling == &fillings_.header;
    const schema::Frame &frame = schema_.frame;
    const std::uint64_t count = frame.size != 0 ? frame.count : UINT64_MAX;
    const std::size_t scan = is_of_header ? schema_.records_in_scan() : 1;
    const std::size_t row = value * scan;
    std::span rows(faults + row,
                   is_of_header && row % count == 0 ? static_cast<std::size_t>(count) : scan);
    std::uint8_t before = 0;
    std::uint8_t after = 0;
    if (!is_of_header || row % count == 0) { // a header has only its frame's first value
      const std::uint64_t in_frame = 8 * frame.header_bytes + row % count * schema_.record_bits;
      const Record record{filling->part, output + row / count * frame.size,
                          is_of_header ? 0 : in_frame};
      before = record.faults();
      for (const unsigned bit : bits) {
        record.flip_if(record.has(bit), bit);
      }
      for (const auto &[parity, bit] : filling->repairs) {
        record.flip_if(!record.passes(*parity), bit);
      }
      after = record.faults();
    }
    for (std::uint8_t &each : rows) {
      each = std::uint8_t((each & ~before) | after | SIMDGRAY_FAULT_RANGE);
    }
  }

private:
  struct Record {
    const schema::Schema &part;
    std::uint8_t *stream;
    std::uint64_t first_bit;

    [[nodiscard]] bool has(unsigned bit) const { return (byte_of(bit) & weight_of(bit)) != 0; }
    void flip_if(bool wanted, unsigned bit) const {
      byte_of(bit) ^= wanted ? weight_of(bit) : std::uint8_t{0};
    }

    [[nodiscard]] bool passes(const Statement &test) const {
      std::uint64_t value = 0;
      for (const unsigned bit : test.tested_bits()) {
        value = value << 1 | (has(bit) ? 1 : 0);
      }
      return test.is_test() ? interval_of(test.condition).holds(value)
                            : (std::popcount(value) % 2 != 0) == test.odd;
    }

    [[nodiscard]] std::uint8_t faults() const {
      std::uint8_t kinds = 0;
      for (const Statement &each : part.statements) {
        if (!each.is_column() && !passes(each)) {
          kinds |= std::uint8_t(each.is_test() ? SIMDGRAY_FAULT_STATUS : SIMDGRAY_FAULT_PARITY);
        }
      }
      return kinds;
    }

    [[nodiscard]] std::uint64_t place_of(unsigned bit) const {
      return first_bit + (part.big_endian ? part.record_bits - 1 - bit : bit);
    }
    [[nodiscard]] std::uint8_t &byte_of(unsigned bit) const { return stream[place_of(bit) / 8]; }
    [[nodiscard]] std::uint8_t weight_of(unsigned bit) const {
      const std::uint64_t in_byte = place_of(bit) % 8;
      return std::uint8_t(part.has_top_bit_first() ? 0x80 >> in_byte : 1 << in_byte);
    }
  };

  schema::Schema schema_;
  schema::Fillings fillings_;
  std::vector<std::pair<const schema::Filling *, schema::Bits>> fields_; // of the writer's columns
};

} // namespace simdgray::common
