// Converts raw records or values.
#include "chunks.hpp"
#include "commands.hpp"
#include "converter.hpp"
#include "failure.hpp"
#include "unicode.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

// Lines of printable characters, with a digit. A sensor that stays among the printable codes has
// no line breaks, and one that sweeps through them passes the control characters too.
bool looks_like_text(std::string_view start) {
  Transcoder transcoder;
  std::string text;
  transcoder.decode(start.substr(0, 4096), text);
  const auto count = [&](auto kind) {
    return static_cast<std::size_t>(
        std::ranges::count_if(text, [&](char c) { return kind(static_cast<unsigned char>(c)); }));
  };
  const auto is_break = [](unsigned c) { return c == '\n' || c == '\r'; };
  return count([&](unsigned c) { return (c < ' ' && c != '\t' && !is_break(c)) || c == 0x7F; }) ==
             0 &&
         count([](unsigned c) { return c >= 0x80; }) <= text.size() / 4 &&
         count([](unsigned c) { return c >= '0' && c <= '9'; }) != 0 && count(is_break) != 0;
}

void skip_header(Source &source, std::uint64_t bytes) {
  std::vector<char> buffer(static_cast<std::size_t>(std::min<std::uint64_t>(bytes, chunk_bytes)));
  for (std::uint64_t left = bytes; left != 0;) {
    const std::size_t count = source.read(std::span(buffer).first(
        static_cast<std::size_t>(std::min<std::uint64_t>(left, buffer.size()))));
    if (count == 0) {
      throw Failure(source.name() + ": ends at offset " + std::to_string(bytes - left) +
                    ", inside the header that --skip gives");
    }
    left -= count;
  }
}

} // namespace

bool convert_raw(const Options &options, Source &source, Sink &sink) {
  Converter converter(options);
  const std::size_t size = converter.input_size();
  skip_header(source, options.skip);

  std::uint64_t done = 0;
  const auto offset_of = [&](std::uint64_t record) {
    return std::to_string(options.skip + record * size);
  };
  const Converter::Locate locate = [&](std::size_t index) {
    return "record " + std::to_string(done + index) + " (offset " + offset_of(done + index) + ")";
  };
  std::string text;
  const auto convert = [&](char *input, std::size_t count) {
    const std::string_view items = converter.convert(input, count, locate);
    done += count;
    if (options.to == Format::raw) {
      sink.write(items);
      return;
    }
    for (std::size_t at = 0; at < items.size(); at += converter.output_size()) {
      append_number(text, converter.get_output(&items[at]), options.to, converter.output_width());
      text += '\n';
    }
    sink.write(text);
    text.clear();
  };

  ChunkReader reader(source, size);
  Chunk chunk = reader.next();
  if (options.from_assumed && looks_like_text({chunk.bytes.data(), chunk.bytes.size()})) {
    throw Failure(source.name() + ", line 1: this looks like text, but raw was assumed; give " +
                  "--from dec, hex or bin, or --from raw if it is raw");
  }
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
  const bool flagged = converter.report_faults(source.name());
  if (held != 0) {
    throw Failure(source.name() + ": ends inside the record at offset " + offset_of(done) +
                  ", after " + std::to_string(held) + " of its " + std::to_string(size) + " bytes");
  }
  return flagged;
}

} // namespace simdgray::cli
