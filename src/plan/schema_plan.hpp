// Plans a schema: drops records, checks the rows, and makes each column.
#pragma once

#include "builder.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

struct SchemaPlan {
  // False if there was no memory.
  explicit operator bool() const { return steps && header_words; }

  Plan plan;
  Array<Step> steps;
  Array<std::uint16_t> header_words; // where each that the steps read begins in a header
  std::size_t memory_bytes = 0;      // of the stream's state, beside its trackers
};

// The delivered columns are numbered as written, and so are the trackers of the unwrapped ones.
SchemaPlan plan_rows(const schema::Schema &schema);

// Gives a status fault to each record that is out of sync. It has no step if there are frames.
SchemaPlan plan_sync(const schema::Schema &schema);

} // namespace simdgray::plan
