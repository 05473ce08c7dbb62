// What a writer is made of. It keeps no state from call to call.
#pragma once

#include "columns.hpp"
#include "driver.hpp"
#include "plan/writing_plan.hpp"

namespace simdgray::run {

struct Writer {
  Writer(const schema::Schema &schema, const schema::Filling &filling);
  // False if there was no memory.
  explicit operator bool() const { return records && columns && scratch_ && buffer_; }

  // In bytes; SIZE_MAX if that is too large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // Into size_for(rows) bytes.
  Tally write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each);

  schema::Format format;
  plan::SchemaPlan records;
  Columns columns;

private:
  Scratch scratch_;
  std::size_t buffered_rows_;
  Array<Byte> buffer_; // records, with room for what the steps write past them
};

} // namespace simdgray::run
