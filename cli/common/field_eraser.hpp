// A value that its column's type cannot hold never reaches the writer, and may have no stand-in
// that the writer would refuse. So its record is written with any value, and the field erased
// after.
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
    if (fill(schema_, filling_, {}) != SIMDGRAY_OK) {
      throw std::bad_alloc();
    }
    for (const Statement &each : schema_.statements) {
      if (each.is_column() && each.kind != Statement::Kind::index) {
        fields_.push_back(each.field.view());
      }
    }
  }

  // Leaves the record as the writer leaves one with a value out of range, and returns its faults.
  std::uint8_t erase(std::uint8_t *records, std::size_t row, std::size_t column) const {
    const Record record{schema_, records, std::uint64_t{row} * schema_.record_bits};
    for (const unsigned bit : fields_[column]) {
      record.flip_if(record.has(bit), bit);
    }
    for (const auto &[parity, bit] : filling_.repairs) {
      record.flip_if(!record.passes(*parity), bit);
    }
    std::uint8_t faults = SIMDGRAY_FAULT_RANGE;
    for (const Statement &each : schema_.statements) {
      if (!each.is_column() && !record.passes(each)) {
        faults |= std::uint8_t(each.is_test() ? SIMDGRAY_FAULT_STATUS : SIMDGRAY_FAULT_PARITY);
      }
    }
    return faults;
  }

private:
  struct Record {
    const schema::Format &format;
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

    [[nodiscard]] std::uint64_t place_of(unsigned bit) const {
      return first_bit + (format.big_endian ? format.record_bits - 1 - bit : bit);
    }
    [[nodiscard]] std::uint8_t &byte_of(unsigned bit) const { return stream[place_of(bit) / 8]; }
    [[nodiscard]] std::uint8_t weight_of(unsigned bit) const {
      const std::uint64_t in_byte = place_of(bit) % 8;
      return std::uint8_t(format.big_endian != format.reversed_bits ? 0x80 >> in_byte
                                                                    : 1 << in_byte);
    }
  };

  schema::Schema schema_;
  schema::Filling filling_;
  std::vector<schema::Bits> fields_; // of the writer's columns
};

} // namespace simdgray::common
