// Smaller schemas that are made of some statements of a sound one.
#pragma once

#include <simdgray/simdgray.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace simdgray::common {

// Those that begin with one of the keywords, each with a semicolon after it.
inline std::string only_statements(std::string_view schema,
                                   std::initializer_list<std::string_view> keywords) {
  const auto lower = [](char c) { return static_cast<char>(c | 0x20); };
  const auto is_letter = [&](char c) { return lower(c) >= 'a' && lower(c) <= 'z'; };
  std::string kept;
  while (!schema.empty()) {
    const std::string_view statement = schema.substr(0, schema.find_first_of(";#\r\n"));
    const std::string_view start(std::ranges::find_if(statement, is_letter), statement.end());
    const auto begins = [&](std::string_view word) {
      return std::ranges::equal(start.substr(0, word.size()), word, {}, lower);
    };
    if (std::ranges::any_of(keywords, begins)) {
      (kept += statement) += ';';
    }
    schema.remove_prefix(statement.size());
    schema.remove_prefix(
        std::min(schema.starts_with('#') ? schema.find_first_of("\r\n") : 1, schema.size()));
  }
  return kept;
}

// For each column of a writer, the value whose field is all zeros, in the first bytes of a word. It
// stands in for a value that the column's type cannot hold. Empty if there is no memory.
inline std::vector<std::uint64_t> blank_values(std::string_view schema) {
  reader fields(only_statements(schema, {"record", "gray", "plain"}));
  if (!fields) {
    return {};
  }
  const std::vector<std::uint8_t> zeros((fields.describe().record_bits + 7) / 8);
  constexpr std::size_t most_rows = 8; // in one byte
  std::vector<std::uint64_t> room(most_rows * fields.columns());
  std::vector<void *> columns;
  for (std::size_t at = 0; at < room.size(); at += most_rows) {
    columns.push_back(&room[at]);
  }
  std::size_t rows = 0;
  std::ignore = fields.read(zeros, columns, most_rows, rows);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    room[i] = room[most_rows * i];
  }
  room.resize(columns.size());
  return room;
}

} // namespace simdgray::common
