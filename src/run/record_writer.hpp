// Writes records, or the headers or trailers of frames, end to end.
#pragma once

#include "driver.hpp"
#include "plan/writing_plan.hpp"

namespace simdgray::run {

// Some of the rows of a call.
struct Rows {
  const void *const *columns; // all of the writer's
  std::size_t total;          // that those hold
  Byte *each;                 // null, or for the faults of these rows
  std::size_t first;
  std::size_t count;

  [[nodiscard]] Rows part(std::size_t from, std::size_t length) const {
    return {columns, total, each != nullptr ? each + from : nullptr, first + from, length};
  }
};

class RecordWriter {
public:
  // It sets those CRCs in each record.
  RecordWriter(const schema::Filling &filling, Array<crc::ByteCrc> crcs);
  // For another thread. It shares the other's plan, and must not outlive it.
  RecordWriter(const RecordWriter &other);
  // False if there was no memory.
  explicit operator bool() const {
    return fixed_.made && fixed_.crcs && fixed_.numbers && starts_ && scratch_ && buffer_;
  }

  [[nodiscard]] const Plan &plan() const { return fixed_.made.plan; }
  // Its columns, by their numbers among the writer's.
  [[nodiscard]] std::span<const std::size_t> numbers() const { return fixed_.numbers; }

  // In bytes; SIZE_MAX if that is too large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // With so much more room, no record has to be copied.
  [[nodiscard]] std::size_t slack() const { return plan().overhang + size_for(group); }

  // What `out` has after the records is lost. Adds to the tally, whose rows count from the call's
  // first.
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
