#include "writer.hpp"

namespace simdgray::run {
namespace {

// Few enough for their stores to drain while the next are made.
constexpr std::size_t buffered_bytes = 4000;

} // namespace

Writer::Writer(const schema::Schema &schema, const schema::Filling &filling)
    : format(schema), records(plan::plan_writing(schema, filling)),
      columns(schema,
              [](const schema::Statement &each) {
                return each.is_column() && each.kind != schema::Statement::Kind::index;
              }),
      scratch_(records.plan), buffered_rows_(padded(buffered_bytes * 8 / format.record_bits + 1)),
      buffer_(2 * cache_line + size_for(buffered_rows_) + std::size_t{2} * records.plan.overhang +
              size_for(group)) {}

std::size_t Writer::size_for(std::size_t rows) const {
  const std::size_t bits = format.record_bits;
  const std::size_t of_last = (rows % 8 * bits + 7) / 8;
  return rows / 8 > (PTRDIFF_MAX - of_last) / bits ? SIZE_MAX : rows / 8 * bits + of_last;
}

// Steps write past their last record, so the last records are buffered. So are all that are
// streamed.
Tally Writer::write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each) {
  const RecordKernels &backend = active_backend();
  const Plan &plan = records.plan;
  const std::size_t size = size_for(rows);
  const std::size_t before_last =
      (size - std::min<std::size_t>(size, plan.overhang)) / size_for(group) * group;
  Byte *const buffer = buffer_.data() + 2 * cache_line -
                       reinterpret_cast<std::uintptr_t>(buffer_.data()) % cache_line;
  Job job{.records = nullptr,
          .bytes = PTRDIFF_MAX, // the driver need not mind their end
          .count = 0,
          .columns = const_cast<void *const *>(values),
          .capacity = rows,
          .each = each};
  set_pace(plan, job, rows);
  Outcome outcome;
  const auto write_to = [&](Byte *to, std::size_t count) {
    job.records = to;
    job.count = count;
    run_plan(backend, plan, job, scratch_, outcome);
  };
  if (job.pace.in_memory && outgrows_caches(plan, rows)) {
    job.pace.fills_buffer = true;
    Stream stream{bytes, 0};
    while (outcome.rows < before_last) {
      write_to(buffer, std::min(buffered_rows_, before_last - outcome.rows));
      backend.stream(stream, buffer, size_for(job.count));
    }
    std::memcpy(stream.to, buffer - stream.waiting, stream.waiting);
    backend.finish_streaming();
  } else {
    write_to(bytes, before_last);
  }
  write_to(buffer, rows - before_last);
  std::memcpy(bytes + size_for(before_last), buffer, size - size_for(before_last));

  if (const unsigned used = rows % 8 * format.record_bits % 8) {
    bytes[size - 1] &= static_cast<Byte>(
        format.big_endian != format.reversed_bits ? 0xFF00 >> used : (1 << used) - 1);
  }
  return outcome.faults;
}

} // namespace simdgray::run
