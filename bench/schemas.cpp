// Schemas, against the loops that people write for each stream.
#include "streams.hpp"

#include <simdgray/simdgray.hpp>

#include <cstdio>
#include <fstream>
#include <iterator>

namespace {

void enter(const Peers &peers, const std::string &name, SchemaWays SchemaLoops::*theirs,
           const std::string &schema, const void *in, std::size_t bytes, std::size_t size_class) {
  const auto reader = std::make_shared<simdgray::reader>(schema.c_str());
  const std::size_t n = reader->capacity(bytes);
  std::uint8_t *const out = output_buffer();
  // Not a multiple of a page, so that the columns do not crowd one set of the cache.
  const std::size_t pitch =
      (n * simdgray::size_of(reader->type(reader->columns() - 1)) + 63) / 64 * 64 + 320;
  std::vector<void *> columns(reader->columns());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i] = out + i * pitch;
  }
  auto *const rows = reinterpret_cast<std::size_t *>(out + columns.size() * pitch);
  Contest contest("records/schema-" + name + "/" + std::to_string(bytes) + "/" +
                      std::to_string(size_class),
                  bytes, {out, columns.size() * pitch + sizeof *rows});
  contest.tidy = [=] {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::size_t used = *rows * simdgray::size_of(reader->type(i));
      std::memset(out + i * pitch + used, 0, pitch - used);
    }
  };
  add_ours(contest, size_class, [=, handle = reader->get()] {
    simdgray_read(handle, in, bytes, columns.data(), n, rows, nullptr);
  });
  for (const Peer *const peer : peers) {
    const SchemaWays &ways = peer->schemas.*theirs;
    for (std::size_t way = 0; way < ways.size() && ways[way] != nullptr; ++way) {
      if (takes_part(peer, size_class)) {
        contest.add("way" + std::to_string(way + 1) + "-" + peer->name,
                    [=, loop = ways[way]] { *rows = loop(in, out, pitch, n); });
      }
    }
  }
  contest.enter(rounds_for(n));
}

std::string contents(const std::string &path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

} // namespace

void enter_schemas(const Peers &peers) {
  for (const std::size_t n : record_counts) {
    const auto random = [&](const char *name, auto theirs, std::size_t bits, const char *schema) {
      enter(peers, name, theirs, schema, input_buffer(), n * bits / 8, n);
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
  const std::string schema = contents(SIMDGRAY_EXAMPLES "/schemas/vmm3.schema");
  if (capture.empty() || schema.empty()) {
    std::fputs("the VMM3 capture is absent, so its case is left out\n", stderr);
    return;
  }
  enter(peers, "vmm3", &SchemaLoops::vmm3, schema, capture.data(), capture.size(), usual_records);
}
