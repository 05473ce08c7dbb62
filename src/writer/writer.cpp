#include "writer.hpp"

#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"

#include <new>

namespace kernels = simdgray::kernels;
using simdgray::schema::Filling;
using simdgray::schema::Schema;
using simdgray::schema::Statement;

simdgray_writer::simdgray_writer(const Schema &schema, const Filling &filling)
    : format(schema), records(simdgray::plan::plan_writing(schema, filling)),
      columns(schema,
              [](const Statement &each) {
                return each.is_column() && each.kind != Statement::Kind::index;
              }),
      scratch_(kernels::scratch_bytes(records.plan)),
      last_records_(size_for(kernels::group) + std::size_t{2} * records.plan.overhang) {}

simdgray_writer *simdgray_writer::make(const Schema &schema, const Filling &filling) {
  void *const block = std::malloc(sizeof(simdgray_writer));
  auto *const made = block != nullptr ? new (block) simdgray_writer(schema, filling) : nullptr;
  if (made == nullptr ||
      !(made->records && made->columns && made->scratch_ && made->last_records_)) {
    destroy(made);
    return nullptr;
  }
  return made;
}

void simdgray_writer::destroy(simdgray_writer *writer) {
  if (writer != nullptr) {
    writer->~simdgray_writer();
    std::free(writer);
  }
}

std::size_t simdgray_writer::size_for(std::size_t rows) const {
  const std::size_t bits = format.record_bits;
  const std::size_t of_last = (rows % 8 * bits + 7) / 8;
  return rows / 8 > (PTRDIFF_MAX - of_last) / bits ? SIZE_MAX : rows / 8 * bits + of_last;
}

kernels::Tally simdgray_writer::write(const void *const *values, std::size_t rows, Byte *bytes,
                                      Byte *each) {
  const kernels::RecordKernels &backend = simdgray::dispatch::active().records;
  const kernels::Plan &plan = records.plan;
  const std::size_t size = size_for(rows);
  const std::size_t direct = (size - std::min<std::size_t>(size, plan.overhang)) /
                             size_for(kernels::group) * kernels::group;
  kernels::Job job{.records = bytes,
                   .bytes = PTRDIFF_MAX, // the driver need not mind their end
                   .count = direct,
                   .columns = const_cast<void *const *>(values),
                   .capacity = rows,
                   .each = each};
  simdgray::dispatch::set_pace(plan, job, rows);
  kernels::Outcome outcome;
  run_plan(backend, plan, job, scratch_.data(), outcome);
  job.records = last_records_.data();
  job.count = rows - direct;
  job.pace = {};
  run_plan(backend, plan, job, scratch_.data(), outcome);
  std::memcpy(bytes + size_for(direct), last_records_.data(), size - size_for(direct));

  if (const unsigned used = rows % 8 * format.record_bits % 8) {
    bytes[size - 1] &= static_cast<Byte>(
        format.big_endian != format.reversed_bits ? 0xFF00 >> used : (1 << used) - 1);
  }
  return outcome.faults;
}
