// `decode` and `encode` for raw records or values.
#include "commands.hpp"
#include "convert/fault_log.hpp"
#include "convert/raw_input.hpp"
#include "convert/record_converter.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/read_ahead.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace simdgray::cli {
namespace {

// Prints one number a line.
class LinePrinter {
public:
  LinePrinter(const Options &options, const RecordConverter &converter)
      : options_(options), item_(converter.output_item()), size_(converter.output_size()),
        width_(converter.output_width()) {}

  // The text lasts until the next call.
  std::string_view print(std::string_view items) {
    text_.clear();
    if (options_.scale) {
      for (std::size_t at = 0; at < items.size(); at += size_) {
        options_.scale->print(text_, item_.get(&items[at]), '.');
        text_.append('\n');
      }
      return text_.view();
    }
    char *const to = text_.room_for(items.size() / size_ * (8 * size_ + 2) + longest_number);
    printed_ += items.size() / size_;
    const bool table_pays = options_.to == Format::dec && size_ <= 2 && printed_ > item_.mask;
    text_.ends_at(table_pays ? copy_lines(to, items) : print_lines(to, items));
    return text_.view();
  }

private:
  using Line = std::array<char, 8>; // the last byte is its length

  // These work on copies of the members, which the stores of characters could alias.
  char *print_lines(char *to, std::string_view items) const {
    const auto [format, item, size, width] = std::tuple(options_.to, item_, size_, width_);
    for (std::size_t at = 0; at < items.size(); at += size) {
      to = print_number(to, item.get(&items[at]), format, width);
      *to++ = '\n';
    }
    return to;
  }

  char *copy_lines(char *to, std::string_view items) {
    for (std::uint64_t bits = lines_.size(); bits <= item_.mask; ++bits) {
      char item[sizeof bits];
      char line[longest_number] = {};
      NumberItem::put({.magnitude = bits}, item);
      line[7] = static_cast<char>(print_lines(line, {item, size_}) - line);
      std::memcpy(&lines_.emplace_back(), line, sizeof(Line));
    }
    const auto [lines, item, size] = std::tuple(lines_.data(), NumberItem{item_.mask, 0}, size_);
    for (const char *at = items.data(); at != items.data() + items.size(); at += size) {
      const Line &line = lines[item.get(at).magnitude];
      const auto length = static_cast<unsigned char>(line.back());
      std::memcpy(to, &line, sizeof line);
      to += length;
    }
    return to;
  }

  const Options &options_;
  NumberItem item_;
  std::size_t size_;
  std::size_t width_;
  std::uint64_t printed_ = 0;
  std::vector<Line> lines_; // for every value of a narrow type
  TextBuffer text_;
};

} // namespace

Outcome convert_raw(const Options &options, const Streams &streams) {
  Source &source = streams.source;
  RecordConverter converter(options);
  FaultLog log(streams.faults, "record,offset");
  const std::size_t size = converter.input_size();
  if (streams.npy != nullptr) {
    streams.npy->begin(converter.output_npy_type(), converter.output_size());
  }
  skip_header(options, source);

  std::uint64_t done = 0;
  const auto offset_of = [&](std::uint64_t record) {
    return std::to_string(options.skip.value_or(0) + record * size);
  };
  LinePrinter printer(options, converter);
  const auto name_of = [&](std::uint64_t record) {
    return "record " + std::to_string(record) + " (offset " + offset_of(record) + ")";
  };
  Warning stray_bits;
  const auto convert = [&](char *input, std::size_t count) {
    if (const auto stray =
            stray_bits.given() ? std::nullopt : converter.find_stray_bits(input, count)) {
      stray_bits.give(source.name() + ": ", name_of(done + *stray) + has_stray_bits);
    }
    const std::string_view items = converter.convert(input, count);
    for (std::size_t i = converter.first_fault(); i < count; ++i) {
      if (const unsigned faults = converter.faults_of(i)) {
        log.add(
            faults, [&] { return std::to_string(done + i) + "," + offset_of(done + i); },
            [&] { return name_of(done + i); });
      }
    }
    done += count;
    streams.sink.write(options.to == Format::raw ? items : printer.print(items));
    log.flush();
  };

  ChunkReader reader(source, size);
  Chunk chunk = reader.next();
  refuse_unless_raw(options, source, {chunk.bytes.data(), chunk.bytes.size()});
  for (const std::size_t batch = converter.batch_size(); chunk.items != 0; chunk = reader.next()) {
    for (std::size_t first = 0; first < chunk.items; first += batch) {
      convert(&chunk.bytes[first * size], std::min(batch, chunk.items - first));
    }
  }
  std::size_t held = chunk.bytes.size();
  if (held != 0 && options.command == Command::decode && converter.layout().count(held)) {
    convert(chunk.bytes.data(), 1); // the last record may end with its word
    held = 0;
  }
  const bool flagged = log.sum_up(source.name(), range_fault_means(options));
  if (held != 0) {
    throw Failure(source.name() + ": ends inside the record at offset " + offset_of(done) +
                  ", after " + std::to_string(held) + " of its " + std::to_string(size) + " bytes");
  }
  return {done != 0, flagged};
}

} // namespace simdgray::cli
