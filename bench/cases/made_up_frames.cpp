// The race of fixed frames with channels, read and written, in the cache and in memory.
#include "peers/made_up_frames.hpp"

#include "made_up.hpp"

#include <simdgray/simdgray.hpp>

namespace {

std::string records_schema_of(const MadeUpFrame &format) {
  return "record " + std::to_string(format.record_bits) +
         (format.big_endian ? " bits big-endian" : " bits") + "; gray v " + text_of(format.sample) +
         (format.tracks ? " unwrap; check " + std::to_string(format.sample.low - 1) + " = 0" : "");
}

std::string schema_of(const MadeUpFrame &format) {
  std::string text = records_schema_of(format) + "; channels " + std::to_string(format.channels) +
                     "; frame " + std::to_string(format.bytes()) + " offset " +
                     std::to_string(format.header_bytes) + " count " +
                     std::to_string(format.count());
  for (std::size_t k = 0; k < format.field_count; ++k) {
    text += "; plain f" + std::to_string(k) + " h" + text_of(format.fields[k]);
  }
  return text;
}

// Each axis trembles about its zero, and after the first frame one reading in 1,000 is faulty.
void put_axes(const MadeUpFrame &format, std::uint8_t *frames, std::size_t count) {
  constexpr std::size_t period = 4096; // frames, after which the same ones come again
  std::minstd_rand random(2);
  const auto put = [&](std::uint8_t *payload, std::size_t record, unsigned bit, bool is_set) {
    const std::size_t at =
        record * format.record_bits + (format.big_endian ? format.record_bits - 1 - bit : bit);
    const unsigned weight = 1U << (format.big_endian ? 7 - at % 8 : at % 8);
    payload[at / 8] =
        static_cast<std::uint8_t>(is_set ? payload[at / 8] | weight : payload[at / 8] & ~weight);
  };
  for (std::size_t k = 0; k < count; ++k) {
    std::uint8_t *const frame = frames + k * format.bytes();
    if (k >= period) {
      std::memcpy(frame, frame - period * format.bytes(), format.bytes());
      continue;
    }
    for (std::size_t i = 0; i < format.count(); ++i) {
      const std::uint64_t position = std::uint64_t{random() % 41} - 20;
      const std::uint64_t reading = position % (std::uint64_t{1} << format.sample.width);
      for (unsigned bit = 0; bit < format.sample.width; ++bit) {
        put(frame + format.header_bytes, i, format.sample.low + bit,
            (simdgray_to_gray(reading) >> bit & 1) != 0);
      }
      put(frame + format.header_bytes, i, format.sample.low - 1, k != 0 && random() % 1000 == 0);
    }
  }
}

// The rival is the library itself, which writes the same records without headers. All values are 0.
void enter_writing(const MadeUpFrame &format, const std::string &name, std::size_t frames,
                   std::size_t size_class) {
  const auto framed = std::make_shared<simdgray::writer>(schema_of(format));
  const auto flat = std::make_shared<simdgray::writer>(records_schema_of(format));
  const std::size_t rows = frames * format.count();
  std::vector<std::size_t> starts{0};
  for (std::size_t k = 0; k < framed->columns(); ++k) {
    starts.push_back(starts.back() +
                     pitch_for(framed->values(k, rows) * simdgray::size_of(framed->type(k))));
  }
  const Input input =
      adapted(0, [size = starts.back()](std::uint8_t *all) { std::memset(all, 0, size); });
  std::vector<const void *> columns(framed->columns());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    columns[k] = static_cast<const std::uint8_t *>(input.records) + starts[k];
  }
  const std::span out(output_buffer(), framed->size(rows));
  Contest contest("records/write-" + name + "/" + std::to_string(out.size()) + "/" +
                      std::to_string(size_class),
                  out.size(), out);
  contest.prepare = [=] { input.prepare(rows); };
  const auto work_of = [=](const std::shared_ptr<simdgray::writer> &writer) {
    return [=] {
      simdgray_write(writer->get(), columns.data(), rows, out.data(), out.size(), nullptr);
    };
  };
  add_ours(contest, size_class, work_of(framed));
  contest.add("flat", work_of(flat), {.converts = false});
  if (simdgray_backend_supported("avx2") != 0) {
    contest.add("flat-avx2", work_of(flat), {.backend = "avx2", .converts = false});
  }
  contest.enter(rounds_for(size_class));
}

} // namespace

void enter_frames(const Peers &peers) {
  for (std::size_t number = 0; number < made_up_count; ++number) {
    const MadeUpFrame format(RACE_SEED, number);
    const std::string name = "frame-" + std::to_string(number);
    benchmark::AddCustomContext(name, schema_of(format));
    std::size_t both_sides =
        format.bytes() + format.count() * (format.tracks ? 8 : value_bytes(format.sample));
    for (const BitRange field : std::span(format.fields).first(format.field_count)) {
      both_sides += format.scans * value_bytes(field);
    }
    for (const std::size_t size_class : format_counts) {
      const std::size_t frames = size_class == format_counts[0] ? size_class / format.count()
                                                                : moved_in_memory / both_sides;
      const std::size_t bytes = frames * format.bytes();
      const Input input = !format.tracks ? Input() : adapted(bytes, [=](std::uint8_t *records) {
        put_axes(format, records, frames);
      });
      enter_schema(peers,
                   {name, schema_of(format), input, bytes, size_class, frames * format.count(),
                    moving_loops},
                   [number](const Peer &peer) { return peer.made_up[number].frames; });
      enter_writing(format, name, frames, size_class);
    }
  }
}
