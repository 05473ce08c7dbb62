// Entry points for reading by a schema.
#include "run/reader.hpp"

#include "buffers.hpp"
#include "schemas.hpp"

#include <simdgray/simdgray.hpp>

#include <array>

struct simdgray_reader : simdgray::run::Reader {
  using Reader::Reader;
  static constexpr unsigned known_flags = SIMDGRAY_AS_NUMBERS | SIMDGRAY_INDEXED;
  [[nodiscard]] auto plans() const { return std::array{&rows.plan, &scouting.plan, &sync.plan}; }
};

namespace simdgray::api {
namespace {

run::Job job_for(simdgray_reader &reader, const void *bytes, std::size_t size, std::size_t count,
                 void *const *columns, std::size_t capacity, Byte *each) {
  return {.records = static_cast<Byte *>(const_cast<void *>(bytes)),
          .bytes = size,
          .count = count,
          .columns = columns,
          .capacity = capacity,
          .each = each,
          .state = {reader.cursor.trackers.data(), reader.cursor.memory.data()},
          .first_record = reader.cursor.records};
}

// Checks the pointers of a call, and that no two buffers overlap; `rows` must not be 0.
simdgray_status check_columns(const simdgray_reader &reader, const void *bytes, std::size_t size,
                              void *const *columns, const void *each, std::size_t rows) {
  if (columns == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (rows > max_bytes / sizeof(std::uint64_t)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const auto length = [&](std::size_t i) { return reader.columns.bytes_for(i, rows); };
  if (each != nullptr && overlap(each, rows, bytes, size)) {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  std::uintptr_t highest_end = 0;
  for (std::size_t i = 0; i < reader.columns.size(); ++i) {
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

} // namespace
} // namespace simdgray::api

simdgray_status simdgray_reader_new_with(const char *schema, unsigned flags,
                                         simdgray_reader **reader, char *problem,
                                         size_t problem_size) {
  using namespace simdgray;
  return api::make_from(schema, flags, reader, problem, problem_size,
                        [&](schema::Schema &parsed, std::span<char> sentence) {
                          Array<schema::HeadCopy> copies;
                          const status result = join_head(parsed, copies, sentence);
                          return result == SIMDGRAY_OK
                                     ? api::construct(*reader, sentence, parsed, copies)
                                     : result;
                        });
}

simdgray_status simdgray_reader_new(const char *schema, simdgray_reader **reader, char *problem,
                                    size_t problem_size) {
  return simdgray_reader_new_with(schema, 0, reader, problem, problem_size);
}

simdgray_status simdgray_reader_new_for_numbers(const char *schema, simdgray_reader **reader,
                                                char *problem, size_t problem_size) {
  return simdgray_reader_new_with(schema, SIMDGRAY_AS_NUMBERS, reader, problem, problem_size);
}

void simdgray_reader_free(simdgray_reader *reader) { simdgray::api::destroy(reader); }

void simdgray_reader_reset(simdgray_reader *reader) {
  if (reader != nullptr) {
    reader->reset();
  }
}

size_t simdgray_reader_columns(const simdgray_reader *reader) {
  return reader != nullptr ? reader->columns.size() : 0;
}

const char *simdgray_reader_name(const simdgray_reader *reader, size_t column) {
  return reader != nullptr ? reader->columns.name(column) : nullptr;
}

simdgray_type simdgray_reader_type(const simdgray_reader *reader, size_t column) {
  return reader != nullptr ? reader->columns.type(column) : SIMDGRAY_U8;
}

size_t simdgray_reader_channels(const simdgray_reader *reader) {
  return reader != nullptr ? reader->framing.channels : 1;
}

int simdgray_reader_per_scan(const simdgray_reader *reader, size_t column) {
  return reader != nullptr && reader->columns.per_scan(column) ? 1 : 0;
}

size_t simdgray_reader_capacity(const simdgray_reader *reader, size_t size) {
  return reader != nullptr ? reader->cursor.framer.capacity(size) : 0;
}

size_t simdgray_reader_pending(const simdgray_reader *reader) {
  return reader != nullptr ? reader->cursor.framer.pending() : 0;
}

uint64_t simdgray_reader_skipped(const simdgray_reader *reader) {
  return reader != nullptr ? reader->cursor.framer.skipped() : 0;
}

int simdgray_reader_end_frame(simdgray_reader *reader) {
  if (reader == nullptr) {
    return 0;
  }
  const bool cut_short = reader->cursor.framer.cut().what != SIMDGRAY_CUT_NONE;
  reader->cursor.framer.end_frame();
  return cut_short ? 1 : 0;
}

simdgray_status simdgray_reader_describe(const simdgray_reader *reader, simdgray_stream *stream) {
  if (reader == nullptr || stream == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  return simdgray::api::describe(reader->written, stream,
                                 [&](simdgray_stream &own) { reader->describe(own); });
}

[[gnu::hot, gnu::flatten]] simdgray_status simdgray_read(simdgray_reader *reader, const void *bytes,
                                                         size_t size, void *const *columns,
                                                         size_t capacity, size_t *rows,
                                                         simdgray_faults *faults) {
  using namespace simdgray;
  if (reader == nullptr || rows == nullptr || (bytes == nullptr && size != 0)) [[unlikely]] {
    return SIMDGRAY_ERROR_NULL;
  }
  const std::size_t count = reader->cursor.framer.capacity(size);
  if (size > api::max_bytes || capacity < count) [[unlikely]] {
    return SIMDGRAY_ERROR_SIZE;
  }
  capacity = count + std::min(capacity - count, kernels::group); // more is never touched
  Byte *const each = faults != nullptr ? faults->each : nullptr;
  const simdgray_status status =
      count != 0 ? api::check_columns(*reader, bytes, size, columns, each, capacity) : SIMDGRAY_OK;
  if (status != SIMDGRAY_OK) [[unlikely]] {
    return status;
  }
  // Each path makes its own job, so that the short one can keep it in registers.
  const auto job = [&] {
    return api::job_for(*reader, bytes, size, count, columns, capacity, each);
  };
  if (kernels::Tally tally; reader->read_at_once(job(), tally)) {
    *rows = count;
    return api::report_faults(tally, faults);
  }
  run::JobTotals totals;
  reader->read(job(), totals);
  *rows = totals.rows;
  return api::report_faults(totals.faults, faults);
}

simdgray_status simdgray_read_frames(simdgray_reader *reader, const void *bytes,
                                     const size_t *lengths, size_t count, void *const *columns,
                                     size_t capacity, size_t *rows, simdgray_faults *faults,
                                     simdgray_faults *cut) {
  using namespace simdgray;
  if (reader == nullptr || rows == nullptr || (lengths == nullptr && count != 0)) {
    return SIMDGRAY_ERROR_NULL;
  }
  std::size_t size = 0;
  for (const std::size_t length : std::span(lengths, count)) {
    if (length > api::max_bytes / 8 - size) {
      return SIMDGRAY_ERROR_SIZE;
    }
    size += length;
  }
  const std::size_t most = reader->cursor.framer.capacity_without_frames(size);
  if (bytes == nullptr && size != 0) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (capacity < most) {
    return SIMDGRAY_ERROR_SIZE;
  }
  capacity = most + std::min(capacity - most, kernels::group);
  Byte *const each = faults != nullptr ? faults->each : nullptr;
  if (const simdgray_status status =
          most != 0 ? api::check_columns(*reader, bytes, size, columns, each, capacity)
                    : SIMDGRAY_OK;
      status != SIMDGRAY_OK) {
    return status;
  }
  run::JobTotals totals;
  const kernels::Tally cut_short =
      reader->read_frames(api::job_for(*reader, bytes, size, most, columns, capacity, each),
                          {lengths, count}, cut != nullptr ? cut->each : nullptr, totals);
  *rows = totals.rows;
  api::report_faults(cut_short, cut);
  return api::report_faults(totals.faults, faults);
}
