// The names and types of the columns that a reader or a writer has.
#pragma once

#include "schema/schema.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::run {

class Columns {
public:
  Columns(const schema::Schema &schema, auto is_wanted)
      : columns_(static_cast<std::size_t>(std::ranges::count_if(schema.statements, is_wanted))),
        names_(name_bytes(schema)), channels_(schema.records_in_scan()) {
    Column *column = columns_.data();
    char *name = names_.data();
    for (const schema::Statement &each : schema.statements) {
      if (*this && is_wanted(each)) {
        *column++ = {name, each.type, each.per_scan};
        name = std::ranges::copy(each.name, name).out + 1;
      }
    }
  }
  // False if there was no memory.
  explicit operator bool() const { return columns_ && names_; }

  [[nodiscard]] std::size_t size() const { return columns_.size(); }
  // These three accept any column number, even one that is too large.
  [[nodiscard]] const char *name(std::size_t i) const {
    return i < size() ? columns_[i].name : nullptr;
  }
  [[nodiscard]] simdgray_type type(std::size_t i) const {
    return i < size() ? columns_[i].type : SIMDGRAY_U8;
  }
  [[nodiscard]] bool per_scan(std::size_t i) const { return i < size() && columns_[i].per_scan; }
  [[nodiscard]] std::size_t bytes_for(std::size_t i, std::size_t rows) const {
    return (per_scan(i) ? rows / channels_ : rows) * size_of(type(i));
  }

private:
  struct Column {
    const char *name;
    simdgray_type type;
    bool per_scan;
  };

  static std::size_t name_bytes(const schema::Schema &schema) {
    std::size_t bytes = 0;
    for (const schema::Statement &each : schema.statements) {
      bytes += each.name.size() + 1;
    }
    return bytes;
  }

  Array<Column> columns_;
  Array<char> names_;
  unsigned channels_;
};

} // namespace simdgray::run
