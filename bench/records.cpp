// Sensor records, against a loop written for each layout.
#include "contest.hpp"

#include <simdgray/simdgray.hpp>

#include <cstring>

namespace {

constexpr std::size_t count = 4096;
constexpr std::uint64_t big_endian = SIMDGRAY_BIG_ENDIAN;
constexpr simdgray::layout be32{.bits = 24, .shift = 1, .word_bytes = 4, .flags = big_endian};
constexpr simdgray::layout be24{.bits = 24, .word_bytes = 3, .flags = big_endian};

// Random words, each of which `mend` makes sound.
template <class T>
const void *mended_input(auto mend) {
  alignas(64) static T words[count];
  std::memcpy(words, input_buffer(), sizeof words);
  for (T &word : words) {
    word = mend(word);
  }
  return words;
}

void enter(const Peers &peers, const std::string &name, RecordLoop Peer::*theirs,
           const simdgray::layout &layout, const void *in, std::size_t n, std::size_t output_size,
           auto ours) {
  std::uint8_t *const out = output_buffer();
  const std::size_t bytes = n * layout.record_size();
  Contest contest("records/" + name + "/" + std::to_string(bytes) + "/" + std::to_string(n), bytes,
                  {out, n * output_size});
  contest.add_backends([=, format = simdgray_layout(layout)] { ours(&format, in, n, out); });
  for (const Peer *const peer : peers) {
    if (is_native(peer) && peer->*theirs != nullptr) {
      contest.add(peer->name, [=, loop = peer->*theirs] { loop(in, out, n); });
    }
  }
  contest.enter(11);
}

void enter_decode(const Peers &peers, const std::string &name, RecordLoop Peer::*theirs,
                  const simdgray::layout &layout, const void *in = input_buffer(),
                  std::size_t n = count) {
  const simdgray_type type = layout.bits > 16 ? SIMDGRAY_U32 : SIMDGRAY_U16;
  enter(peers, name, theirs, layout, in, n, simdgray::size_of(type),
        [type](auto format, auto from, auto length, auto to) {
          simdgray_decode_records(format, from, length, to, type, nullptr);
        });
}

void enter_encode(const Peers &peers, const std::string &name, RecordLoop Peer::*theirs,
                  const simdgray::layout &layout) {
  const void *const values =
      mended_input<std::uint32_t>([](std::uint32_t value) { return value >> 8; });
  enter(peers, name, theirs, layout, values, count, layout.word_size(),
        [](auto format, auto from, auto n, auto to) {
          simdgray_encode_records(format, from, SIMDGRAY_U32, n, to, nullptr);
        });
}

} // namespace

void enter_records(const Peers &peers) {
  enter_decode(peers, "decode-be32", &Peer::decode_be32, be32);
  enter_decode(peers, "decode-be24", &Peer::decode_be24, be24);
  enter_decode(peers, "decode-packet48", &Peer::decode_packet48,
               {.bits = 14, .shift = 14, .word_bytes = 6});
  enter_decode(peers, "decode-stride32", &Peer::decode_stride32,
               {.bits = 24, .word_offset = 8, .stride = 32});
  enter_decode(
      peers, "decode-checked", &Peer::decode_checked,
      {.bits = 24, .shift = 2, .flags = big_endian, .status_mask = 1, .parity_mask = 0x3FFFFFE},
      mended_input<std::uint32_t>([](std::uint32_t word) {
        const std::uint32_t field = word & 0x3FFFFFC;
        return __builtin_bswap32(field | static_cast<std::uint32_t>(std::popcount(field) % 2) << 1);
      }));
  enter_decode(peers, "decode-one", &Peer::decode_be32, be32, input_buffer(), 1);
  enter_encode(peers, "encode-be32", &Peer::encode_be32, be32);
  enter_encode(peers, "encode-be24", &Peer::encode_be24, be24);

  // Moves of any length short of half a turn, so that wraps are frequent and unpredictable.
  const void *const walk =
      mended_input<std::uint16_t>([reading = 0U](std::uint16_t random) mutable {
        reading = (reading + random % 8191U - 4095) % 8192;
        return static_cast<std::uint16_t>(simdgray::to_gray(reading));
      });
  enter(peers, "track-13bit", &Peer::track13, {.bits = 13}, walk, count, 8,
        [](auto format, auto from, auto n, auto to) {
          simdgray_tracker tracker{};
          simdgray_track_records(format, &tracker, from, n, reinterpret_cast<std::int64_t *>(to),
                                 nullptr);
        });
}
