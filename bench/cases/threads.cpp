// A call on two threads, beside a pair of threads that each take half of the stream with a reader
// or a writer of their own. The pair shows what this host's memory and cores allow.
#include "cases.hpp"
#include "schema_contest.hpp"

#include <simdgray/simdgray.hpp>

#include <cstring>
#include <thread>

namespace {

constexpr std::size_t stream_bytes = 64 * mib;

std::uint8_t *stream_buffer() { return output_buffer() + largest_buffer - stream_bytes; }

// work(half, first, count) takes so many of the units, and may keep state for each half.
void enter_job(const std::string &name, std::size_t units, const std::function<void()> &prepare,
               const std::function<void(std::size_t, std::size_t, std::size_t)> &work) {
  Contest contest("threads/" + name + "/" + std::to_string(stream_bytes) + "/memory", stream_bytes,
                  {output_buffer(), 4 * stream_bytes});
  contest.prepare = prepare;
  const auto whole = [=] { work(0, 0, units); };
  const auto pair = [=] {
    std::thread other(work, 1, units / 2, units - units / 2);
    work(0, 0, units / 2);
    other.join();
  };
  contest.add("simdgray", whole, {.converts = false});
  contest.add("simdgray:2threads", whole, {.threads = 2, .converts = false});
  contest.add("pair", pair, {.converts = false});
  if (simdgray_backend_supported("avx2") != 0) {
    contest.add("simdgray:avx2", whole, {.backend = "avx2", .converts = false});
    contest.add("simdgray:avx2:2threads", whole,
                {.backend = "avx2", .threads = 2, .converts = false});
    contest.add("pair-avx2", pair, {.backend = "avx2", .converts = false});
  }
  contest.enter(9);
}

// The stream is random, but for the header with which each unit of so many bytes begins.
void enter_reading(const std::string &name, const std::string &schema, std::size_t unit,
                   const std::string &header) {
  const auto readers = std::make_shared<std::array<simdgray::reader, 2>>(
      std::array{simdgray::reader(schema), simdgray::reader(schema)});
  const auto prepare = [=] {
    std::memcpy(stream_buffer(), input_buffer(), stream_bytes);
    for (std::size_t at = 0; !header.empty() && at + unit <= stream_bytes; at += unit) {
      std::ranges::copy(header, stream_buffer() + at);
    }
  };
  enter_job(name, stream_bytes / unit, prepare,
            [=](std::size_t half, std::size_t first, std::size_t count) {
              simdgray::reader &reader = (*readers)[half];
              reader.reset();
              const std::size_t capacity = reader.capacity(count * unit);
              std::vector<void *> columns;
              for (std::uint8_t *next = output_buffer() + half * 3 * stream_bytes;
                   columns.size() < reader.columns();) {
                const std::size_t i = columns.size();
                columns.push_back(
                    std::exchange(next, next + pitch_for(reader.values(i, capacity) *
                                                         simdgray::size_of(reader.type(i)))));
              }
              std::size_t rows = 0;
              std::ignore = reader.read(std::span(stream_buffer() + first * unit, count * unit),
                                        columns, capacity, rows);
            });
}

// Each field fills its type, so random values fit.
void enter_writing(const std::string &name, const std::string &schema, std::size_t unit_rows) {
  const auto writers = std::make_shared<std::array<simdgray::writer, 2>>(
      std::array{simdgray::writer(schema), simdgray::writer(schema)});
  const std::size_t unit = writers->front().size(unit_rows);
  enter_job(
      name, stream_bytes / unit, [] {},
      [=](std::size_t half, std::size_t first, std::size_t count) {
        simdgray::writer &writer = (*writers)[half];
        std::vector<const void *> columns(writer.columns());
        for (std::size_t i = 0; i < columns.size(); ++i) {
          columns[i] = input_buffer() + i * pitch_for(stream_bytes) +
                       writer.values(i, first * unit_rows) * simdgray::size_of(writer.type(i));
        }
        std::ignore = writer.write(columns, count * unit_rows,
                                   std::span(output_buffer() + first * unit, count * unit));
      });
}

} // namespace

void enter_threads() {
  const std::string counted = "sync h15:0 = 0x4142; plain n h63:32 unwrap; gray v 13:0";
  enter_reading("long-frames",
                "frame 904 offset 8 count 512; record 14 bits; channels 512;" + counted, 904, "BA");
  enter_reading("short-frames",
                "frame 72 offset 8 count 32; record 2 bytes; channels 32;" + counted, 72, "BA");
  enter_reading(
      "chunks",
      "frame offset 8 length h47:32; sync h31:0 = 0x33585054; record 8 bytes; keep 63:60 != 0;"
      "plain x 59:53,46; plain y 52:47,45:44; gray toa 43:30; plain tot 29:20",
      8 + 0x2020, "TPX3  ");
  enter_reading("keep", "record 8 bytes; keep 63 = 1; gray t 45:30; plain a 15:0; plain b 29:14", 8,
                "");
  enter_reading("one-axis", "record 4 bytes; gray p 24:1 unwrap", 4, "");
  enter_reading("six-axes", "record 4 bytes; channels 6; gray p 24:1 unwrap", 24, "");
  enter_job(
      "track-records", stream_bytes / 4, [] {},
      [](std::size_t /*half*/, std::size_t first, std::size_t count) {
        const simdgray_layout layout = simdgray::layout{.bits = 24, .shift = 1};
        simdgray_tracker tracker{};
        simdgray_track_records(&layout, &tracker, input_buffer() + 4 * first, count,
                               reinterpret_cast<std::int64_t *>(output_buffer()) + first, nullptr);
      });
  enter_writing("write-records", "record 6 bytes big-endian; gray a 47:16; plain b 15:0", 1);
  enter_writing("write-frames",
                "frame 72 offset 8 count 32; record 2 bytes; channels 32; sync h15:0 = 1; plain n "
                "h63:32; gray v 15:0",
                32);
}
