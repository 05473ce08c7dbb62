// Sensor records, against a loop written for each layout.
#include "streams.hpp"

#include <simdgray/simdgray.hpp>

#include <utility>

namespace {

using simdgray::layout;
using Theirs = RecordLoop RecordLoops::*;

constexpr std::uint64_t big_endian = SIMDGRAY_BIG_ENDIAN;
constexpr layout be32{.bits = 24, .shift = 1, .word_bytes = 4, .flags = big_endian};
constexpr layout be24{.bits = 24, .word_bytes = 3, .flags = big_endian};

// The number of faults follows the output, and is compared with it.
void enter(const Peers &peers, const std::string &name, Theirs theirs, const layout &format,
           const Input &input, std::size_t output_size, auto ours) {
  for (const std::size_t n : record_counts) {
    const void *const in = input.records;
    std::uint8_t *const out = output_buffer();
    const std::size_t bytes = n * format.record_size();
    auto *const flagged = reinterpret_cast<std::size_t *>(out + n * output_size);
    Contest contest("records/" + name + "/" + std::to_string(bytes) + "/" + std::to_string(n),
                    bytes, {out, n * output_size + sizeof *flagged});
    contest.prepare = [=] { input.prepare(n); };
    add_ours(contest, n, [=, whole = simdgray_layout(format)] {
      simdgray_faults faults{};
      ours(&whole, in, n, out, &faults);
      *flagged = faults.count;
    });
    for (const Peer *const peer : peers) {
      if (const RecordLoop loop = peer->records.*theirs; loop != nullptr && takes_part(peer, n)) {
        contest.add(peer->name, [=] { *flagged = loop(in, out, n); });
      }
    }
    contest.enter(rounds_for(n));
  }
}

void enter_decode(const Peers &peers, const std::string &name, Theirs theirs, const layout &format,
                  const Input &input = {}) {
  const simdgray_type type = format.bits > 16 ? SIMDGRAY_U32 : SIMDGRAY_U16;
  enter(peers, "decode-" + name, theirs, format, input, simdgray::size_of(type),
        [type](auto whole, auto from, auto n, auto to, auto faults) {
          simdgray_decode_records(whole, from, n, to, type, faults);
        });
}

void enter_encode(const Peers &peers, const std::string &name, Theirs theirs,
                  const layout &format) {
  static const Input values = generated<std::uint32_t>([](auto &random) { return random() >> 40; });
  enter(peers, "encode-" + name, theirs, format, values, format.word_size(),
        [](auto whole, auto from, auto n, auto to, auto faults) {
          simdgray_encode_records(whole, from, SIMDGRAY_U32, n, to, faults);
        });
}

void enter_track(const Peers &peers, const std::string &name, Theirs theirs, const layout &format,
                 const Input &input) {
  enter(peers, "track-" + name, theirs, format, input, sizeof(std::int64_t),
        [](auto whole, auto from, auto n, auto to, auto faults) {
          simdgray_tracker tracker{};
          simdgray_track_records(whole, &tracker, from, n, reinterpret_cast<std::int64_t *>(to),
                                 faults);
        });
}

// Beyond every cache, the measure is how fast the same bytes can be copied.
void enter_beside_memcpy(const std::string &name, const layout &format, simdgray_type type) {
  const std::size_t n = largest_buffer / format.record_size();
  const std::uint8_t *const in = input_buffer();
  std::uint8_t *const out = output_buffer();
  Contest contest("records/copy-" + name + "/" + std::to_string(largest_buffer) + "/" +
                      std::to_string(n),
                  largest_buffer, {out, largest_buffer});
  add_ours(contest, n, [=, whole = simdgray_layout(format)] {
    simdgray_decode_records(&whole, in, n, out, type, nullptr);
  });
  contest.add("memcpy", [=] { std::memcpy(out, in, largest_buffer); }, {.converts = false});
  contest.enter(rounds_for(n));
}

Input with_status_faults(unsigned odds) {
  return generated<std::uint32_t>([odds](auto &random) {
    return __builtin_bswap32(std::uint32_t(random() << 1 | (random() % odds == 0 ? 1 : 0)));
  });
}

Input with_parity() {
  return generated<std::uint32_t>([](auto &random) {
    const auto field = static_cast<std::uint32_t>(random() & 0x3FFFFFC);
    return __builtin_bswap32(field | static_cast<std::uint32_t>(std::popcount(field) % 2) << 1);
  });
}

// Moves of any length short of half a turn, so that wraps are frequent and unpredictable. One in
// `fault_odds`, but never the first, is a faulty record, during which the shaft stands still.
Input walk(std::uint64_t fault_odds) {
  return generated<std::uint16_t>(
      [fault_odds, reading = std::uint64_t{0}, started = false](auto &random) mutable {
        if (std::exchange(started, true) && random() % fault_odds == 0) {
          return random() | 0x8000;
        }
        reading = (reading + random() % 8191 - 4095) % 8192;
        return simdgray::to_gray(reading);
      });
}

Input quadrature() {
  return generated<std::uint8_t>([reading = std::uint64_t{0}](auto &random) mutable {
    reading = (reading + (random() % 500 == 0 ? 2 : random() % 3 - 1)) % 4;
    return simdgray::to_gray(reading);
  });
}

} // namespace

void enter_records(const Peers &peers) {
  using Loops = RecordLoops;
  enter_decode(peers, "le16", &Loops::decode_le16, {.bits = 13});
  enter_decode(peers, "be32", &Loops::decode_be32, be32);
  enter_decode(peers, "be24", &Loops::decode_be24, be24);
  enter_decode(peers, "packet64", &Loops::decode_packet64,
               {.bits = 16, .shift = 30, .word_bytes = 8});
  enter_decode(peers, "packet48", &Loops::decode_packet48,
               {.bits = 14, .shift = 14, .word_bytes = 6});
  enter_decode(peers, "stride32", &Loops::decode_stride32,
               {.bits = 24, .word_offset = 8, .stride = 32});
  for (const unsigned odds : {1000U, 100U, 2U}) {
    enter_decode(peers, "status-" + std::to_string(odds), &Loops::decode_status,
                 {.bits = 24, .shift = 1, .flags = big_endian, .status_mask = 1},
                 with_status_faults(odds));
  }
  enter_decode(
      peers, "parity", &Loops::decode_parity,
      {.bits = 24, .shift = 2, .flags = big_endian, .status_mask = 1, .parity_mask = 0x3FFFFFE},
      with_parity());
  enter_beside_memcpy("le16", {.bits = 13}, SIMDGRAY_U16);
  enter_beside_memcpy("be32", be32, SIMDGRAY_U32);
  enter_encode(peers, "be32", &Loops::encode_be32, be32);
  enter_encode(peers, "be24", &Loops::encode_be24, be24);
  enter_track(peers, "le16", &Loops::track_le16, {.bits = 13}, walk(UINT64_MAX));
  enter_track(peers, "status-100", &Loops::track_status, {.bits = 13, .status_mask = 0x8000},
              walk(100));
  enter_track(peers, "quadrature", &Loops::track_quadrature, {.bits = 2}, quadrature());
}
