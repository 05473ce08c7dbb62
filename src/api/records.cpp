// Entry points for sensor records.
#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"
#include "layout.hpp"
#include "planner.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::api {
namespace {

enum class Operation : Byte { decode, encode, track };

// Picking, mirroring, three checks and their merges, narrowing twice over, and the rest.
constexpr std::size_t most_steps = 16;

// For n above 0. Sets `record_bytes`.
simdgray_status check_buffers(const simdgray::layout &geometry, std::size_t value_size,
                              const void *records, const void *values, const void *each,
                              std::size_t n, std::size_t &record_bytes) {
  if (records == nullptr || values == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  const auto stride = static_cast<std::size_t>(geometry.record_size());
  const std::size_t word_end = std::size_t{geometry.word_offset} + geometry.word_size();
  // A division would cost a call for one record more than the conversion does.
  const bool surely_small = (n | stride) >> (4 * sizeof n - 1) == 0;
  if (!surely_small && (word_end > max_bytes || n > max_bytes / value_size ||
                        n - 1 > (max_bytes - word_end) / stride)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  record_bytes = (n - 1) * stride + word_end;
  const std::size_t value_bytes = n * value_size;
  const bool in_place = records == values && stride == value_size;
  if ((!in_place && overlap(records, record_bytes, values, value_bytes)) ||
      (each != nullptr &&
       (overlap(each, n, records, record_bytes) || overlap(each, n, values, value_bytes)))) {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  return SIMDGRAY_OK;
}

// A layout is a schema of one column.
template <Operation O>
void plan_layout(Planner &planner, const simdgray_layout &layout, unsigned word_bytes,
                 const Coding &coding, simdgray_type type) {
  planner.begin_column(0, static_cast<unsigned>(size_of(type)));
  if constexpr (O == Operation::encode) {
    planner.encode(layout, word_bytes, coding, type >= SIMDGRAY_I8);
    return;
  }
  const Field word =
      planner.word(layout.word_offset, word_bytes, (layout.flags & SIMDGRAY_BIG_ENDIAN) != 0,
                   (layout.flags & SIMDGRAY_REVERSED_BITS) != 0);
  if (layout.parity_mask != 0) {
    planner.check_parity(word, layout.parity_mask, (layout.flags & SIMDGRAY_ODD_PARITY) != 0);
  }
  const StatusCheck status{word, layout.status_mask, layout.status_ok};
  const StatusCheck *const check = layout.status_mask != 0 ? &status : nullptr;
  if constexpr (O == Operation::track) {
    planner.track(word.part(layout.shift, layout.bits), coding, check);
  } else {
    planner.decode(word.part(layout.shift, layout.bits), coding, check);
  }
}

template <Operation O>
[[gnu::flatten]] simdgray_status convert(const simdgray_layout *layout, const void *records,
                                         const void *values, simdgray_type type, std::size_t n,
                                         simdgray_tracker *tracker, simdgray_faults *faults) {
  if (layout == nullptr || (O == Operation::track && tracker == nullptr)) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (find_problem(layout) != nullptr) {
    return SIMDGRAY_ERROR_LAYOUT;
  }
  if (O != Operation::track && !type_holds_values(type, *layout)) {
    return SIMDGRAY_ERROR_TYPE;
  }

  kernels::Tally tally;
  if (n != 0) {
    const simdgray::layout geometry{layout->bits, layout->shift, layout->word_bytes,
                                    layout->word_offset, layout->stride};
    Byte *const each = faults != nullptr ? faults->each : nullptr;
    std::size_t bytes = 0;
    const simdgray_status status =
        check_buffers(geometry, size_of(type), records, values, each, n, bytes);
    if (status != SIMDGRAY_OK) {
      return status;
    }
    const Coding coding = coding_of(*layout);
    Step steps[most_steps];
    Planner planner(steps, 8 * geometry.record_size());
    plan_layout<O>(planner, *layout, geometry.word_size(), coding, type);
    // One job type serves both directions; it writes only the buffer that came as writable.
    void *const column = const_cast<void *>(values);
    kernels::Job job{.records = static_cast<Byte *>(const_cast<void *>(records)),
                     .bytes = bytes,
                     .count = n,
                     .columns = &column,
                     .capacity = n,
                     .each = each,
                     .trackers = tracker};
    tally = dispatch::convert_records(dispatch::active().records, planner.plan(), job);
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
using simdgray::api::Operation;

const char *simdgray_layout_problem(const simdgray_layout *layout) {
  return simdgray::api::find_problem(layout);
}

simdgray_status simdgray_decode_records(const simdgray_layout *layout, const void *records,
                                        size_t n, void *values, simdgray_type type,
                                        simdgray_faults *faults) {
  return convert<Operation::decode>(layout, records, values, type, n, nullptr, faults);
}

simdgray_status simdgray_encode_records(const simdgray_layout *layout, const void *values,
                                        simdgray_type type, size_t n, void *records,
                                        simdgray_faults *faults) {
  return convert<Operation::encode>(layout, records, values, type, n, nullptr, faults);
}

simdgray_status simdgray_track_records(const simdgray_layout *layout, simdgray_tracker *tracker,
                                       const void *records, size_t n, int64_t *positions,
                                       simdgray_faults *faults) {
  return convert<Operation::track>(layout, records, positions, SIMDGRAY_I64, n, tracker, faults);
}
