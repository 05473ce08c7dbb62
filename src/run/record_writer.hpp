// Writes records, or the headers or trailers of frames, end to end.
#pragma once

#include "driver.hpp"
#include "plan/writing_plan.hpp"

namespace simdgray::run {

// Some of the rows of a call.
struct Rows {
  const void *const *columns; // all the columns of the call
  std::size_t total;          // the rows of the call
  Byte *each;                 // null, or a fault byte for each of these rows
  std::size_t first;
  std::size_t count;

  [[nodiscard]] Rows part(std::size_t from, std::size_t length) const {
    return {columns, total, each != nullptr ? each + from : nullptr, first + from, length};
  }
};

class RecordWriter {
public:
  // The writer sets those CRCs in each record.
  RecordWriter(const schema::Filling &filling, Array<crc::ByteCrc> crcs);
  // Makes a writer for another thread. It shares the other's plan, and must not outlive it.
  RecordWriter(const RecordWriter &other);
  // False if there was no memory.
  explicit operator bool() const {
    return fixed_.made && fixed_.crcs && fixed_.numbers && starts_ && scratch_ && buffer_;
  }

  [[nodiscard]] const Plan &plan() const { return fixed_.made.plan; }
  // The columns that it writes, by their numbers among all of the schema's.
  [[nodiscard]] std::span<const std::size_t> numbers() const { return fixed_.numbers; }

  // The bytes for so many rows; SIZE_MAX if that is too large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // With so much spare room in the output, no record has to go through a buffer.
  [[nodiscard]] std::size_t slack() const { return plan().overhang + size_for(group); }

  // Writes the rows, and may overwrite the rest of `out`. If that `is_buffer`, it stays in the
  // cache. The faults are added to the tally, whose rows count from the call's first.
  void write(const Rows &rows, std::span<Byte> out, bool is_buffer, Tally &faults);

  const schema::RecordFormat format;

private:
  void write_without_crcs(const Rows &rows, std::span<Byte> out, bool is_buffer, Tally &faults);

  struct Fixed {
    plan::SchemaPlan made;
    Array<crc::ByteCrc> crcs;
    Array<std::size_t> numbers;
  };

  Fixed own_ = {}; // empty in a copy
  const Fixed &fixed_ = own_;
  Array<void *> starts_;
  Scratch scratch_;
  Array<Byte> buffer_;
};

} // namespace simdgray::run
