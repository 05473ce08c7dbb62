#include "packet_table.hpp"

#include "cell_names.hpp"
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
      has_channels_(common::parsed(options.schema).channels != 0),
      log_(streams.faults, std::string(has_channels_ ? "row,channel," : "row,") +
                               (options.from == Format::raw ? "record" : "line")) {
  if (streams.faults != nullptr || options.from != Format::raw) {
    numberer_ = reader_for(options, numbering_schema(options.schema));
  }
  add_columns();
  constexpr std::size_t most_in_byte = 8;
  const std::size_t lines =
      std::max(batch_bytes / line_bytes_, most_in_byte / reader_.channels() + 1);
  capacity_ = lines * reader_.channels();
  each_.resize(capacity_);
  numbers_.resize(numberer_ ? lines : 0);
  for (Column &column : columns_) {
    column.storage.resize(lines * column.cells * column.size / 8 + 1);
    outputs_.push_back(column.storage.data());
  }
}

void PacketTable::add_columns() {
  std::string names;
  std::string fields;
  for (std::size_t i = 0; i < reader_.columns(); ++i) {
    const std::string name = reader_.name(i);
    const simdgray_type type = reader_.type(i);
    const bool has_shape = has_channels_ && !reader_.per_scan(i);
    const std::size_t cells = has_shape ? reader_.channels() : 1;
    for (const std::string &cell : cell_names(reader_, i, has_channels_)) {
      names += cell + ',';
    }
    fields +=
        "('" + name + "', " +
        npy_type(size_of(type), type >= SIMDGRAY_I8, std::endian::native == std::endian::big) +
        (has_shape ? ", (" + std::to_string(cells) + ",)), " : "), ");
    columns_.push_back({{}, size_of(type), cells, printers[type]});
    line_bytes_ += cells * size_of(type);
    line_cells_ += cells;
  }
  names.back() = '\n';
  streams_.npy != nullptr ? streams_.npy->begin("[" + fields + "]", line_bytes_)
                          : out_.append(names);
}

void PacketTable::read(std::string_view bytes, const LineOf &line_of) {
  for (std::size_t size = bytes.size(); !bytes.empty(); bytes.remove_prefix(size)) {
    size = std::min(size, bytes.size());
    while (reader_.capacity(size) > capacity_) {
      size /= 2;
    }
    std::size_t rows = 0;
    if (numberer_) {
      std::ignore = numberer_->read(bytes.substr(0, size), std::tie(numbers_), rows);
    }
    faults found{.count = 0, .first = 0, .each = each_.data()};
    if (reader_.read(bytes.substr(0, size), outputs_, capacity_, rows, &found) == SIMDGRAY_FAULTY) {
      log(found.first, rows, line_of);
    }
    const std::size_t lines = rows / reader_.channels();
    streams_.npy != nullptr ? interleave(lines) : print(lines);
    lines_ += lines;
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
  return {lines_ != 0, log_.sum_up(streams_.source.name())};
}

void PacketTable::print(std::size_t lines) {
  for (std::size_t line = 0; line < lines; ++line) {
    char *to = out_.room_for(line_cells_ * longest_number);
    for (const Column &column : columns_) {
      for (std::size_t i = line * column.cells, end = i + column.cells; i != end; ++i) {
        to = column.print(to, column.storage.data(), i);
        *to++ = ',';
      }
    }
    to[-1] = '\n';
    out_.ends_at(to);
  }
}

void PacketTable::interleave(std::size_t lines) {
  constexpr decltype(&spread<1>) by_size[] = {spread<1>, spread<2>, spread<4>, spread<8>};
  char *const first = out_.room_for(lines * line_bytes_ + line_bytes_);
  char *to = first;
  for (const Column &column : columns_) {
    const auto *const from = reinterpret_cast<const char *>(column.storage.data());
    const std::size_t bytes = column.cells * column.size;
    if (column.cells == 1) {
      by_size[std::countr_zero(bytes)](to, line_bytes_, from, lines);
    }
    for (std::size_t line = 0; column.cells != 1 && line < lines; ++line) {
      std::memcpy(to + line * line_bytes_, from + line * bytes, bytes);
    }
    to += bytes;
  }
  out_.ends_at(first + lines * line_bytes_);
}

void PacketTable::log(std::size_t first, std::size_t rows, const LineOf &line_of) {
  const std::size_t channels = reader_.channels();
  for (std::size_t i = first; i < rows; ++i) {
    const auto row = [&](const char *before_channel) {
      return std::to_string(lines_ + i / channels) +
             (has_channels_ ? before_channel + std::to_string(i % channels) : "");
    };
    const auto origin = [&] {
      const std::uint64_t record = numbers_[i / channels] * channels + i % channels;
      return std::to_string(line_of ? line_of(record) : record);
    };
    if (each_[i] != 0) {
      log_.add(
          each_[i], [&] { return row(",") + "," + origin(); },
          [&] { return line_of ? "line " + origin() : "row " + row(", channel "); });
    }
  }
}

} // namespace simdgray::cli
