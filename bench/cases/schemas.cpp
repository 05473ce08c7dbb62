// Schemas, against the loops that people write for each stream.
#include "schema_contest.hpp"

#include <simdgray/simdgray.hpp>

#include <cstdio>

namespace {

void enter(const Peers &peers, const std::string &name, SchemaWays SchemaLoops::*theirs,
           const std::string &schema, const Input &input, std::size_t bytes,
           std::size_t size_class) {
  const std::size_t records = simdgray::reader(schema.c_str()).capacity(bytes);
  enter_schema(peers, {name, schema, input, bytes, size_class, records},
               [theirs](const Peer &peer) { return peer.schemas.*theirs; });
}

// Nine words in ten have the bits of `hit` under the mask, and the rest those of `other`.
template <class T>
Input mostly_hits(T mask, T hit, T other) {
  return generated<T>([=](auto &random) {
    const auto rest = static_cast<T>(random()) & ~mask;
    return rest | (random() % 10 != 0 ? hit : other);
  });
}

void enter_formats(const Peers &peers) {
  using Loops = SchemaLoops;
  using Long = std::uint64_t;
  const auto format = [&](const char *name, auto theirs, std::size_t bits, const Input &input,
                          const char *schema) {
    for (const std::size_t n : format_counts) {
      enter(peers, name, theirs, schema, input, n * bits / 8, n);
    }
  };
  format("timepix3", &Loops::timepix3, 64,
         mostly_hits(Long{15} << 60, Long{11} << 60, Long{6} << 60),
         "record 8 bytes; keep 63:60 = 11; gray toa 43:30; plain x 59:53,46; plain y 52:47,45:44;"
         "plain tot 29:20; plain ftoa 19:16; plain spidr 15:0");
  format("timepix4", &Loops::timepix4, 64, mostly_hits(Long{7} << 60, Long{3} << 60, Long{7} << 60),
         "record 8 bytes; keep 62:55 < 224; gray toa 45:30; index packet");
  format("skiroc", &Loops::skiroc, 16, {},
         "record 2 bytes; gray adc 11:0; plain hit 12; plain gain 13");
  format("hardroc", &Loops::hardroc, 160, {},
         "record 20 bytes big-endian; gray bcid 151:128; plain asic 159:152");
  format("packed-ssi", &Loops::packed_ssi, 25, {},
         "record 25 bits big-endian; gray position 24:1; plain fail 0");
  format(
      "tdc", &Loops::tdc, 32, mostly_hits(0xF8U, 0U, 0x40U),
      "record 4 bytes big-endian; keep 31:27 = 0; plain edge 26; plain channel 25:21; gray t 20:0");
  format("two-axes", &Loops::two_axes, 32, {},
         "record 4 bytes; gray x 12:0; gray y 25:13; plain status 31:26");
  format("gimbal", &Loops::gimbal, 64, {},
         "record 8 bytes big-endian; gray pan 63:44; gray tilt 43:30; gray roll 29:16;"
         "plain load 15:4; plain status 3:0");
  format("mirrored", &Loops::mirrored, 64,
         mostly_hits(Long{15} << 56 | 0x80, Long{5} << 56, Long{5} << 56 | 0x80),
         "record 8 bytes reversed-bits; keep 63:60 = 10; keep 0 = 0; plain pixel 59:50;"
         "gray tot 49:38; gray toa 37:22; plain fine 21:15");
}

} // namespace

void enter_schemas(const Peers &peers) {
  enter_formats(peers);
  for (const std::size_t n : record_counts) {
    const auto random = [&](const char *name, auto theirs, std::size_t bits, const char *schema) {
      enter(peers, name, theirs, schema, {}, n * bits / 8, n);
    };
    random("packets", &SchemaLoops::packets, 64,
           "record 8 bytes; keep 63 = 1; gray t 45:30; plain a 61:46; plain b 29:14; plain c 15:0");
    random("packed", &SchemaLoops::packed, 10, "record 10 bits big-endian; gray v 9:0");
    random("scrambled", &SchemaLoops::scrambled, 16,
           "record 2 bytes; gray v 3,9,0,7,11,5,1,10,6,2,8,4");
    random("layout", &SchemaLoops::layout, 32, "record 4 bytes big-endian; gray v 24:1");
  }
  // Its 29,840 records count as the usual size.
  static const std::string capture = contents(SIMDGRAY_TEST_DATA "/packets/vmm3.bin");
  const char *const schema =
      "frame 8968 offset 16 count 1492; record 6 bytes big-endian; keep 15 = 1; plain chip 42:38;"
      "plain channel 13:8; plain adc 37:28; plain tdc 7:0; gray bcid 27:16";
  if (capture.empty()) {
    std::fputs("the VMM3 capture is absent, so its case is left out\n", stderr);
    return;
  }
  enter(peers, "vmm3", &SchemaLoops::vmm3, schema, {capture.data()}, capture.size(), usual_records);
}
