// Plans the reading of a schema: which records are dropped, how rows are checked, and how each
// column is made.
#pragma once

#include "crc/byte_crc.hpp"
#include "passes.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

// A plan, with the memory that it points into.
struct SchemaPlan {
  // False if there was no memory.
  explicit operator bool() const {
    return steps && value_bytes && per_scan && header_words && crcs;
  }

  Plan plan;
  Array<Step> steps;
  Array<Byte> value_bytes;
  Array<bool> per_scan;
  Array<std::uint16_t> header_words; // the offset of each header word that the steps read
  Array<crc::ByteCrc> crcs = Array<crc::ByteCrc>(0); // those that each record has
  std::size_t memory_bytes = 0;                      // of the reader's state, beside its trackers
};

// The plan that gives the columns. They are numbered in the schema's order, and so are the
// trackers.
SchemaPlan plan_rows(const schema::Schema &schema);

// The plan that only finds the rows and moves the trackers, by which threads learn where their
// parts begin. It has no columns, and no steps if the schema has a `from`.
SchemaPlan plan_scouting(const schema::Schema &schema);

// The plan that gives a status fault to each record that is out of sync. It has no steps if there
// are frames.
SchemaPlan plan_sync(const schema::Schema &schema);

// Calls make(builder, the plan to fill), which returns false if there was no memory, and then runs
// the passes.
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
