// `decode` and `encode` for raw records or values.
#include "commands.hpp"
#include "fault_log.hpp"
#include "io/failure.hpp"
#include "io/read_ahead.hpp"
#include "raw_input.hpp"
#include "record_converter.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// One number a line.
void print_items(TextBuffer &text, const Options &options, const RecordConverter &converter, std::string_view items) {
  const std::size_t size = converter.output_size();
  if (options.scale) {
    for (std::size_t at = 0; at < items.size(); at += size) {
      options.scale->print(text, converter.output_item().get(&items[at]), '.');
      text.append('\n');
    }
    return;
  }
  // Copies, which the stores of characters cannot alias.
  const Format format = options.to;
  const std::size_t width = converter.output_width();
  const NumberItem item = converter.output_item();
  char *to = text.room_for(items.size() / size * (8 * size + 2) + longest_number);
  for (std::size_t at = 0; at < items.size(); at += size) {
    to = print_number(to, item.get(&items[at]), format, width);
    *to++ = '\n';
  }
  text.ends_at(to);
}

} // namespace

bool convert_raw(const Options &options, const Streams &streams) {
  Source &source = streams.source;
  RecordConverter converter(options);
  FaultLog log(streams.faults, "record,offset");
  const std::size_t size = converter.input_size();
  skip_header(options, source);

  std::uint64_t done = 0;
  const auto offset_of = [&](std::uint64_t record) {
    return std::to_string(options.skip.value_or(0) + record * size);
  };
  TextBuffer text;
  const auto convert = [&](char *input, std::size_t count) {
    std::string_view items = converter.convert(input, count);
    for (std::size_t i = converter.first_fault(); i < count; ++i) {
      if (const unsigned faults = converter.faults_of(i)) {
        log.add(faults, [&] { return std::to_string(done + i) + "," + offset_of(done + i); },
                [&] { return "record " + std::to_string(done + i) + " (offset " + offset_of(done + i) + ")"; });
      }
    }
    done += count;
    if (options.to != Format::raw) {
      text.clear();
      print_items(text, options, converter, items);
      items = text.view();
    }
    streams.sink.write(items);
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
  return flagged;
}

} // namespace simdgray::cli
