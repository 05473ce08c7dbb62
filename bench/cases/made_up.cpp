// The race: formats that nobody chose, read and written, in the cache and in memory.
#include "made_up.hpp"

#include <simdgray/simdgray.hpp>

namespace {

std::string schema_of(const MadeUp &format) {
  std::string text = "record " + std::to_string(format.bytes) +
                     (format.big_endian ? " bytes big-endian" : " bytes");
  if (format.type.width != 0) {
    text += "; keep " + text_of(format.type) + (format.keeps_equal ? " = " : " != ") +
            std::to_string(format.type_operand);
  }
  for (std::size_t k = 0; k < format.field_count; ++k) {
    text += (k < format.gray_count ? "; gray c" : "; plain c") + std::to_string(k) + " " +
            text_of(format.fields[k]);
  }
  return text;
}

// At least nine in ten are kept.
Input records_of(const MadeUp &format, std::size_t n) {
  return adapted(n * format.bytes, [=](std::uint8_t *records) {
    std::minstd_rand random(2);
    const unsigned below_type = 8 - format.type.width;
    for (std::size_t i = 0; i < n && format.type.width != 0; ++i) {
      std::uint8_t &top = records[i * format.bytes + format.byte_of(format.type.low)];
      top = random() % 10 != 0 ? static_cast<std::uint8_t>(format.kept_type() << below_type |
                                                           top % (1U << below_type))
                               : top;
    }
  });
}

// All values are in range.
Input columns_of(const MadeUp &format, std::size_t n, std::size_t pitch) {
  return adapted(format.field_count * pitch, [=](std::uint8_t *columns) {
    for (std::size_t k = 0; k < format.field_count; ++k) {
      const std::size_t size = value_bytes(format.fields[k]);
      const std::uint64_t mask = (std::uint64_t{1} << format.fields[k].width) - 1;
      for (std::size_t at = 0; at < n * size; ++at) {
        columns[k * pitch + at] &= static_cast<std::uint8_t>(mask >> 8 * (at & (size - 1)));
      }
    }
  });
}

void enter_writing(const Peers &peers, std::size_t number, const std::string &name, std::size_t n,
                   std::size_t size_class) {
  const MadeUp format(RACE_SEED, number);
  const auto writer = std::make_shared<simdgray::writer>(schema_of(format));
  const std::size_t pitch = pitch_for(n * value_bytes(format.fields[0]));
  const Input input = columns_of(format, n, pitch);
  std::vector<const void *> columns(format.field_count);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    columns[k] = static_cast<const std::uint8_t *>(input.records) + k * pitch;
  }
  const std::span out(output_buffer(), writer->size(n));
  Contest contest("records/write-" + name + "/" + std::to_string(out.size()) + "/" +
                      std::to_string(size_class),
                  out.size(), out);
  contest.prepare = [=] { input.prepare(n); };
  add_ours(contest, size_class, [=] {
    simdgray_write(writer->get(), columns.data(), n, out.data(), out.size(), nullptr);
  });
  for (const Peer *const peer : peers) {
    add_ways(contest, *peer, peer->made_up[number].write, [=](SchemaLoop loop) {
      return [=, in = input.records] { benchmark::DoNotOptimize(loop(in, out.data(), pitch, n)); };
    });
  }
  contest.enter(rounds_for(size_class));
}

} // namespace

void enter_cases(const Peers &peers) {
  enter_frames(peers);
  for (std::size_t number = 0; number < made_up_count; ++number) {
    const MadeUp format(RACE_SEED, number);
    const std::string name = "made-up-" + std::to_string(number);
    benchmark::AddCustomContext(name, schema_of(format));
    std::size_t both_sides = format.bytes;
    for (const BitRange field : std::span(format.fields).first(format.field_count)) {
      both_sides += value_bytes(field);
    }
    for (const std::size_t size_class : format_counts) {
      const std::size_t n =
          size_class == format_counts[0] ? size_class : moved_in_memory / both_sides / kib * kib;
      enter_schema(peers,
                   {name, schema_of(format), records_of(format, n), n * format.bytes, size_class, n,
                    moving_loops},
                   [number](const Peer &peer) { return peer.made_up[number].read; });
      enter_writing(peers, number, name, n, size_class);
    }
  }
}
