// Entry points for schemas. A reader and all that it needs are one block of memory.
#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"
#include "schema_planner.hpp"
#include "stream.hpp"

#include <simdgray/simdgray.hpp>

#include <cstdlib>
#include <memory>
#include <new>

struct simdgray_reader {
  struct Column {
    const char *name;
    simdgray_type type;
  };

  simdgray::kernels::Plan plan;
  simdgray::kernels::Scratch scratch;
  std::span<Column> columns;
  simdgray_tracker *trackers;
  std::uint64_t records_read;
  simdgray::api::Stream stream;
};

namespace simdgray::api {
namespace {

// Long enough to repay starting each step. Most items are narrow, so a few still share the cache.
constexpr std::size_t strip_bytes = 16384 + 128;

// Hands out the parts of a block. Without a block, it adds up their sizes.
class Arena {
public:
  explicit Arena(void *block = nullptr) : block_(static_cast<Byte *>(block)) {}

  template <class T>
  T *take(std::size_t count) {
    constexpr std::size_t line = 64;
    const std::size_t gap = (0 - reinterpret_cast<std::uintptr_t>(block_) - used) % line;
    const std::size_t start = used + (block_ == nullptr ? line : used == 0 ? 0 : gap);
    used = start + count * sizeof(T);
    return block_ != nullptr ? reinterpret_cast<T *>(block_ + start) : nullptr;
  }

  std::size_t used = 0;

private:
  Byte *block_;
};

struct Parts {
  simdgray_reader *reader;
  PlanRoom room;
  simdgray_reader::Column *columns;
  simdgray_tracker *trackers;
  char *names;
  kernels::Scratch scratch;
};

Parts take_parts(Arena &arena, const Schema &schema, const SchemaPlanner &counted) {
  const auto span_of = [&]<class T>(T, std::size_t count) {
    T *const first = arena.take<T>(count);
    return std::span(first, first != nullptr ? count : 0);
  };
  std::size_t name_bytes = 0;
  for (const Statement &each : schema.statements) {
    name_bytes += each.name.size() + 1;
  }
  const std::size_t scratch_bytes = (counted.plan().strips + 1U) * strip_bytes;
  return {arena.take<simdgray_reader>(1),
          {span_of(Step{}, counted.plan().step_count), span_of(Byte{}, counted.table_bytes()),
           arena.take<Coding>(schema.columns)},
          arena.take<simdgray_reader::Column>(schema.columns),
          arena.take<simdgray_tracker>(schema.columns),
          arena.take<char>(name_bytes),
          {arena.take<Byte>(scratch_bytes + kernels::scratch_slack), scratch_bytes}};
}

// Null if there is no memory. The steps are planned twice: first to count them.
simdgray_reader *make_reader(const Schema &schema, Coding *spare_codings) {
  const SchemaPlanner counted(schema, {{}, {}, spare_codings});
  Arena measure;
  take_parts(measure, schema, counted);
  void *const block = std::calloc(1, measure.used);
  if (block == nullptr) {
    return nullptr;
  }
  Arena arena(block);
  Parts parts = take_parts(arena, schema, counted);
  std::size_t number = 0;
  for (const Statement &each : schema.statements) {
    if (each.is_column()) {
      parts.trackers[number].max_step = each.max_step;
      parts.columns[number++] = {parts.names, each.type};
      parts.names = std::ranges::copy(each.name, parts.names).out + 1;
    }
  }
  return new (parts.reader) simdgray_reader{SchemaPlanner(schema, parts.room).plan(),
                                            parts.scratch,
                                            {parts.columns, schema.columns},
                                            parts.trackers,
                                            0,
                                            Stream(schema.record_bits, schema.frame)};
}

struct Free {
  void operator()(void *block) const { std::free(block); }
};

template <class T>
std::unique_ptr<T[], Free> allocate(std::size_t count) {
  return std::unique_ptr<T[], Free>(static_cast<T *>(std::malloc(count * sizeof(T))));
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
  const auto take = [&](const Records &records) {
    kernels::Job job = whole;
    job.records = const_cast<Byte *>(records.first);
    job.bytes = records.readable;
    job.count = records.count;
    job.first_row = total.rows;
    job.first_record = reader.records_read;
    job.first_bit = records.first_bit;
    job.pace = dispatch::pace_for(reader.plan, job, whole.count);
    const kernels::Outcome outcome = kernels::run_plan(backend, reader.plan, job, reader.scratch);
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

simdgray_status simdgray_reader_new(const char *schema, simdgray_reader **reader, char *problem,
                                    size_t problem_size) {
  using namespace simdgray::api;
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
  const auto statements = allocate<Statement>(most_statements(text));
  const auto codings = allocate<Coding>(most_statements(text));
  if (!statements || !codings) {
    return SIMDGRAY_ERROR_MEMORY;
  }
  Schema parsed;
  if (!parse_schema(text, statements.get(), parsed, sentence)) {
    return SIMDGRAY_ERROR_SCHEMA;
  }
  *reader = make_reader(parsed, codings.get());
  return *reader != nullptr ? SIMDGRAY_OK : SIMDGRAY_ERROR_MEMORY;
}

void simdgray_reader_free(simdgray_reader *reader) { std::free(reader); }

void simdgray_reader_reset(simdgray_reader *reader) {
  if (reader != nullptr) {
    reader->stream.reset();
    reader->records_read = 0;
    for (simdgray_tracker &tracker : std::span(reader->trackers, reader->columns.size())) {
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
                         .trackers = reader->trackers,
                         .first_record = reader->records_read};
  kernels::Outcome total{count, {}};
  if (reader->stream.are_just(size, count) &&
      kernels::run_at_once(dispatch::active().records, reader->plan, job, total.faults)) {
    reader->records_read += count;
  } else {
    total = api::read_pieces(*reader, kernels::Job(job));
  }
  *rows = total.rows;
  return api::report_faults(total.faults, faults);
}
