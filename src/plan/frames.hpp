// The steps that take fixed frames as they lie, and that hand a header's bits on to its records.
#pragma once

#include "fields.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

// Whether the steps are to take whole frames. Otherwise they get series of records from the framer,
// which costs little where frames or records are long, and nothing where records follow each other.
bool takes_whole_frames(const schema::Schema &schema);

// Makes a step load so many such fields from each frame, into the lanes of its output.
void set_unframe(Step &step, const PackedField &field, unsigned count, Code code);

// The field of each header or each record, in lanes of that size. They hold the bits before it in
// its first byte too.
BitField unframe(Builder &steps, const schema::Schema &schema, Each each, PackedField field,
                 unsigned lane_bytes);

// The records without their frames, if they are whole bytes.
Operand join_records(Builder &steps, const schema::Schema &schema);

// From an item for each header to one for each record, row or scan. Rows and scans need the marks
// of the kept records, if some are dropped.
void repeat(Builder &steps, const Operand &of_headers, BitmapId kept, const Operand &target);

} // namespace simdgray::plan
