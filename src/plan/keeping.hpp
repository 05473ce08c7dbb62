// The steps that drop records, and so give the rows their words and slices.
#pragma once

#include "words.hpp"

namespace simdgray::plan {

using schema::Condition;

Interval interval_of(const Condition &condition);

void test(Builder &steps, const Words &words, const Condition &condition, MarkRow failed);

// False too for a `keep` that all records pass.
bool drops_records(const schema::Statement &statement);

Dropping dropping_of(const schema::Schema &schema);

// Returns the row in which the kept records are marked, or none if all are kept. Those marks are
// written only if they are `wanted`, or needed here.
MarkRow keep(Builder &steps, Words &words, const schema::Schema &schema, bool marks_wanted);

} // namespace simdgray::plan
