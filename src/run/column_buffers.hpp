// Where the steps find a strip's rows of each column: in the column itself, or in a buffer in
// scratch memory. Buffers serve at a column's end, and for streaming it past the caches.
#pragma once

#include "driver.hpp"

namespace simdgray::run {

class ColumnBuffers {
public:
  // A line before each buffer keeps its latest bytes, and a stage may write a group past it.
  static std::size_t bytes_for(const Plan &plan, std::size_t rows) {
    return pointer_bytes(plan) + plan.column_count * cache_line + (rows + group) * plan.row_bytes;
  }

  // Each buffer has so many rows.
  ColumnBuffers(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *memory,
                std::size_t rows, std::size_t first_row)
      : backend_(backend), plan_(plan), job_(job), pointers_(reinterpret_cast<Byte **>(memory)),
        streams_(reinterpret_cast<Stream *>(pointers_ + plan.column_count)),
        buffers_(memory + pointer_bytes(plan)), buffer_rows_(rows), row_(first_row) {
    for (std::size_t i = 0; streams_buffers() && i < plan.column_count; ++i) {
      streams_[i] = {in_column(i), 0};
    }
  }

  [[nodiscard]] std::size_t row() const { return row_; } // the strip's first
  [[nodiscard]] std::size_t buffer_rows() const { return buffer_rows_; }
  [[nodiscard]] bool streams_buffers() const { return job_.pace.streaming == Streaming::buffered; }

  // Whether the steps can work on so many rows in the columns themselves.
  [[nodiscard]] bool have_room(std::size_t rows) const {
    return plan_.column_count == 0 ||
           (!streams_buffers() && rows + plan_.spill <= job_.capacity - row_);
  }

  Byte *const *begin_strip(std::size_t records) {
    is_buffered_ = !have_room(padded(records));
    Byte *buffer = buffers_ + cache_line;
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      pointers_[i] = is_buffered_ ? buffer : in_column(i);
      buffer += cache_line + (buffer_rows_ + group) * plan_.value_bytes[i];
      if (is_buffered_ && plan_.encodes) [[unlikely]] {
        std::memcpy(pointers_[i], in_column(i), records * plan_.value_bytes[i]);
      }
    }
    return pointers_;
  }

  // For a step that is about to begin a column. True if it is to stream that itself. The last
  // strip's buffer leaves as late as this, when no load has to wait for its stores.
  bool begin_column(std::size_t column) {
    if (streams_buffers()) {
      stream_out(column);
    }
    return job_.pace.streaming == Streaming::direct && !is_buffered_ &&
           reinterpret_cast<std::uintptr_t>(pointers_[column]) % streamed_part == 0;
  }

  void end_strip(std::size_t rows) {
    if (is_buffered_ && !streams_buffers() && !plan_.encodes) [[unlikely]] {
      for (std::size_t i = 0; i < plan_.column_count; ++i) {
        std::memcpy(in_column(i), pointers_[i], rows * plan_.value_bytes[i]);
      }
    }
    row_ += rows;
    unstreamed_rows_ = rows;
  }

  void finish() {
    for (std::size_t i = 0; streams_buffers() && i < plan_.column_count; ++i) {
      stream_out(i);
      std::memcpy(streams_[i].to, pointers_[i] - streams_[i].waiting, streams_[i].waiting);
    }
    if (job_.pace.streaming != Streaming::none) {
      backend_.finish_streaming();
    }
  }

private:
  static std::size_t pointer_bytes(const Plan &plan) {
    return padded(plan.column_count * (sizeof(Byte *) + sizeof(Stream)));
  }

  [[nodiscard]] Byte *in_column(std::size_t column) const {
    return static_cast<Byte *>(job_.columns[column]) + row_ * plan_.value_bytes[column];
  }

  void stream_out(std::size_t column) {
    backend_.stream(streams_[column], pointers_[column],
                    unstreamed_rows_ * plan_.value_bytes[column]);
  }

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  Byte **pointers_;
  Stream *streams_;
  Byte *buffers_;
  std::size_t buffer_rows_;
  std::size_t row_;
  std::size_t unstreamed_rows_ = 0; // of the last strip
  bool is_buffered_ = false;        // this strip
};

} // namespace simdgray::run
