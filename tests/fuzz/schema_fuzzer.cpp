// libFuzzer target for schemas. The text ends at the first zero byte, and what follows is data.
//
// Beyond crashes it checks that a refusal gives a line, and that whatever is accepted reads the
// same on the scalar backend at once as on another in pieces, and is written the same on both.
#include <simdgray/simdgray.hpp>

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

namespace {

using Bytes = std::vector<std::uint8_t>;

void require(bool condition) {
  if (!condition) {
    std::abort();
  }
}

// Every buffer has its exact size, for the sanitizer to guard.
void read_frame(simdgray::reader &reader, const Bytes &stream, std::size_t piece,
                std::vector<Bytes> &table) {
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    const Bytes bytes(&stream[at], &stream[at] + std::min(piece, stream.size() - at));
    const std::size_t capacity = reader.capacity(bytes.size());
    const auto bytes_of = [&](std::size_t i, std::size_t rows) {
      return i < reader.columns() ? reader.values(i, rows) * simdgray::size_of(reader.type(i))
                                  : rows;
    };
    std::vector<Bytes> parts;
    std::vector<void *> columns;
    parts.reserve(table.size());
    columns.reserve(table.size());
    for (std::size_t i = 0; i < table.size(); ++i) {
      columns.push_back(parts.emplace_back(bytes_of(i, capacity)).data());
    }
    columns.pop_back();
    std::size_t rows = 0;
    simdgray::faults faults{0, 0, parts.back().data()};
    require(reader.read(bytes, columns, capacity, rows, &faults) >= 0 && rows <= capacity);
    for (std::size_t i = 0; i < table.size(); ++i) {
      table[i].insert(table[i].end(), parts[i].data(), parts[i].data() + bytes_of(i, rows));
    }
  }
}

// The stream twice, as two frames. Gives each column, and last the faults and what was lost.
std::vector<Bytes> read(simdgray::reader &reader, const Bytes &stream, std::size_t piece) {
  std::vector<Bytes> table(reader.columns() + 1);
  reader.reset();
  for (int frame = 0; frame < 2; ++frame) {
    read_frame(reader, stream, piece, table);
    const simdgray_stream state = reader.describe();
    for (const std::uint64_t fact : {reader.skipped(), state.records, state.first_skipped,
                                     state.cut, state.gaps, std::uint64_t{reader.end_frame()}}) {
      table.back().push_back(static_cast<std::uint8_t>(fact));
    }
  }
  return table;
}

// The records, and last each row's faults. Column i takes its values from byte i of the stream on.
Bytes write(simdgray::writer &writer, const Bytes &stream) {
  std::size_t rows = std::min<std::size_t>(stream.size() / 8, 100'000 / writer.size(8) * 8 + 3);
  // Back to the end of a scan, and of a frame, where one more row takes more bytes.
  while (rows != 0 &&
         (rows % writer.channels() != 0 || writer.size(rows + 1) == writer.size(rows))) {
    --rows;
  }
  rows = writer.size(rows) < 1'000'000 ? rows : 0;
  std::vector<Bytes> values(writer.columns());
  std::vector<const void *> columns;
  columns.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (std::size_t at = 0; at < writer.values(i, rows) * simdgray::size_of(writer.type(i));
         ++at) {
      values[i].push_back(stream[(at + i) % stream.size()]);
    }
    columns.push_back(values[i].data());
  }
  Bytes records(writer.size(rows));
  Bytes each(rows);
  simdgray::faults faults{0, 0, each.data()};
  require(writer.write(columns, rows, records, &faults) >= 0);
  records.insert(records.end(), each.begin(), each.end());
  return records;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  const std::string text(data, std::find(data, data + size, 0));
  auto reader =
      size % 16 == 0 ? simdgray::reader::for_numbers(text.c_str()) : simdgray::reader(text.c_str());
  if (!reader) {
    require(std::string(reader.problem()).starts_with("line "));
    return 0;
  }
  // Several groups of records, made of the data or, where there is none, of the text.
  const std::size_t start = text.size() + 1 < size ? text.size() + 1 : 0;
  Bytes stream(size * 7 % 1500);
  for (std::size_t i = 0; i < stream.size(); ++i) {
    stream[i] =
        static_cast<std::uint8_t>(data[start + i % (size - start)] + i / (size - start) * 37);
  }
  simdgray::writer writer(text);
  require(writer || std::string(writer.problem()).starts_with("line "));
  simdgray_set_backend("scalar");
  const Bytes written = writer ? write(writer, stream) : Bytes();
  const std::vector<Bytes> whole = read(reader, stream, stream.size());
  if (simdgray_set_backend(simdgray_backend_name(size % simdgray_backend_count())) != SIMDGRAY_OK) {
    simdgray_set_backend(nullptr);
  }
  const std::size_t piece = 20 + std::size_t{data[size - 1]} * 3;
  require(whole == read(reader, stream, piece));
  // Chance makes no right CRC, so what was written is read too, with a flipped bit and a lost byte.
  if (Bytes damaged = written; !damaged.empty() && damaged.size() < 20'000) {
    damaged[size % damaged.size()] ^= 1;
    damaged.erase(damaged.begin() + static_cast<std::ptrdiff_t>(data[0] * size % damaged.size()));
    require(read(reader, damaged, damaged.size()) == read(reader, damaged, piece));
  }
  require(!writer || written == write(writer, stream));
  return 0;
}
