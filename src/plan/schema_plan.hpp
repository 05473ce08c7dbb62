// Plans a schema: drops records, checks the rows, and makes each column.
#pragma once

#include "crc/byte_crc.hpp"
#include "passes.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

struct SchemaPlan {
  // False if there was no memory.
  explicit operator bool() const {
    return steps && value_bytes && per_scan && header_words && crcs;
  }

  Plan plan;
  Array<Step> steps;
  Array<Byte> value_bytes;
  Array<bool> per_scan;
  Array<std::uint16_t> header_words; // where each that the steps read begins in a header
  Array<crc::ByteCrc> crcs = Array<crc::ByteCrc>(0); // of each record
  std::size_t memory_bytes = 0;                      // of the stream's state, beside its trackers
};

// The delivered columns are numbered as written, and so are the trackers of the unwrapped ones.
SchemaPlan plan_rows(const schema::Schema &schema);

// Only the steps that find the rows and move the trackers, which threads need to know where their
// parts begin. It has no columns, and no steps if the schema has a `from`.
SchemaPlan plan_scouting(const schema::Schema &schema);

// Gives a status fault to each record that is out of sync. It has no step if there are frames.
SchemaPlan plan_sync(const schema::Schema &schema);

// `make` gets a builder and the plan to fill, and returns false if there was no memory. The passes
// follow.
SchemaPlan plan_by(const schema::Schema &schema, auto make) {
  SchemaPlan made;
  made.steps = Array<Step>(0);
  made.value_bytes = Array<Byte>(schema.statements.size());
  made.per_scan = Array<bool>(schema.statements.size());
  Builder steps(made.steps, schema.record_bits, &made.steps);
  if (!made.value_bytes || !made.per_scan || !make(steps, made) || steps.lacks_room) {
    return {};
  }
  made.plan = steps.plan;
  made.plan.value_bytes = made.value_bytes.data();
  made.plan.per_scan = made.per_scan.data();
  optimise(made.plan, {made.steps.data(), made.plan.steps.size()});
  return made;
}

} // namespace simdgray::plan
