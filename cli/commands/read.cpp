// `read`: a stream of packets, as a schema describes it, to CSV or .npy.
#include "commands.hpp"
#include "common/stream_end.hpp"
#include "convert/dump_lines.hpp"
#include "convert/number_lines.hpp"
#include "convert/packet_table.hpp"
#include "convert/raw_input.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/read_ahead.hpp"

#include <deque>

namespace simdgray::cli {
namespace {

// "the record at offset 8, after 2 of its bytes"
std::string describe_cut(const PacketTable &table, std::uint64_t skip) {
  const reader &packets = table.stream();
  const simdgray_stream stream = packets.describe();
  const std::string offset = " at offset " + std::to_string(skip + stream.cut_offset);
  if (stream.cut != SIMDGRAY_CUT_RECORD) {
    return (stream.cut == SIMDGRAY_CUT_HEADER ? "the header" : "the stated length of the frame") +
           offset;
  }
  const std::size_t bits = packets.pending();
  return (table.has_channels() ? "the scan" : "the record") + offset + ", after " +
         (bits % 8 == 0 ? std::to_string(bits / 8) + " of its bytes"
                        : std::to_string(bits) + " of its bits");
}

// Fails, unless the options say to keep going.
void report_cut(const Options &options, const std::string &what, Outcome &outcome) {
  if (!options.keep_going) {
    throw Failure(what + "; --keep-going keeps the rows before it");
  }
  report(what);
  outcome.flagged = true;
}

// Accounts for the bytes that gave no record, of `size` in all. `place_of` names where one lies.
Outcome end_stream(const Options &options, const std::string &source, PacketTable &table,
                   std::uint64_t size, auto place_of) {
  Outcome outcome = table.finish();
  const reader &packets = table.stream();
  const common::StreamEnd end = common::judge_end(packets, size);
  if (end.skipped != 0) {
    const std::string what = "skipped " + counted(end.skipped, "byte") +
                             " at which no frame or record begins, the first at " +
                             place_of(end.first_skipped);
    if (packets.describe().records == 0 && packets.skipped() != 0) {
      throw Failure(source + ": found no record, and " + what +
                    "; is the schema that of this stream?");
    }
    report(source + ": warning: " + what);
  }
  if (end.lacks_records) {
    report(source + ": warning: the last frame, at offset " +
           std::to_string(options.skip.value_or(0) + end.cut_offset) + ", is cut short");
  }
  if (end.cut != SIMDGRAY_CUT_NONE) {
    report_cut(options, source + ": ends inside " + describe_cut(table, options.skip.value_or(0)),
               outcome);
  }
  return outcome;
}

Outcome read_raw(const Options &options, const Streams &streams, PacketTable &table) {
  skip_header(options, streams.source);
  ChunkReader chunks(streams.source, 1);
  std::uint64_t size = 0;
  for (Chunk chunk; (chunk = chunks.next()).items != 0; size += chunk.items) {
    const std::string_view bytes(chunk.bytes.data(), chunk.items);
    if (size == 0) {
      refuse_unless_raw(options, streams.source, bytes);
    }
    table.read(bytes);
    table.flush();
  }
  return end_stream(options, streams.source.name(), table, size, [&](std::uint64_t offset) {
    return "offset " + std::to_string(options.skip.value_or(0) + offset);
  });
}

// The lines that the latest bytes came from, as far back as a reader may hold any.
class RecentLines {
public:
  void add(std::uint64_t line, std::uint64_t offset) {
    constexpr std::uint64_t most_held = 4096;
    starts_.emplace_back(offset, line);
    while (starts_.size() > 1 && starts_[1].first + most_held <= offset) {
      starts_.pop_front();
    }
  }

  [[nodiscard]] std::string place_of(std::uint64_t offset) const {
    const auto after = std::ranges::upper_bound(starts_, offset, {}, &Start::first);
    return "line " + std::to_string((after == starts_.begin() ? after : after - 1)->second) +
           " (offset " + std::to_string(offset) + ")";
  }

private:
  using Start = std::pair<std::uint64_t, std::uint64_t>; // offset, line
  std::deque<Start> starts_;
};

Outcome read_dumped(const Options &options, const Streams &streams, PacketTable &table,
                    PassedOver &passed_over) {
  const reader &packets = table.stream();
  const bool line_is_frame = (packets.describe().flags & SIMDGRAY_OPEN_FRAMES) != 0;
  std::uint64_t size = 0;
  std::uint64_t cut_datagrams = 0;
  std::uint64_t first_cut_line = 0;
  RecentLines lines;
  const auto take = [&](std::string_view bytes, std::uint64_t line) {
    if (packets.skipped() == 0) { // else those around the first skipped byte are to stay
      lines.add(line, size);
    }
    size += bytes.size();
    table.read(bytes, [line](std::uint64_t /*record*/) { return line; });
    if (line_is_frame && table.end_frame() && cut_datagrams++ == 0) {
      first_cut_line = line;
    }
  };
  read_dump(streams.source, passed_over, take, [&] { table.flush(); });
  if (cut_datagrams != 0) {
    report(streams.source.name() + ": warning: " + counted(cut_datagrams, "datagram") +
           " cut short inside a header or a record, the first at line " +
           std::to_string(first_cut_line));
  }
  passed_over.warn(streams.source.name(), size != 0, streams.in_place);
  return end_stream(options, streams.source.name(), table, size,
                    [&](std::uint64_t offset) { return lines.place_of(offset); });
}

Outcome read_lines(const Options &options, const Streams &streams, PacketTable &table,
                   PassedOver &passed_over) {
  const std::size_t channels = table.stream().channels();
  std::uint64_t records = 0;        // in whole scans
  std::vector<std::uint64_t> lines; // of the records after those
  read_numbers(streams.source, options.from, table.stream().describe(), passed_over,
               [&](std::string_view bytes, std::span<const std::uint64_t> their_lines) {
                 lines.insert(lines.end(), their_lines.begin(), their_lines.end());
                 table.read(bytes, [&](std::uint64_t record) {
                   return lines[static_cast<std::size_t>(record - records)];
                 });
                 table.flush();
                 const std::size_t whole = lines.size() / channels * channels;
                 lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(whole));
                 records += whole;
               });
  passed_over.warn(streams.source.name(), records != 0 || !lines.empty(), streams.in_place);
  Outcome outcome = table.finish();
  if (!lines.empty()) {
    report_cut(options,
               streams.source.name() + ": ends inside the scan at line " +
                   std::to_string(lines.front()) + ", after " + std::to_string(lines.size()) +
                   " of its " + std::to_string(channels) + " records",
               outcome);
  }
  return outcome;
}

} // namespace

Outcome read_packets(const Options &options, const Streams &streams) {
  PacketTable table(options, streams);
  if (options.from == Format::raw) {
    return read_raw(options, streams, table);
  }
  PassedOver passed_over;
  return (options.dump ? read_dumped : read_lines)(options, streams, table, passed_over);
}

} // namespace simdgray::cli
