// A backend's file is compiled twice, into a table for arrays and one for records. So a program
// that converts only arrays links none of the rest.
#pragma once

// The table for records has the stages that `own` says, and borrows the others from `base`.
#ifdef SIMDGRAY_RECORDS
#include "kernels/records/stage_table.hpp"
#define SIMDGRAY_TABLE(name, Isa, own, base)                                                       \
  constinit const RecordKernels name##_records = StageTable<Isa, OwnStages::own>(&base##_records)
#else
#include "kernels/array_table.hpp"
#define SIMDGRAY_TABLE(name, Isa, own, base)                                                       \
  constinit const ArrayKernels name##_arrays = array_table<Isa>
#endif
