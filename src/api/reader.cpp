// Entry points for schemas.
#include "reader.hpp"

#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::api {
namespace {

using kernels::Byte;

std::size_t name_bytes(const schema::Schema &schema) {
  std::size_t bytes = 0;
  for (const schema::Statement &each : schema.statements) {
    bytes += each.name.size() + 1;
  }
  return bytes;
}

// For `count` columns of `rows` rows, which is not 0.
simdgray_status check_columns(const simdgray_reader &reader, const void *bytes, std::size_t size,
                              void *const *columns, const Byte *each, std::size_t rows,
                              std::size_t count) {
  if (columns == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (rows > max_bytes / sizeof(std::uint64_t)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const auto length = [&](std::size_t i) { return rows * size_of(reader.columns[i].type); };
  if (each != nullptr && overlap(each, rows, bytes, size)) {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  std::uintptr_t highest_end = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (columns[i] == nullptr) {
      return SIMDGRAY_ERROR_NULL;
    }
    bool clash = overlap(columns[i], length(i), bytes, size) ||
                 (each != nullptr && overlap(columns[i], length(i), each, rows));
    const auto start = reinterpret_cast<std::uintptr_t>(columns[i]);
    for (std::size_t earlier = 0; start < highest_end && earlier < i; ++earlier) {
      clash = clash || overlap(columns[i], length(i), columns[earlier], length(earlier));
    }
    if (clash) {
      return SIMDGRAY_ERROR_OVERLAP;
    }
    highest_end = std::max(highest_end, start + length(i));
  }
  return SIMDGRAY_OK;
}

// For the job of a whole call, whose records are yet to be found.
[[gnu::noinline]] kernels::Outcome read_pieces(simdgray_reader &reader, const kernels::Job &whole) {
  const kernels::RecordKernels &backend = dispatch::active().records;
  kernels::Outcome total{0, {}};
  const auto take = [&](const schema::Records &records) {
    kernels::Job job = whole;
    job.records = const_cast<Byte *>(records.first);
    job.bytes = records.readable;
    job.count = records.count;
    job.first_row = total.rows;
    job.first_record = reader.records_read;
    job.first_bit = records.first_bit;
    job.pace = dispatch::pace_for(reader.rows.plan, job, whole.count);
    const kernels::Outcome outcome =
        kernels::run_plan(backend, reader.rows.plan, job, reader.scratch.data());
    reader.records_read += records.count;
    total.rows += outcome.rows;
    add(total.faults, outcome.faults);
  };
  if (whole.bytes != 0) {
    reader.stream.feed(whole.records, whole.bytes, whole.count, take);
  }
  return total;
}

} // namespace
} // namespace simdgray::api

simdgray_reader::simdgray_reader(const simdgray::schema::Schema &schema)
    : rows(simdgray::plan::plan_schema(schema)),
      scratch(simdgray::kernels::scratch_bytes(rows.plan)),
      names(simdgray::api::name_bytes(schema)), columns(schema.columns), trackers(schema.columns),
      stream(schema.record_bits, schema.frame) {
  char *name = names.data();
  std::size_t number = 0;
  for (const simdgray::schema::Statement &each : schema.statements) {
    if (each.is_column() && is_whole()) {
      trackers[number].max_step = each.max_step;
      columns[number++] = {name, each.type};
      name = std::ranges::copy(each.name, name).out + 1;
    }
  }
}

simdgray_status simdgray_reader_new(const char *schema, simdgray_reader **reader, char *problem,
                                    size_t problem_size) {
  using namespace simdgray::schema;
  const std::span<char> sentence(problem, problem != nullptr ? problem_size : 0);
  if (!sentence.empty()) {
    sentence[0] = '\0';
  }
  if (reader != nullptr) {
    *reader = nullptr;
  }
  if (schema == nullptr || reader == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  std::size_t length = 0;
  while (length <= longest_schema && schema[length] != '\0') {
    ++length;
  }
  const std::string_view text(schema, length);
  const simdgray::Array<Statement> statements(most_statements(text));
  if (!statements) {
    return SIMDGRAY_ERROR_MEMORY;
  }
  Schema parsed;
  if (!parse_schema(text, statements.data(), parsed, sentence)) {
    return SIMDGRAY_ERROR_SCHEMA;
  }
  void *const memory = std::malloc(sizeof(simdgray_reader));
  simdgray_reader *const made = memory != nullptr ? new (memory) simdgray_reader(parsed) : nullptr;
  if (made == nullptr || !made->is_whole()) {
    simdgray_reader_free(made);
    return SIMDGRAY_ERROR_MEMORY;
  }
  *reader = made;
  return SIMDGRAY_OK;
}

void simdgray_reader_free(simdgray_reader *reader) {
  if (reader != nullptr) {
    reader->~simdgray_reader();
    std::free(reader);
  }
}

void simdgray_reader_reset(simdgray_reader *reader) {
  if (reader != nullptr) {
    reader->stream.reset();
    reader->records_read = 0;
    for (simdgray_tracker &tracker : reader->trackers) {
      tracker = {tracker.max_step, 0, 0, 0};
    }
  }
}

size_t simdgray_reader_columns(const simdgray_reader *reader) {
  return reader != nullptr ? reader->columns.size() : 0;
}

const char *simdgray_reader_name(const simdgray_reader *reader, size_t column) {
  return column < simdgray_reader_columns(reader) ? reader->columns[column].name : nullptr;
}

simdgray_type simdgray_reader_type(const simdgray_reader *reader, size_t column) {
  return column < simdgray_reader_columns(reader) ? reader->columns[column].type : SIMDGRAY_U8;
}

size_t simdgray_reader_capacity(const simdgray_reader *reader, size_t size) {
  return reader != nullptr ? reader->stream.completed_by(size) : 0;
}

size_t simdgray_reader_pending(const simdgray_reader *reader) {
  return reader != nullptr ? reader->stream.pending() : 0;
}

[[gnu::hot, gnu::flatten]] simdgray_status simdgray_read(simdgray_reader *reader, const void *bytes,
                                                         size_t size, void *const *columns,
                                                         size_t capacity, size_t *rows,
                                                         simdgray_faults *faults) {
  using namespace simdgray;
  using kernels::Byte;
  if (reader == nullptr || rows == nullptr || (bytes == nullptr && size != 0)) [[unlikely]] {
    return SIMDGRAY_ERROR_NULL;
  }
  const std::size_t count = reader->stream.completed_by(size);
  if (size > api::max_bytes || capacity < count) [[unlikely]] {
    return SIMDGRAY_ERROR_SIZE;
  }
  capacity = count + std::min(capacity - count, kernels::group); // more is never touched
  Byte *const each = faults != nullptr ? faults->each : nullptr;
  const std::size_t width = reader->columns.size();
  const simdgray_status status =
      count == 0   ? SIMDGRAY_OK
      : width == 1 ? api::check_columns(*reader, bytes, size, columns, each, capacity, 1) // no loop
                   : api::check_columns(*reader, bytes, size, columns, each, capacity, width);
  if (status != SIMDGRAY_OK) [[unlikely]] {
    return status;
  }

  const kernels::Job job{.records = static_cast<Byte *>(const_cast<void *>(bytes)),
                         .bytes = size,
                         .count = count,
                         .columns = columns,
                         .capacity = capacity,
                         .each = each,
                         .trackers = reader->trackers.data(),
                         .first_record = reader->records_read};
  kernels::Outcome total{count, {}};
  if (reader->stream.are_just(size, count) &&
      kernels::run_at_once(dispatch::active().records, reader->rows.plan, job, total.faults)) {
    reader->records_read += count;
  } else {
    total = api::read_pieces(*reader, kernels::Job(job));
  }
  *rows = total.rows;
  return api::report_faults(total.faults, faults);
}
