// Entry points for layouts, which decode, encode or track one field of each record. Each call
// checks and plans its layout anew.
#include "buffers.hpp"
#include "plan/layout_plan.hpp"
#include "plan/verifier.hpp"
#include "run/calls.hpp"
#include "schema/layout.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::api {
namespace {

enum class Operation : Byte { decode, encode, track };

const char *find_problem(const simdgray_layout *layout) {
  if (layout == nullptr) [[unlikely]] {
    return "layout is NULL";
  }
  const char *const problem = struct_size_problem(layout);
  return problem != nullptr ? problem : schema::find_problem(*layout);
}

// Checks the buffers of a call, and sets `record_bytes`; n must not be 0.
simdgray_status check_buffers(const simdgray::layout &geometry, std::size_t value_size,
                              const void *records, const void *values, const void *each,
                              std::size_t n, std::size_t &record_bytes) {
  if (records == nullptr || values == nullptr) [[unlikely]] {
    return SIMDGRAY_ERROR_NULL;
  }
  const auto stride = static_cast<std::size_t>(geometry.record_size());
  const std::size_t word_end = std::size_t{geometry.word_offset} + geometry.word_size();
  // The exact test for overflow divides, which would cost a call for one record more than its
  // conversion.
  const bool surely_small = (n | stride) >> (4 * sizeof n - 1) == 0;
  if (!surely_small && (word_end > max_bytes || n > max_bytes / value_size ||
                        n - 1 > (max_bytes - word_end) / stride)) [[unlikely]] {
    return SIMDGRAY_ERROR_SIZE;
  }
  record_bytes = (n - 1) * stride + word_end;
  const std::size_t value_bytes = n * value_size;
  const bool in_place = records == values && stride == value_size;
  if ((!in_place && overlap(records, record_bytes, values, value_bytes)) ||
      (each != nullptr && (overlap(each, n, records, record_bytes) ||
                           overlap(each, n, values, value_bytes)))) [[unlikely]] {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  return SIMDGRAY_OK;
}

struct Call {
  const void *records;
  const void *values;
  simdgray_type type;
  std::size_t n;
  simdgray_tracker *tracker;
  simdgray_faults *faults;
};

// Checks, plans and runs a call. If PassedPlan is a copy, the plan's address never escapes, and a
// short call can keep it in registers. That pays only where everything is inlined.
template <Operation O, class PassedPlan = const plan::Plan &>
simdgray_status convert(const simdgray_layout *layout, const Call &call) {
  const auto [records, values, type, n, tracker, faults] = call;
  if (layout == nullptr || (O == Operation::track && tracker == nullptr)) [[unlikely]] {
    return SIMDGRAY_ERROR_NULL;
  }
  if (find_problem(layout) != nullptr) [[unlikely]] {
    return SIMDGRAY_ERROR_LAYOUT;
  }
  if (O != Operation::track && !schema::type_holds_values(type, *layout)) [[unlikely]] {
    return SIMDGRAY_ERROR_TYPE;
  }

  kernels::Tally tally;
  if (n != 0) [[likely]] {
    const simdgray::layout geometry = schema::geometry_of(*layout);
    Byte *const each = faults != nullptr ? faults->each : nullptr;
    std::size_t bytes = 0;
    const simdgray_status status =
        check_buffers(geometry, size_of(type), records, values, each, n, bytes);
    if (status != SIMDGRAY_OK) [[unlikely]] {
      return status;
    }
    const kernels::RecordKernels &backend = run::active_backend();
    plan::LayoutRoom room;
    plan::Builder steps(room.steps, 8 * geometry.record_size());
    if constexpr (O == Operation::decode) {
      plan::plan_decoding(steps, *layout, type);
    } else if constexpr (O == Operation::encode) {
      plan::plan_encoding(steps, *layout, type);
    } else {
      plan::plan_tracking(steps, *layout);
    }
    plan::verify(steps.plan, "the planner of layouts");
    // One job type serves both directions; it writes only the buffer that came as writable.
    void *const column = const_cast<void *>(values);
    // Each path makes its own job, so that the short one can keep it in registers.
    const auto job = [&] {
      return run::Job{.records = static_cast<Byte *>(const_cast<void *>(call.records)),
                      .bytes = bytes,
                      .count = call.n,
                      .columns = &column,
                      .capacity = call.n,
                      .each = each,
                      .in_place = call.records == call.values,
                      .state = {call.tracker, nullptr}};
    };
    if (!run::run_at_once(backend, steps.plan, job(), tally)) [[unlikely]] {
      run::JobTotals totals;
      run::run_on_threads(backend, static_cast<PassedPlan>(steps.plan), job(), totals);
      return report_faults(totals.faults, faults);
    }
  }
  return report_faults(tally, faults);
}

// Without `hot`, GCC would guess that code after so many checks is rare, and optimise it for size.
template <Operation O>
[[gnu::noinline, gnu::hot]] simdgray_status convert_any(const simdgray_layout *layout,
                                                        const Call &call) {
  return convert<O>(layout, call);
}

// Converting a packet takes less time than checking and planning for every member of a layout. So
// `convert` is compiled once more for each type of the usual layouts, with their other members as
// constants.
template <Operation O, simdgray_type Type>
[[gnu::noinline, gnu::hot, gnu::flatten]] simdgray_status
convert_usual(const simdgray_layout *layout, const Call &call) {
  const simdgray_layout known = simdgray::layout{.bits = layout->bits,
                                                 .shift = layout->shift,
                                                 .word_bytes = size_of(Type),
                                                 .flags = layout->flags & SIMDGRAY_BIG_ENDIAN,
                                                 .status_mask = layout->status_mask,
                                                 .status_ok = layout->status_ok};
  return convert<O, plan::Plan>(&known,
                                {call.records, call.values, Type, call.n, nullptr, call.faults});
}

// Whether the records are just one word, as wide as an unsigned value, with at most status bits to
// check.
bool is_usual(const simdgray_layout *layout, simdgray_type type) {
  if (layout == nullptr || layout->struct_size != sizeof *layout) {
    return false;
  }
  const std::uint64_t size =
      simdgray::layout{layout->bits, layout->shift, layout->word_bytes}.word_size();
  return size == size_of(type) && (layout->stride == 0 || layout->stride == size) &&
         (layout->word_offset | layout->invert | layout->steps | layout->parity_mask |
          static_cast<std::uint64_t>(layout->zero) |
          (layout->flags & ~std::uint64_t{SIMDGRAY_BIG_ENDIAN})) == 0;
}

template <Operation O>
simdgray_status convert_values(const simdgray_layout *layout, const Call &call) {
  if (is_usual(layout, call.type)) {
    switch (call.type) {
    case SIMDGRAY_U8:
      return convert_usual<O, SIMDGRAY_U8>(layout, call);
    case SIMDGRAY_U16:
      return convert_usual<O, SIMDGRAY_U16>(layout, call);
    case SIMDGRAY_U32:
      return convert_usual<O, SIMDGRAY_U32>(layout, call);
    case SIMDGRAY_U64:
      return convert_usual<O, SIMDGRAY_U64>(layout, call);
    default:
      break;
    }
  }
  return convert_any<O>(layout, call);
}

} // namespace
} // namespace simdgray::api

namespace api = simdgray::api;
using simdgray::api::Operation;

const char *simdgray_layout_problem(const simdgray_layout *layout) {
  return simdgray::api::find_problem(layout);
}

simdgray_status simdgray_decode_records(const simdgray_layout *layout, const void *records,
                                        size_t n, void *values, simdgray_type type,
                                        simdgray_faults *faults) {
  return api::convert_values<Operation::decode>(layout,
                                                {records, values, type, n, nullptr, faults});
}

simdgray_status simdgray_encode_records(const simdgray_layout *layout, const void *values,
                                        simdgray_type type, size_t n, void *records,
                                        simdgray_faults *faults) {
  return api::convert_values<Operation::encode>(layout,
                                                {records, values, type, n, nullptr, faults});
}

simdgray_status simdgray_track_records(const simdgray_layout *layout, simdgray_tracker *tracker,
                                       const void *records, size_t n, int64_t *positions,
                                       simdgray_faults *faults) {
  return api::convert_any<Operation::track>(layout,
                                            {records, positions, SIMDGRAY_I64, n, tracker, faults});
}
