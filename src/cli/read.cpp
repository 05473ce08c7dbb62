// `read`: a stream of packets, as a schema describes it, to CSV or .npy.
#include "commands.hpp"
#include "fault_log.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/read_ahead.hpp"
#include "raw_input.hpp"
#include "record_lines.hpp"
#include "text/number_printing.hpp"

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

class PacketReader {
public:
  PacketReader(const Options &options, const Streams &streams, const std::string &schema)
      : streams_(streams), reader_(schema.c_str()), shown_(reader_.columns()),
        log_(streams.faults, options.from == Format::raw ? "row,record" : "row,line") {
    // A further column tells which record a flagged row was, unless the schema is at its limits.
    if (streams.faults != nullptr || options.from != Format::raw) {
      if (reader numbered((schema + "\nindex simdgray_record").c_str()); numbered) {
        reader_ = std::move(numbered);
      }
    }
    std::string fields;
    for (std::size_t i = 0; i < shown_; ++i) {
      const std::string name = reader_.name(i);
      const simdgray_type type = reader_.type(i);
      fields +=
          "('" + name + "', " +
          npy_type(size_of(type), type >= SIMDGRAY_I8, std::endian::native == std::endian::big) +
          "), ";
      printers_.push_back(printers[type]);
      row_bytes_ += size_of(type);
      text_.append(name + (i + 1 < shown_ ? "," : "\n"));
    }
    capacity_ = batch_bytes / row_bytes_;
    each_.resize(capacity_);
    for (std::size_t i = 0; i < reader_.columns(); ++i) {
      columns_.push_back(
          storage_.emplace_back(capacity_ * size_of(reader_.type(i)) / 8 + 1).data());
    }
    if (streams.npy != nullptr) {
      text_.clear();
      streams.npy->begin("[" + fields + "]", row_bytes_);
    }
  }

  // `lines` has the line of each record, if they came as text.
  void read(std::string_view bytes, std::span<const std::uint64_t> lines = {}) {
    const std::uint64_t first_record = records_;
    for (std::size_t size = bytes.size(); !bytes.empty(); bytes.remove_prefix(size)) {
      size = std::min(size, bytes.size());
      while (reader_.capacity(size) > capacity_) {
        size /= 2;
      }
      records_ += reader_.capacity(size);
      std::size_t rows = 0;
      faults found{.count = 0, .first = 0, .each = each_.data()};
      if (reader_.read(bytes.substr(0, size), columns_, capacity_, rows, &found) ==
          SIMDGRAY_FAULTY) {
        log(found.first, rows, lines, first_record);
      }
      streams_.npy != nullptr ? interleave(rows) : print(rows);
      rows_ += rows;
    }
    log_.flush();
  }

  [[nodiscard]] std::size_t pending_bits() const { return reader_.pending(); }

  [[nodiscard]] bool has_records() const { return records_ != 0; }

  Outcome finish() {
    print(0);
    return {rows_ != 0, log_.sum_up(streams_.source.name())};
  }

private:
  void interleave(std::size_t rows) {
    constexpr decltype(&spread<1>) by_size[] = {spread<1>, spread<2>, spread<4>, spread<8>};
    char *const first = text_.room_for(rows * row_bytes_);
    for (std::size_t i = 0, offset = 0; i < shown_; ++i) {
      const std::size_t size = size_of(reader_.type(i));
      by_size[std::countr_zero(size)](first + offset, row_bytes_, columns_[i], rows);
      offset += size;
    }
    streams_.sink.write({first, rows * row_bytes_});
  }

  void print(std::size_t rows) {
    for (std::size_t row = 0; row < rows; ++row) {
      char *to = text_.room_for(shown_ * longest_number);
      for (std::size_t i = 0; i < shown_; ++i) {
        to = printers_[i](to, columns_[i], row);
        *to++ = ',';
      }
      to[-1] = '\n';
      text_.ends_at(to);
    }
    streams_.sink.write(text_.view());
    text_.clear();
  }

  void log(std::size_t first, std::size_t rows, std::span<const std::uint64_t> lines,
           std::uint64_t first_record) {
    const bool numbered = reader_.columns() > shown_;
    for (std::size_t i = first; i < rows; ++i) {
      const auto row = [&] { return std::to_string(rows_ + i); };
      const auto origin = [&] {
        const std::uint64_t record = storage_.back()[i];
        return std::to_string(
            lines.empty() ? record : lines[static_cast<std::size_t>(record - first_record)]);
      };
      if (each_[i] != 0) {
        log_.add(
            each_[i], [&] { return row() + "," + (numbered ? origin() : ""); },
            [&] { return numbered && !lines.empty() ? "line " + origin() : "row " + row(); });
      }
    }
  }

  const Streams &streams_;
  reader reader_;
  std::size_t shown_; // columns
  FaultLog log_;
  std::size_t capacity_;
  std::vector<std::vector<std::uint64_t>> storage_;
  std::vector<void *> columns_;
  std::vector<std::uint8_t> each_;
  std::vector<decltype(&print_value<int>)> printers_;
  std::size_t row_bytes_ = 0;
  TextBuffer text_;
  std::uint64_t records_ = 0;
  std::uint64_t rows_ = 0;
};

Outcome read_raw(const Options &options, const Streams &streams) {
  PacketReader packets(options, streams, options.schema);
  skip_header(options, streams.source);
  ChunkReader chunks(streams.source, 1);
  std::uint64_t size = 0;
  for (Chunk chunk; (chunk = chunks.next()).items != 0; size += chunk.items) {
    const std::string_view bytes(chunk.bytes.data(), chunk.items);
    if (size == 0) {
      refuse_unless_raw(options, streams.source, bytes);
    }
    packets.read(bytes);
  }
  const Outcome outcome = packets.finish();
  if (const std::size_t bits = packets.pending_bits(); bits >= 8) {
    throw Failure(streams.source.name() + ": ends inside the record at offset " +
                  std::to_string(options.skip.value_or(0) + size - (bits + 7) / 8) + ", after " +
                  (bits % 8 == 0 ? std::to_string(bits / 8) + " of its bytes"
                                 : std::to_string(bits) + " of its bits"));
  }
  return outcome;
}

Outcome read_lines(const Options &options, const Streams &streams) {
  RecordLines lines(options.schema, options.from, streams.source);
  PacketReader packets(options, streams, lines.schema());
  while (lines.next()) {
    packets.read(lines.bytes(), lines.lines());
  }
  lines.passed_over().warn(streams.source.name(), packets.has_records(), streams.in_place);
  return packets.finish();
}

} // namespace

Outcome read_packets(const Options &options, const Streams &streams) {
  return options.from == Format::raw ? read_raw(options, streams) : read_lines(options, streams);
}

} // namespace simdgray::cli
