// Entry points for sensor records.
#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"
#include "layout.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::api {
namespace {

using kernels::Byte;
using kernels::Operation;
using kernels::Plan;

// For n above 0.
simdgray_status check_buffers(const Plan &plan, std::size_t word_offset, const void *records,
                              const void *values, const void *each, std::size_t n) {
  if (records == nullptr || values == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  const std::size_t word_end = word_offset + plan.word_bytes;
  // A division would cost a call for one record more than the conversion does.
  const bool surely_small = (n | plan.stride) >> (4 * sizeof n - 1) == 0;
  if (!surely_small && (word_end > max_bytes || n > max_bytes / plan.value_bytes ||
                        n - 1 > (max_bytes - word_end) / plan.stride)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const std::size_t record_bytes = (n - 1) * plan.stride + word_end;
  const std::size_t value_bytes = n * plan.value_bytes;
  const bool in_place = records == values && plan.stride == plan.value_bytes;
  if ((!in_place && overlap(records, record_bytes, values, value_bytes)) ||
      (each != nullptr &&
       (overlap(each, n, records, record_bytes) || overlap(each, n, values, value_bytes)))) {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  return SIMDGRAY_OK;
}

simdgray_status convert(Operation operation, const simdgray_layout *layout, const void *records,
                        const void *values, simdgray_type type, std::size_t n,
                        simdgray_tracker *tracker, simdgray_faults *faults) {
  const bool tracking = operation == Operation::track;
  if (layout == nullptr || (tracking && tracker == nullptr)) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (find_problem(layout) != nullptr) {
    return SIMDGRAY_ERROR_LAYOUT;
  }
  if (!tracking && !type_holds_values(type, *layout)) {
    return SIMDGRAY_ERROR_TYPE;
  }
  Plan plan = make_plan(*layout);
  plan.value_bytes = size_of(type);
  if (tracking && tracker->max_step != 0) {
    plan.max_move = std::min(plan.max_move, tracker->max_step);
  }
  if (operation == Operation::encode) {
    plan.status_mask = plan.status_ok = plan.parity_mask = 0;
  }

  kernels::Tally tally;
  if (n != 0) {
    Byte *const each = faults != nullptr ? faults->each : nullptr;
    const simdgray_status status =
        check_buffers(plan, layout->word_offset, records, values, each, n);
    if (status != SIMDGRAY_OK) {
      return status;
    }
    // One job type serves both directions; it writes only the buffer that came as writable.
    tally = dispatch::convert_records(
        dispatch::active(),
        {.operation = operation,
         .plan = &plan,
         .words = static_cast<Byte *>(const_cast<void *>(records)) + layout->word_offset,
         .values = static_cast<Byte *>(const_cast<void *>(values)),
         .faults = each,
         .count = n,
         .tracker = tracker});
  }
  if (faults != nullptr) {
    faults->count = tally.count;
    faults->first = tally.first;
  }
  return tally.count != 0 ? SIMDGRAY_FAULTY : SIMDGRAY_OK;
}

} // namespace
} // namespace simdgray::api

using simdgray::api::convert;
using simdgray::kernels::Operation;

const char *simdgray_layout_problem(const simdgray_layout *layout) {
  return simdgray::api::find_problem(layout);
}

simdgray_status simdgray_decode_records(const simdgray_layout *layout, const void *records,
                                        size_t n, void *values, simdgray_type type,
                                        simdgray_faults *faults) {
  return convert(Operation::decode, layout, records, values, type, n, nullptr, faults);
}

simdgray_status simdgray_encode_records(const simdgray_layout *layout, const void *values,
                                        simdgray_type type, size_t n, void *records,
                                        simdgray_faults *faults) {
  return convert(Operation::encode, layout, records, values, type, n, nullptr, faults);
}

simdgray_status simdgray_track_records(const simdgray_layout *layout, simdgray_tracker *tracker,
                                       const void *records, size_t n, int64_t *positions,
                                       simdgray_faults *faults) {
  return convert(Operation::track, layout, records, positions, SIMDGRAY_I64, n, tracker, faults);
}
