// Runs a writer's plan so that it touches no byte past the output, and then sets the records' CRCs.
#include "record_writer.hpp"

namespace simdgray::run {

RecordWriter::RecordWriter(const schema::Filling &filling, Array<crc::ByteCrc> crcs)
    : format(filling.part), own_{plan::plan_writing(filling), std::move(crcs),
                                 Array<std::size_t>(filling.columns.size())},
      starts_(filling.columns.size()), scratch_(plan()), buffer_(2 * slack()) {
  std::copy_n(filling.columns.begin(), own_.numbers.size(), own_.numbers.begin());
}

RecordWriter::RecordWriter(const RecordWriter &other)
    : format(other.format), fixed_(other.fixed_), starts_(other.starts_.size()), scratch_(plan()),
      buffer_(2 * slack()) {}

std::size_t RecordWriter::size_for(std::size_t rows) const {
  const std::size_t bits = format.record_bits;
  const std::size_t of_last = (rows % 8 * bits + 7) / 8;
  return rows / 8 > (PTRDIFF_MAX - of_last) / bits ? SIZE_MAX : rows / 8 * bits + of_last;
}

// CRCs are set a batch at a time, while the records are in the cache.
void RecordWriter::write(const Rows &rows, std::span<Byte> out, bool is_buffer, Tally &faults) {
  if (fixed_.crcs.size() == 0) {
    write_without_crcs(rows, out, is_buffer, faults);
    return;
  }
  constexpr std::size_t cached_bytes = 16384;
  const std::size_t size = format.record_bytes();
  const std::size_t batch = padded(cached_bytes / size);
  for (std::size_t first = 0; first < rows.count; first += batch) {
    const Rows some = rows.part(first, std::min(batch, rows.count - first));
    write_without_crcs(some, out.subspan(first * size), is_buffer, faults);
    for (const crc::ByteCrc &crc : fixed_.crcs) {
      crc.set({&out[first * size], size, size, some.count});
    }
  }
}

// The steps write past their last record, so the records near the end of `out` are made in a
// buffer.
void RecordWriter::write_without_crcs(const Rows &rows, std::span<Byte> out, bool is_buffer,
                                      Tally &faults) {
  for (std::size_t i = 0; i < starts_.size(); ++i) {
    starts_[i] = static_cast<Byte *>(const_cast<void *>(rows.columns[fixed_.numbers[i]])) +
                 rows.first * plan().value_bytes[i];
  }
  const std::size_t roomy = out.size() - std::min<std::size_t>(out.size(), plan().overhang);
  Job job{.records = out.data(),
          .bytes = PTRDIFF_MAX, // the count alone keeps the steps within `out`
          .count = std::min(rows.count, roomy / size_for(group) * group),
          .columns = starts_.data(),
          .capacity = rows.total - rows.first,
          .each = rows.each};
  set_cache_policy(plan(), job, rows.total);
  job.cache_policy.out_ahead = is_buffer ? 0 : job.cache_policy.out_ahead;
  if (is_buffer || rows.count != rows.total) { // a payload shares its cache lines with headers
    job.cache_policy.streaming = Streaming::none;
  }
  JobTotals totals;
  run_plan(active_backend(), plan(), job, scratch_, totals);
  const std::size_t size = size_for(rows.count);
  if (job.count != rows.count) {
    const std::size_t done = size_for(job.count);
    job.records = buffer_.data();
    job.count = rows.count - job.count;
    job.cache_policy = {};
    run_plan(active_backend(), plan(), job, scratch_, totals);
    std::memcpy(&out[done], buffer_.data(), size - done);
  }
  if (const unsigned used = rows.count % 8 * format.record_bits % 8) {
    out[size - 1] &= format.first_bits(used);
  }
  if (totals.faults.count != 0) {
    add(faults, {totals.faults.count, rows.first + totals.faults.first});
  }
}

} // namespace simdgray::run
