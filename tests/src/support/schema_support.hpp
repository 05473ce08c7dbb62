// Reading a stream with a schema, between guard pages and in pieces.
#pragma once

#include "dice.hpp"

#include <memory>

// Each column's bytes, and each row's fault bits.
struct Table {
  std::vector<Bytes> columns;
  Bytes faults;
};

// `next_cut` gives the length of each piece. If the faults are known, the reader is asked only for
// their count and the first, and those are checked.
Table read_in_pieces(simdgray::reader &reader, const Bytes &stream, Dice &dice, auto next_cut,
                     const Bytes *known_faults = nullptr) {
  Table table{std::vector<Bytes>(reader.columns()), {}};
  const std::size_t most_rows = reader.capacity(stream.size()) + 100;
  const auto bytes_of = [&](std::size_t column, std::size_t rows) {
    return reader.values(column, rows) * simdgray::size_of(reader.type(column));
  };
  Guarded input(stream.size());
  Guarded each(most_rows);
  std::vector<std::unique_ptr<Guarded>> outputs;
  outputs.reserve(reader.columns());
  for (std::size_t i = 0; i < reader.columns(); ++i) {
    outputs.push_back(std::make_unique<Guarded>(8 * most_rows));
  }
  for (std::size_t at = 0, size = 0; at < stream.size(); at += size) {
    size = std::min<std::size_t>(stream.size() - at, next_cut());
    const auto edge = dice.one_in(3) ? Guarded::Edge::low : Guarded::Edge::high;
    const std::span piece(input.place({stream.data() + at, stream.data() + at + size}, edge), size);
    const std::size_t capacity = reader.capacity(size) + (dice.one_in(3) ? dice.up_to(99) : 0);
    const bool as_from_malloc = edge == Guarded::Edge::low && !dice.one_in(3);
    std::vector<void *> columns;
    columns.reserve(reader.columns());
    for (std::size_t i = 0; i < reader.columns(); ++i) {
      const std::size_t item_size = simdgray::size_of(reader.type(i));
      columns.push_back(outputs[i]->place(Bytes(bytes_of(i, capacity)), edge,
                                          as_from_malloc ? 0 : dice.gap(item_size)));
    }
    simdgray::faults faults{7, 7, known_faults ? nullptr : each.place(Bytes(capacity, 0xEE), edge)};
    std::size_t rows = SIZE_MAX;
    const simdgray::status status = reader.read(piece, columns, capacity, rows, &faults);
    if (status < 0 || rows > capacity ||
        (known_faults && table.faults.size() + rows > known_faults->size())) {
      ADD_FAILURE() << "status " << status << ", " << rows << " rows";
      break;
    }
    const std::uint8_t *const flags =
        known_faults ? known_faults->data() + table.faults.size() : faults.each;
    expect_summary(status, faults, {flags, flags + rows});
    table.faults.insert(table.faults.end(), flags, flags + rows);
    for (std::size_t i = 0; i < reader.columns(); ++i) {
      const auto *const first = static_cast<const std::uint8_t *>(columns[i]);
      table.columns[i].insert(table.columns[i].end(), first, first + bytes_of(i, rows));
    }
  }
  return table;
}

// For a column that is unsigned, or not negative.
inline std::uint64_t value_in(const Table &table, const simdgray::reader &reader,
                              std::size_t column, std::size_t row) {
  std::uint64_t found = 0;
  for_each_width([&](auto value) {
    if (simdgray::size_of(reader.type(column)) == sizeof value) {
      std::memcpy(&value, &table.columns[column][row * sizeof value], sizeof value);
      found = value;
    }
  });
  return found;
}
