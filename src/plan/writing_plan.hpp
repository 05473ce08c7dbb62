// Plans the writing of a schema: columns to slices of codes, those to slices of records, and a
// scatter.
#pragma once

#include "schema/filling.hpp"
#include "schema_plan.hpp"

namespace simdgray::plan {

// Its columns are the schema's, less any index. It writes up to `overhang` bytes past the records.
SchemaPlan plan_writing(const schema::Schema &schema, const schema::Filling &filling);

} // namespace simdgray::plan
