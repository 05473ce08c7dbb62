// Skips a file's header, and refuses text and containers where raw input was only assumed.
#include "raw_input.hpp"

#include "common/containers.hpp"
#include "io/failure.hpp"
#include "io/npy.hpp"
#include "text/encoding.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

std::string way_out(const common::Container &container, std::string_view start, Command command) {
  if (container.signature == common::npy_signature) {
    const std::uint64_t size = npy_header_size(start);
    return (command == Command::bench ? "tail -c +" + std::to_string(size + 1)
                                      : "--skip " + std::to_string(size)) +
           " " + container.to_bytes;
  }
  const char *const from_hex = command == Command::read
                                   ? " | simdgray read --from dump --schema SCHEMA"
                               : command == Command::inspect ? " | simdgray inspect --from dump"
                                                             : " | xxd -r -p";
  return container.to_bytes + std::string(container.name == common::pcap_name ? from_hex : "");
}

} // namespace

std::string read_up_to(Source &source, std::size_t size) {
  std::string bytes;
  for (std::size_t count = 1; count != 0 && bytes.size() < size;) {
    const std::size_t held = bytes.size();
    bytes.resize(std::min(size, held + chunk_bytes));
    count = source.read(std::span(bytes).subspan(held));
    bytes.resize(held + count);
  }
  return bytes;
}

void skip_header(const Options &options, Source &source) {
  const std::uint64_t bytes = options.skip.value_or(0);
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

void refuse_unless_raw(const Options &options, const Source &source, std::string_view start) {
  if (!options.from_assumed) {
    return;
  }
  const bool has_from = options.command != Command::bench;
  if (const auto *const container = options.skip ? nullptr : common::find_container(start)) {
    throw Failure(source.name() + ": this is " + container->name + "; " +
                  way_out(*container, start, options.command) +
                  (has_from ? "; --from raw reads it as it is" : ""));
  }
  if (looks_like_text(start)) {
    const char *const advice =
        !has_from                             ? "xxd -r -p makes bytes of hexadecimal"
        : options.command == Command::inspect ? "give --from dump for bytes in hexadecimal"
        : options.command == Command::read    ? "give --from dump, dec, hex or bin"
                                              : "give --from dec, hex or bin";
    throw Failure(source.name() + ", line 1: this looks like text, but raw was assumed; " + advice +
                  (has_from ? ", or --from raw if it is raw" : ""));
  }
}

} // namespace simdgray::cli
