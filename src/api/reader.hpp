// What a reader is made of.
#pragma once

#include "plan/schema_plan.hpp"
#include "schema/stream.hpp"

struct simdgray_reader {
  struct Column {
    const char *name;
    simdgray_type type;
  };

  explicit simdgray_reader(const simdgray::schema::Schema &schema);
  // False if there was no memory for some part.
  [[nodiscard]] bool is_whole() const {
    return rows.steps && scratch && names && columns && trackers;
  }
  void reset();

  simdgray::plan::SchemaPlan rows;
  simdgray::Array<simdgray::kernels::Byte> scratch;
  simdgray::Array<char> names;
  simdgray::Array<Column> columns;
  simdgray::Array<simdgray_tracker> trackers;
  std::uint64_t records_read = 0;
  simdgray::schema::Stream stream;
};
