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

struct Kept {
  MarkRow records = 0; // none if all are; written only if a column or another word needs them
  // The first column with sources, if those were tested on the way, and the records that failed.
  const schema::Statement *sourced = nullptr;
  MarkRow others = 0;
};

Kept keep(Builder &steps, Words &words, const schema::Schema &schema);

} // namespace simdgray::plan
