#include "packet_table.hpp"

#include "common/parsed_schema.hpp"

namespace simdgray::cli {
namespace {

// Of the rows of one batch, so that they are still in the cache when they are printed.
constexpr std::size_t batch_bytes = std::size_t{256} << 10;

template <class T>
char *print_value(char *to, const void *column, std::size_t row) {
  const T value = static_cast<const T *>(column)[row];
  if constexpr (std::is_signed_v<T>) {
    const auto bits = static_cast<std::uint64_t>(std::int64_t{value});
    return print_number(to, {value < 0 ? 0 - bits : bits, value < 0}, Format::dec, 0);
  } else {
    return print_decimal(to, value);
  }
}

// In the order of simdgray_type.
constexpr decltype(&print_value<int>) printers[] = {
    print_value<std::uint8_t>,  print_value<std::uint16_t>, print_value<std::uint32_t>,
    print_value<std::uint64_t>, print_value<std::int8_t>,   print_value<std::int16_t>,
    print_value<std::int32_t>,  print_value<std::int64_t>};

template <std::size_t Size>
void spread(char *to, std::size_t stride, const void *column, std::size_t rows) {
  for (std::size_t i = 0; i < rows; ++i) {
    std::memcpy(to + i * stride, static_cast<const char *>(column) + i * Size, Size);
  }
}

// A schema with the same rows, and their records' numbers as its one column. The schema itself may
// have no room for another.
std::string numbering_schema(const std::string &text) {
  const schema::Schema parsed = common::parsed(text);
  std::string kept;
  std::string_view index = "index i"; // no longer than the column that it replaces
  const char *next = text.data();
  for (const schema::Statement &each : parsed.statements) {
    if (each.is_column()) {
      kept.append(next, each.text.data()).append(std::exchange(index, ""));
      next = each.text.data() + each.text.size();
    }
  }
  return kept.append(next);
}

} // namespace

reader reader_for(const Options &options, const std::string &schema) {
  const bool numbers = options.from != Format::raw && !options.dump;
  return numbers ? reader::for_numbers(schema.c_str()) : reader(schema.c_str());
}

PacketTable::PacketTable(const Options &options, const Streams &streams)
    : streams_(streams), reader_(reader_for(options, options.schema)),
      log_(streams.faults, options.from == Format::raw ? "row,record" : "row,line") {
  if (streams.faults != nullptr || options.from != Format::raw) {
    numberer_ = reader_for(options, numbering_schema(options.schema));
  }
  std::string names;
  std::string fields;
  for (std::size_t i = 0; i < reader_.columns(); ++i) {
    const std::string name = reader_.name(i);
    const simdgray_type type = reader_.type(i);
    names += name + (i + 1 < reader_.columns() ? "," : "\n");
    fields +=
        "('" + name + "', " +
        npy_type(size_of(type), type >= SIMDGRAY_I8, std::endian::native == std::endian::big) +
        "), ";
    printers_.push_back(printers[type]);
    row_bytes_ += size_of(type);
  }
  streams.npy != nullptr ? streams.npy->begin("[" + fields + "]", row_bytes_) : out_.append(names);
  capacity_ = batch_bytes / row_bytes_;
  each_.resize(capacity_);
  record_numbers_.resize(numberer_ ? capacity_ : 0);
  for (std::size_t i = 0; i < reader_.columns(); ++i) {
    columns_.push_back(storage_.emplace_back(capacity_ * size_of(reader_.type(i)) / 8 + 1).data());
  }
}

void PacketTable::read(std::string_view bytes, const LineOf &line_of) {
  for (std::size_t size = bytes.size(); !bytes.empty(); bytes.remove_prefix(size)) {
    size = std::min(size, bytes.size());
    while (reader_.capacity(size) > capacity_) {
      size /= 2;
    }
    std::size_t rows = 0;
    if (numberer_) {
      std::ignore = numberer_->read(bytes.substr(0, size), std::tie(record_numbers_), rows);
    }
    faults found{.count = 0, .first = 0, .each = each_.data()};
    if (reader_.read(bytes.substr(0, size), columns_, capacity_, rows, &found) == SIMDGRAY_FAULTY) {
      log(found.first, rows, line_of);
    }
    streams_.npy != nullptr ? interleave(rows) : print(rows);
    rows_ += rows;
    if (out_.view().size() >= chunk_bytes) {
      flush();
    }
  }
}

bool PacketTable::end_frame() {
  if (numberer_) {
    numberer_->end_frame();
  }
  return reader_.end_frame();
}

void PacketTable::flush() {
  streams_.sink.write(out_.view());
  out_.clear();
  log_.flush();
}

Outcome PacketTable::finish() {
  flush();
  return {rows_ != 0, log_.sum_up(streams_.source.name())};
}

void PacketTable::print(std::size_t rows) {
  for (std::size_t row = 0; row < rows; ++row) {
    char *to = out_.room_for(columns_.size() * longest_number);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      to = printers_[i](to, columns_[i], row);
      *to++ = ',';
    }
    to[-1] = '\n';
    out_.ends_at(to);
  }
}

void PacketTable::interleave(std::size_t rows) {
  constexpr decltype(&spread<1>) by_size[] = {spread<1>, spread<2>, spread<4>, spread<8>};
  char *const first = out_.room_for(rows * row_bytes_ + row_bytes_);
  for (std::size_t i = 0, offset = 0; i < columns_.size(); ++i) {
    const std::size_t size = size_of(reader_.type(i));
    by_size[std::countr_zero(size)](first + offset, row_bytes_, columns_[i], rows);
    offset += size;
  }
  out_.ends_at(first + rows * row_bytes_);
}

void PacketTable::log(std::size_t first, std::size_t rows, const LineOf &line_of) {
  for (std::size_t i = first; i < rows; ++i) {
    const auto row = [&] { return std::to_string(rows_ + i); };
    const auto origin = [&] {
      const std::uint64_t record = record_numbers_[i];
      return std::to_string(line_of ? line_of(record) : record);
    };
    if (each_[i] != 0) {
      log_.add(
          each_[i], [&] { return row() + "," + origin(); },
          [&] { return line_of ? "line " + origin() : "row " + row(); });
    }
  }
}

} // namespace simdgray::cli
