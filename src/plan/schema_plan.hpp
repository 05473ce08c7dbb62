// Plans a schema: drops records, checks the rows, and makes each column.
#pragma once

#include "builder.hpp"
#include "schema/array.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

struct SchemaPlan {
  Array<Step> steps; // false if there was no memory
  Plan plan;
};

// Column i is the schema's column i, and has tracker i.
SchemaPlan plan_schema(const schema::Schema &schema);

} // namespace simdgray::plan
