// Plans the steps that take fixed frames as they lie, and that repeat a header's bits for its
// records.
#pragma once

#include "fields.hpp"
#include "schema/schema.hpp"

namespace simdgray::plan {

// Whether the steps are to take whole frames. Otherwise the framer hands them each frame's records.
// That costs little where frames or records are long, and nothing where frames have no gaps.
bool takes_whole_frames(const schema::Schema &schema);

// Gives a step that stage, with new shuffles for its field and count and for the lanes of the
// output.
void set_unframe(Step &step, const Unframe &stage, Code code);

// Loads the field of each header or each record. The lanes must also have room for the bits before
// the field in its first byte, unless they are slices of packed records.
BitField unframe(Builder &steps, const schema::Schema &schema, Each each, PackedField field,
                 unsigned lane_bytes);

// Copies the records out of their frames, end to end. They must be whole bytes.
Operand join_records(Builder &steps, const schema::Schema &schema);

// Repeats an item of each header for each record, row or scan. If some records are dropped, rows
// and scans need the bitmap of the kept ones.
void repeat(Builder &steps, const Operand &of_headers, BitmapId kept, const Operand &target);

} // namespace simdgray::plan
