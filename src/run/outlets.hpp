// Where the steps find a strip's rows of each column: in the column itself, or staged in scratch
// memory. Staging serves at a column's end, and for streaming it past the caches.
#pragma once

#include "backends.hpp"

#include <algorithm>
#include <cstring>

namespace simdgray::run {

class Outlets {
public:
  // A line before each staged column keeps its latest bytes, and a stage may write a group past it.
  static std::size_t bytes_for(const Plan &plan, std::size_t rows) {
    return pointer_bytes(plan) + plan.column_count * cache_line + (rows + group) * plan.row_bytes;
  }

  Outlets(const Plan &plan, void *const *columns, Byte *memory, std::size_t rows)
      : plan_(plan), columns_(columns), pointers_(reinterpret_cast<Byte **>(memory)),
        streams_(reinterpret_cast<Stream *>(pointers_ + plan.column_count)),
        staging_(memory + pointer_bytes(plan)), staged_rows_(rows) {}

  [[nodiscard]] std::size_t staged_rows() const { return staged_rows_; }

  Byte *const *direct(std::size_t row) {
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      pointers_[i] = at(i, row);
    }
    return pointers_;
  }

  Byte *const *staged() {
    Byte *next = staging_;
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      pointers_[i] = next + cache_line;
      next += cache_line + (staged_rows_ + group) * plan_.value_bytes[i];
    }
    return pointers_;
  }

  // ---- These follow `staged`. ----

  void copy_in(std::size_t row, std::size_t rows) const {
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      std::memcpy(pointers_[i], at(i, row), rows * plan_.value_bytes[i]);
    }
  }

  void copy_out(std::size_t row, std::size_t rows) const {
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      std::memcpy(at(i, row), pointers_[i], rows * plan_.value_bytes[i]);
    }
  }

  void start_streaming(std::size_t row) {
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      streams_[i] = {at(i, row), 0};
    }
  }

  void stream_out(const RecordKernels &backend, std::size_t column, std::size_t rows) {
    backend.stream(streams_[column], pointers_[column], rows * plan_.value_bytes[column]);
  }

  void finish_streaming(const RecordKernels &backend, std::size_t rows) {
    for (std::size_t i = 0; i < plan_.column_count; ++i) {
      stream_out(backend, i, rows);
      std::memcpy(streams_[i].to, pointers_[i] - streams_[i].waiting, streams_[i].waiting);
    }
  }

private:
  static std::size_t pointer_bytes(const Plan &plan) {
    return padded(plan.column_count * (sizeof(Byte *) + sizeof(Stream)));
  }

  [[nodiscard]] Byte *at(std::size_t column, std::size_t row) const {
    return static_cast<Byte *>(columns_[column]) + row * plan_.value_bytes[column];
  }

  const Plan &plan_;
  void *const *columns_;
  Byte **pointers_;
  Stream *streams_;
  Byte *staging_;
  std::size_t staged_rows_;
};

} // namespace simdgray::run
