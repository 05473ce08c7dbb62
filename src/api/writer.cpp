// Entry points for writing by a schema.
#include "run/writer.hpp"

#include "buffers.hpp"
#include "schemas.hpp"

#include <functional>

#include <simdgray/simdgray.hpp>

struct simdgray_writer : simdgray::run::Writer {
  using Writer::Writer;
  static constexpr unsigned known_flags = SIMDGRAY_AS_NUMBERS;
};

namespace simdgray::api {
namespace {

// Gives the written columns the caller's types in place of their own.
simdgray_status set_types(schema::Schema &parsed, std::span<const simdgray_type> types) {
  const auto is_written = std::mem_fn(&schema::Statement::is_written);
  if (std::ranges::count_if(parsed.statements, is_written) != std::ssize(types)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  auto type = types.begin();
  for (schema::Statement &each : parsed.statements) {
    each.type = each.is_written() ? *type++ : each.type;
    if (each.type < SIMDGRAY_U8 || each.type > SIMDGRAY_I128) {
      return SIMDGRAY_ERROR_TYPE;
    }
  }
  return SIMDGRAY_OK;
}

} // namespace
} // namespace simdgray::api

simdgray_status simdgray_writer_new_with(const char *schema, unsigned flags,
                                         const simdgray_type *types, size_t type_count,
                                         simdgray_writer **writer, char *problem,
                                         size_t problem_size) {
  using namespace simdgray;
  const auto make = [&](schema::Schema &parsed, std::span<char> sentence) {
    schema::Fillings fillings;
    status result = types != nullptr ? api::set_types(parsed, {types, type_count}) : SIMDGRAY_OK;
    result = result == SIMDGRAY_OK ? fill(parsed, fillings, sentence) : result;
    return result == SIMDGRAY_OK ? api::construct(*writer, sentence, parsed, fillings) : result;
  };
  return api::make_from(schema, flags, writer, problem, problem_size, make);
}

simdgray_status simdgray_writer_new(const char *schema, simdgray_writer **writer, char *problem,
                                    size_t problem_size) {
  return simdgray_writer_new_with(schema, 0, nullptr, 0, writer, problem, problem_size);
}

void simdgray_writer_free(simdgray_writer *writer) { simdgray::api::destroy(writer); }

size_t simdgray_writer_columns(const simdgray_writer *writer) {
  return writer != nullptr ? writer->columns.size() : 0;
}

const char *simdgray_writer_name(const simdgray_writer *writer, size_t column) {
  return writer != nullptr ? writer->columns.name(column) : nullptr;
}

simdgray_type simdgray_writer_type(const simdgray_writer *writer, size_t column) {
  return writer != nullptr ? writer->columns.type(column) : SIMDGRAY_U8;
}

size_t simdgray_writer_channels(const simdgray_writer *writer) {
  return writer != nullptr ? writer->channels : 1;
}

int simdgray_writer_per_scan(const simdgray_writer *writer, size_t column) {
  return writer != nullptr && writer->columns.per_scan(column) ? 1 : 0;
}

simdgray_status simdgray_writer_describe(const simdgray_writer *writer, simdgray_stream *stream) {
  return writer == nullptr || stream == nullptr
             ? SIMDGRAY_ERROR_NULL
             : simdgray::api::describe(writer->written, stream, [](simdgray_stream &) {});
}

size_t simdgray_writer_size(const simdgray_writer *writer, size_t rows) {
  return writer != nullptr ? writer->frames.size_for(rows) : 0;
}

simdgray_status simdgray_write(simdgray_writer *writer, const void *const *columns, size_t rows,
                               void *bytes, size_t size, simdgray_faults *faults) {
  using namespace simdgray;
  if (writer == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (rows == 0) {
    return api::report_faults(kernels::Tally(), faults);
  }
  if (bytes == nullptr || (columns == nullptr && writer->columns.size() != 0)) {
    return SIMDGRAY_ERROR_NULL;
  }
  const std::size_t needed = writer->frames.size_for(rows);
  if (needed == SIZE_MAX || !writer->frames.takes(rows) || size < needed ||
      rows > api::max_bytes / size_of(SIMDGRAY_I128)) {
    return SIMDGRAY_ERROR_SIZE;
  }
  Byte *const each = faults != nullptr ? faults->each : nullptr;
  bool clash = each != nullptr && api::overlap(each, rows, bytes, needed);
  for (std::size_t i = 0; i < writer->columns.size(); ++i) {
    if (columns[i] == nullptr) {
      return SIMDGRAY_ERROR_NULL;
    }
    const std::size_t length = writer->columns.bytes_for(i, rows);
    clash = clash || api::overlap(columns[i], length, bytes, needed) ||
            (each != nullptr && api::overlap(columns[i], length, each, rows));
  }
  return clash ? SIMDGRAY_ERROR_OVERLAP
               : api::report_faults(writer->write(columns, rows, static_cast<Byte *>(bytes), each),
                                    faults);
}
