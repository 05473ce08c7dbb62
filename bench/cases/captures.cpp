// Whole captures, with frames, sync or references, against the loops that people write for each.
#include "schema_contest.hpp"

namespace {

using Random = std::mt19937_64;
using Capture = std::vector<std::uint8_t>;

void append(Capture &bytes, std::uint64_t word, std::size_t size, bool big_endian = false) {
  for (std::size_t i = 0; i < size; ++i) {
    bytes.push_back(static_cast<std::uint8_t>(word >> (8 * (big_endian ? size - 1 - i : i))));
  }
}

Capture with_heartbeats(Random &random, std::size_t records) {
  Capture bytes;
  for (std::size_t i = 0; i < records; ++i) {
    const std::uint64_t type = i == 0 || random() % 100 == 0 ? 224 : random() % 224;
    append(bytes, type << 55 | random() >> 9, 8);
  }
  return bytes;
}

// Nine packets in ten are hits.
template <std::size_t Fewest, std::size_t Most>
Capture in_chunks(Random &random, std::size_t records) {
  Capture bytes;
  while (records != 0) {
    const std::size_t count =
        std::min<std::size_t>(records, Fewest + random() % (Most - Fewest + 1));
    append(bytes, std::uint64_t{8 * count} << 48 | random() % 4 << 32 | 0x33585054, 8);
    for (std::size_t i = 0; i < count; ++i, --records) {
      append(bytes, std::uint64_t{random() % 10 != 0 ? 11U : 6U} << 60 | random() >> 4, 8);
    }
  }
  return bytes;
}

// Chunks of 500 to 1,500 packets from either half of the chip, with a heartbeat in 100.
Capture timepix4_file(Random &random, std::size_t records) {
  Capture bytes;
  while (records != 0) {
    const std::size_t count = std::min<std::size_t>(records, 500 + random() % 1001);
    append(bytes, std::uint64_t{8 * count} << 48 | random() % 2 << 32 | 0x34585054, 8);
    const Capture packets = with_heartbeats(random, count);
    bytes.insert(bytes.end(), packets.begin(), packets.end());
    records -= count;
  }
  return bytes;
}

Capture with_markers(Random &random, std::size_t records) {
  Capture bytes;
  for (std::size_t i = 0; i < records; ++i) {
    const std::uint64_t word = random() & ~std::uint64_t{0x8000};
    // It begins with a marker of each chip.
    append(bytes, i < 32 ? i << 10 : random() % 10 == 0 ? word : word | 0x8000, 6, true);
  }
  return bytes;
}

Capture serial_line(Random &random, std::size_t records) {
  Capture bytes;
  for (std::size_t i = 0; i < records; ++i) {
    append(bytes, 0xAA000055 | (random() & 0xFFFF00), 4, true);
  }
  return bytes;
}

} // namespace

void enter_captures(const Peers &peers) {
  const auto enter = [&](const char *name, SchemaWays CaptureLoops::*theirs, auto make,
                         const std::string &schema) {
    for (const std::size_t n : format_counts) {
      Random random(2);
      Capture made = make(random, n);
      const std::size_t size = made.size();
      made.resize(size + sizeof(std::uint64_t)); // some peers read a word at each record
      const auto bytes = std::make_shared<Capture>(std::move(made));
      enter_schema(peers, {name, schema, {bytes->data(), [bytes](std::size_t) {}}, size, n, size},
                   [theirs](const Peer &peer) { return peer.captures.*theirs; });
    }
  };
  const char *const chunks =
      "record 8 bytes; frame offset 8 length h63:48; sync h31:0 = 0x33585054;"
      "keep 63:60 = 11; plain chip h39:32; gray toa 43:30; plain tot 29:20";
  enter("whole-times", &CaptureLoops::times, with_heartbeats,
        "record 8 bytes; keep 62:55 < 224; plain beat 47:0 from 62:55 = 224 hidden; gray t 45:30 "
        "near beat");
  enter("timepix4-file", &CaptureLoops::timepix4, timepix4_file,
        contents(SIMDGRAY_EXAMPLES "/schemas/timepix4.schema"));
  enter("long-chunks", &CaptureLoops::chunks, in_chunks<500, 1500>, chunks);
  enter("short-chunks", &CaptureLoops::chunks, in_chunks<1, 2>, chunks);
  enter("markers", &CaptureLoops::markers, with_markers,
        "record 6 bytes big-endian; keep 15 = 1; plain chip 42:38; plain channel 13:8; plain adc "
        "37:28;"
        "plain tdc 7:0; gray bcid 27:16; plain marker 47:16,9:0 from 15 = 0 where 14:10 = 42:38");
  enter("serial", &CaptureLoops::serial, serial_line,
        "record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8");
}
