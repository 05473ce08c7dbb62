// Decides where the steps find a batch's rows of each column: in the caller's column itself, or in
// a scratch buffer. Buffers keep the steps from writing past a column's end, and feed the streaming
// stores.
#pragma once

#include "driver.hpp"
#include "stream_buffer.hpp"

namespace simdgray::run {

class ColumnBuffers {
public:
  // The memory for buffers of so many rows. Each has a cache line before it, and room for a group
  // after it. Streaming needs two for each column.
  static std::size_t bytes_for(const Plan &plan, std::size_t rows, bool streams) {
    return pointer_bytes(plan) + (streams ? 2 : 1) * set_bytes(plan, rows);
  }

  // If the columns are streamed, the lines of the widest wait in `of_widest`, for the steps' loops
  // to store.
  ColumnBuffers(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *memory,
                std::size_t rows, std::size_t first_row, Backlog &of_widest)
      : of_widest_(of_widest), backend_(backend), plan_(plan), job_(job),
        pointers_(reinterpret_cast<Byte **>(memory)),
        streams_(reinterpret_cast<Streamed *>(pointers_ + plan.column_count)),
        buffers_(memory + pointer_bytes(plan)), buffer_rows_(rows),
        first_{first_row, scans_in(first_row)}, capacity_{job.capacity, scans_in(job.capacity)} {
    of_widest = {};
    Byte *buffer = buffers_ + cache_line;
    const auto bytes_of = [&](std::size_t i) { return of(capacity_, i) * plan.value_bytes[i]; };
    for (std::size_t i = 0; streams_buffers() && i < plan.column_count; ++i) {
      streams_[i] = {{in_column(i), buffer, buffer + set_bytes(plan, rows)}, {}};
      buffer += buffer_bytes(i);
      widest_ = bytes_of(i) > bytes_of(widest_) ? i : widest_;
    }
  }

  [[nodiscard]] std::size_t row() const { return first_.rows; } // the batch's first
  [[nodiscard]] bool streams_buffers() const {
    return job_.cache_policy.streaming == Streaming::buffered;
  }

  // Whether the steps can work on so many rows in the columns themselves.
  [[nodiscard]] bool have_room(std::size_t rows) const {
    return plan_.column_count == 0 ||
           (!streams_buffers() && rows + plan_.spill <= capacity_.rows - first_.rows);
  }

  // Returns where the steps find each column. They take so many records, and may write as if there
  // were `reach`.
  Byte *const *begin_batch(std::size_t records, std::size_t reach) {
    is_buffered_ = {!have_room(reach),
                    plan_.scan_bytes != 0 &&
                        (streams_buffers() ||
                         padded(scans_in(reach)) + group > capacity_.scans - first_.scans)};
    Byte *buffer = buffers_ + cache_line;
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      pointers_[i] = streams_buffers()     ? streams_[i].buffer.data()
                     : of(is_buffered_, i) ? buffer
                                           : in_column(i);
      buffer += buffer_bytes(i);
      if (plan_.encodes && is_buffered_.rows) [[unlikely]] {
        std::memcpy(pointers_[i], in_column(i), records * plan_.value_bytes[i]);
      }
    }
    return pointers_;
  }

  // Called before the first step that writes a column. Returns whether that step is to use
  // streaming stores itself. The column's lines from the batch before are streamed as late as this,
  // so that loading them need not wait for the stores that made them.
  bool begin_column(std::size_t column) {
    if (streams_buffers()) {
      Streamed &own = streams_[column];
      stream(own.backlog);
      own.buffer.carry_over();
    }
    return job_.cache_policy.streaming == Streaming::direct && !of(is_buffered_, column) &&
           reinterpret_cast<std::uintptr_t>(pointers_[column]) % streamed_part == 0;
  }

  void end_batch(std::size_t rows) {
    latest_ = {rows, scans_in(rows)};
    if (streams_buffers()) {
      stream(of_widest_);
      for (std::size_t i = 0; i < plan_.column_count; ++i) {
        (i == widest_ ? of_widest_ : streams_[i].backlog) =
            streams_[i].buffer.take(of(latest_, i) * plan_.value_bytes[i]);
      }
    } else if ((is_buffered_.rows || is_buffered_.scans) && !plan_.encodes) {
      for (std::size_t i = 0; i < plan_.column_count; ++i) {
        if (of(is_buffered_, i)) {
          std::memcpy(in_column(i), pointers_[i], of(latest_, i) * plan_.value_bytes[i]);
        }
      }
    }
    first_ = {first_.rows + rows, first_.scans + latest_.scans};
  }

  void finish() {
    for (std::size_t i = 0; streams_buffers() && i < plan_.column_count; ++i) {
      stream(i == widest_ ? of_widest_ : streams_[i].backlog);
      streams_[i].buffer.finish();
    }
    if (job_.cache_policy.streaming != Streaming::none) {
      backend_.finish_streaming();
    }
  }

private:
  struct Streamed {
    StreamBuffer buffer;
    Backlog backlog;
  };

  // One item for the columns that have a value for each row, and one for those that have a value
  // for each scan.
  template <class T>
  struct ByKind {
    T rows;
    T scans;
  };
  template <class T>
  [[nodiscard]] T of(const ByKind<T> &both, std::size_t column) const {
    return plan_.is_per_scan(column) ? both.scans : both.rows;
  }
  [[nodiscard]] std::size_t scans_in(std::size_t rows) const {
    return plan_.scan_bytes != 0 ? plan_.by_channels.divide(rows) : 0;
  }

  static std::size_t pointer_bytes(const Plan &plan) {
    return padded(plan.column_count * (sizeof(Byte *) + sizeof(Streamed)));
  }

  [[nodiscard]] Byte *in_column(std::size_t column) const {
    return static_cast<Byte *>(job_.columns[column]) +
           of(first_, column) * plan_.value_bytes[column];
  }

  void stream(Backlog &lines) const {
    if (lines.from != lines.end) {
      backend_.stream(lines);
    }
  }

  static std::size_t set_bytes(const Plan &plan, std::size_t rows) {
    return plan.column_count * cache_line + (rows + group) * (plan.row_bytes + plan.scan_bytes);
  }
  [[nodiscard]] std::size_t buffer_bytes(std::size_t column) const {
    return cache_line + (buffer_rows_ + group) * plan_.value_bytes[column];
  }

  Backlog &of_widest_;
  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  Byte **pointers_;
  Streamed *streams_;
  std::size_t widest_ = 0;
  Byte *buffers_;
  std::size_t buffer_rows_;
  ByKind<std::size_t> first_; // where the batch begins
  ByKind<std::size_t> capacity_;
  ByKind<std::size_t> latest_ = {}; // the length of the batch before
  ByKind<bool> is_buffered_ = {};
};

} // namespace simdgray::run
