#include "writer.hpp"

#include <new>

namespace kernels = simdgray::kernels;
namespace run = simdgray::run;
using simdgray::cache_line;
using simdgray::schema::Filling;
using simdgray::schema::Schema;
using simdgray::schema::Statement;

namespace {

// Few enough for their stores to drain while the next are made.
constexpr std::size_t staged_bytes = 4000;

} // namespace

simdgray_writer::simdgray_writer(const Schema &schema, const Filling &filling)
    : format(schema), records(simdgray::plan::plan_writing(schema, filling)),
      columns(schema,
              [](const Statement &each) {
                return each.is_column() && each.kind != Statement::Kind::index;
              }),
      scratch_(run::scratch_bytes(records.plan)),
      staged_rows_(kernels::padded(staged_bytes * 8 / format.record_bits + 1)),
      staging_(2 * cache_line + size_for(staged_rows_) + std::size_t{2} * records.plan.overhang +
               size_for(kernels::group)) {}

simdgray_writer *simdgray_writer::make(const Schema &schema, const Filling &filling) {
  void *const block = std::malloc(sizeof(simdgray_writer));
  auto *const made = block != nullptr ? new (block) simdgray_writer(schema, filling) : nullptr;
  if (made == nullptr || !(made->records && made->columns && made->scratch_ && made->staging_)) {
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

// Steps write past their last record, so the last records are staged. So are all that are streamed.
kernels::Tally simdgray_writer::write(const void *const *values, std::size_t rows, Byte *bytes,
                                      Byte *each) {
  const kernels::RecordKernels &backend = simdgray::run::active_backend();
  const kernels::Plan &plan = records.plan;
  const std::size_t size = size_for(rows);
  const std::size_t before_last = (size - std::min<std::size_t>(size, plan.overhang)) /
                                  size_for(kernels::group) * kernels::group;
  Byte *const staged = staging_.data() + 2 * cache_line -
                       reinterpret_cast<std::uintptr_t>(staging_.data()) % cache_line;
  run::Job job{.records = nullptr,
               .bytes = PTRDIFF_MAX, // the driver need not mind their end
               .count = 0,
               .columns = const_cast<void *const *>(values),
               .capacity = rows,
               .each = each};
  simdgray::run::set_pace(plan, job, rows);
  run::Outcome outcome;
  const auto write_to = [&](Byte *to, std::size_t count) {
    job.records = to;
    job.count = count;
    run_plan(backend, plan, job, scratch_.data(), outcome);
  };
  if (job.pace.in_memory && simdgray::run::outgrows_caches(plan, rows)) {
    job.pace.is_staged = true;
    kernels::Stream stream{bytes, 0};
    while (outcome.rows < before_last) {
      write_to(staged, std::min(staged_rows_, before_last - outcome.rows));
      backend.stream(stream, staged, size_for(job.count));
    }
    std::memcpy(stream.to, staged - stream.waiting, stream.waiting);
    backend.finish_streaming();
  } else {
    write_to(bytes, before_last);
  }
  write_to(staged, rows - before_last);
  std::memcpy(bytes + size_for(before_last), staged, size - size_for(before_last));

  if (const unsigned used = rows % 8 * format.record_bits % 8) {
    bytes[size - 1] &= static_cast<Byte>(
        format.big_endian != format.reversed_bits ? 0xFF00 >> used : (1 << used) - 1);
  }
  return outcome.faults;
}
