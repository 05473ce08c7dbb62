// The `scalar` backend's kernels for records. It has every stage, so other backends may borrow any.
#include "kernels/records/stage_table.hpp"
#include "one_lane.hpp"

constinit const simdgray::kernels::RecordKernels simdgray::kernels::scalar_records =
    StageTable<OneLane>();
