// Plans the writing of a schema: columns, or slices of their codes, are deposited in the records.
#pragma once

#include "schema/filling.hpp"
#include "schema_plan.hpp"

namespace simdgray::plan {

// The plan may write up to `overhang` bytes past a group of records.
SchemaPlan plan_writing(const schema::Filling &filling);

} // namespace simdgray::plan
