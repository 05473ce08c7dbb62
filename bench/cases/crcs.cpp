// An ADC's frames with a CRC, in memory. The peer has libdeflate work out the CRC-32 of each frame,
// and reads or writes them with a schema that has none.
#include "cases.hpp"

#include <simdgray/simdgray.hpp>

#include <libdeflate.h>

#include <cstring>

namespace {

constexpr std::size_t stream_bytes = 192 * mib;
constexpr std::size_t header_bytes = 4;
constexpr std::size_t crc_bytes = 4;
constexpr const char *crc_32 =
    "crc t31:0 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF reflected";
constexpr const char *crc_16 = "crc t15:0 poly 0x11021 init 0xFFFF";

struct Stream {
  Stream(std::size_t size, const std::string &crc)
      : frame_bytes(size), frames(stream_bytes / size),
        samples((size - header_bytes - crc_bytes) / 2),
        bare("frame " + std::to_string(size) + " offset 4 count " + std::to_string(samples) +
             "; record 2 bytes; sync h15:0 = 0xA55A; gray v 15:0;"),
        sealed(bare + crc) {}

  [[nodiscard]] std::size_t rows() const { return frames * samples; }
  [[nodiscard]] std::size_t bytes() const { return frames * frame_bytes; }

  // Of the random input.
  void write(simdgray::writer &writer, std::uint8_t *out) const {
    const void *const columns[] = {input_buffer()};
    std::ignore = writer.write(columns, rows(), std::span(out, bytes()));
  }

  // Calls visit(where a frame's CRC lies, what libdeflate makes of the frame).
  void for_each_crc(std::uint8_t *frame, auto visit) const {
    for (std::size_t i = 0; i < frames; ++i, frame += frame_bytes) {
      visit(frame + frame_bytes - crc_bytes, libdeflate_crc32(0, frame, frame_bytes - crc_bytes));
    }
  }

  std::size_t frame_bytes;
  std::size_t frames;
  std::size_t samples;
  std::string bare;
  std::string sealed;
};

void add_contestants(Contest &contest, const auto &ours, const auto &theirs, const auto &bare,
                     bool is_crc_32) {
  contest.add_backends(ours, "avx2");
  contest.add("libdeflate-native", theirs, {.converts = is_crc_32});
  if (simdgray_backend_supported("avx2") != 0) {
    contest.add("libdeflate-avx2", theirs, {.backend = "avx2", .converts = is_crc_32});
  }
  contest.add("simdgray:no-crc", bare, {.converts = false});
  contest.enter(7);
}

void enter_reading(const std::string &name, const Stream &stream) {
  std::uint8_t *const in = output_buffer() + largest_buffer / 2;
  const auto reading_by = [=](const std::string &schema) {
    return [=, reader = std::make_shared<simdgray::reader>(schema)] {
      void *const columns[] = {output_buffer()};
      std::size_t rows = 0;
      std::ignore = reader->read(std::span(in, stream.bytes()), columns, stream_bytes / 2, rows);
    };
  };
  Contest contest(name, stream.bytes(), {output_buffer(), 2 * stream.rows()});
  contest.prepare = [=, writer = std::make_shared<simdgray::writer>(stream.sealed)] {
    stream.write(*writer, in);
  };
  const auto bare = reading_by(stream.bare);
  const auto theirs = [=] {
    std::size_t wrong = 0;
    stream.for_each_crc(in, [&](const std::uint8_t *stored, std::uint32_t crc) {
      wrong += std::memcmp(stored, &crc, crc_bytes) != 0 ? 1U : 0U;
    });
    benchmark::DoNotOptimize(wrong);
    bare();
  };
  add_contestants(contest, reading_by(stream.sealed), theirs, bare, true);
}

void enter_writing(const std::string &name, const Stream &stream) {
  const auto writing_by = [=](const std::string &schema) {
    return [=, writer = std::make_shared<simdgray::writer>(schema)] {
      stream.write(*writer, output_buffer());
    };
  };
  Contest contest(name, stream.bytes(), {output_buffer(), stream.bytes()});
  const auto bare = writing_by(stream.bare);
  const auto theirs = [=] {
    bare();
    stream.for_each_crc(output_buffer(), [](std::uint8_t *stored, std::uint32_t crc) {
      std::memcpy(stored, &crc, crc_bytes);
    });
  };
  add_contestants(contest, writing_by(stream.sealed), theirs, bare,
                  std::endian::native == std::endian::little);
}

} // namespace

void enter_crcs() {
  for (const std::size_t size : {72U, 200U, 908U, 9000U}) {
    const std::string tail = std::to_string(size) + "/memory";
    enter_reading("crc/read-32/" + tail, {size, crc_32});
    enter_reading("crc/read-32-sync/" + tail, {size, std::string("sync ") + crc_32});
    enter_reading("crc/read-16/" + tail, {size, crc_16});
    enter_writing("crc/write-32/" + tail, {size, crc_32});
  }
}
