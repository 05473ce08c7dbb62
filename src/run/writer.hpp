// What a writer is made of. It keeps no state from call to call.
#pragma once

#include "columns.hpp"
#include "driver.hpp"
#include "plan/writing_plan.hpp"

struct simdgray_writer {
  using Byte = simdgray::Byte;

  // Null if there is no memory.
  static simdgray_writer *make(const simdgray::schema::Schema &schema,
                               const simdgray::schema::Filling &filling);
  static void destroy(simdgray_writer *writer);

  // In bytes; SIZE_MAX if that is too large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // Into size_for(rows) bytes.
  simdgray::kernels::Tally write(const void *const *values, std::size_t rows, Byte *bytes,
                                 Byte *each);

  simdgray::schema::Format format;
  simdgray::plan::SchemaPlan records;
  simdgray::Columns columns;

private:
  simdgray_writer(const simdgray::schema::Schema &schema, const simdgray::schema::Filling &filling);

  simdgray::Array<Byte> scratch_;
  std::size_t staged_rows_;
  simdgray::Array<Byte> staging_; // records, with room for what the steps write past them
};
