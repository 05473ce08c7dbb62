// Shares a large call of a writer among threads, each of which takes whole frames.
#include "writer.hpp"

#include <functional>

namespace simdgray::run {
namespace {

struct WritingThread {
  explicit WritingThread(const Writer &writer)
      : frames(writer.frames), values(writer.columns.size()) {}
  explicit operator bool() const { return frames && values; }

  FrameWriter frames;
  Array<const void *> values;
  Tally faults;
};

// If there is no memory, this does nothing and returns false.
bool write_on_threads(const Writer &writer, const Rows &rows, Byte *bytes, std::size_t threads,
                      Tally &total) {
  const Objects<WritingThread> own(threads, writer);
  if (!own) {
    return false;
  }
  const std::size_t unit = writer.frames.rows_that_fill_bytes();
  dispatch::share(
      rows.count / unit, threads, [&](std::size_t part, std::size_t first, std::size_t units) {
        WritingThread &thread = own[part];
        const Rows some =
            rows.part(first * unit, part + 1 < threads ? units * unit : rows.count - first * unit);
        for (std::size_t i = 0; i < thread.values.size(); ++i) {
          thread.values[i] =
              static_cast<const Byte *>(rows.columns[i]) + writer.columns.bytes_for(i, some.first);
        }
        thread.faults = thread.frames.write(thread.values.data(), some.count,
                                            bytes + writer.frames.size_for(some.first), some.each);
        thread.faults.first += thread.faults.count != 0 ? some.first : 0;
      });
  for (const WritingThread &thread : own.all()) {
    add(total, thread.faults);
  }
  return true;
}

} // namespace

Writer::Writer(const schema::Schema &schema, const schema::Fillings &fillings)
    : written(schema.written), channels(schema.records_in_scan()),
      columns(schema, std::mem_fn(&schema::Statement::is_written)),
      frames(schema, fillings, columns) {}

Tally Writer::write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each) {
  std::size_t threads = threads_for(*plans().front(), rows);
  threads = threads > 1 ? std::min(threads, rows / frames.rows_that_fill_bytes()) : 1;
  Tally faults;
  return threads > 1 &&
                 write_on_threads(*this, {values, rows, each, 0, rows}, bytes, threads, faults)
             ? faults
             : frames.write(values, rows, bytes, each);
}

} // namespace simdgray::run
