// Enters the reading of a schema as a contest between the library, its peers and the limit.
#include "schema_contest.hpp"

#include <simdgray/simdgray.hpp>

#include <fstream>
#include <iterator>

std::string contents(const std::string &path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

void enter_schema(const Peers &peers, const SchemaJob &job,
                  const std::function<SchemaWays(const Peer &)> &ways_of) {
  const void *const in = job.input.records;
  const std::size_t bytes = job.bytes;
  const auto reader = std::make_shared<simdgray::reader>(job.schema.c_str());
  const std::size_t n = reader->capacity(bytes);
  std::uint8_t *const out = output_buffer();
  std::size_t widest = 0;
  for (std::size_t i = 0; i < reader->columns(); ++i) {
    widest = std::max(widest, reader->values(i, n) * simdgray::size_of(reader->type(i)));
  }
  const std::size_t pitch = pitch_for(widest);
  std::vector<void *> columns(reader->columns());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i] = out + i * pitch;
  }
  auto *const rows = reinterpret_cast<std::size_t *>(out + columns.size() * pitch);
  Contest contest("records/schema-" + job.name + "/" + std::to_string(bytes) + "/" +
                      std::to_string(job.size_class),
                  bytes, {out, columns.size() * pitch + sizeof *rows});
  contest.prepare = [=] { job.input.prepare(n); };
  contest.tidy = [=] {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::size_t used = reader->values(i, *rows) * simdgray::size_of(reader->type(i));
      std::memset(out + i * pitch + used, 0, pitch - used);
    }
  };
  const bool has_state = job.schema.find("index") != std::string::npos ||
                         job.schema.find("from") != std::string::npos ||
                         (reader->channels() > 1 && job.schema.find("unwrap") != std::string::npos);
  const auto ours = [=, handle = reader->get()] {
    if (has_state) {
      simdgray_reader_reset(handle);
    }
    simdgray_read(handle, in, bytes, columns.data(), n, rows, nullptr);
  };
  add_ours(contest, job.size_class, ours);
  if (job.size_class >= format_counts[1]) {
    contest.add("simdgray:2threads", ours, {.threads = 2});
    // They fill as much of each column as the contestant before them did.
    for (std::size_t way = 0; way < job.limits.size(); ++way) {
      const auto move_bytes = [=, loop = job.limits[way]] {
        std::vector<std::span<std::uint8_t>> filled(columns.size());
        for (std::size_t i = 0; i < columns.size(); ++i) {
          filled[i] = {out + i * pitch,
                       reader->values(i, *rows) * simdgray::size_of(reader->type(i))};
        }
        loop({static_cast<const std::uint8_t *>(in), bytes}, filled);
      };
      contest.add("limit" + std::to_string(way + 1), move_bytes, {.converts = false});
    }
  }
  for (const Peer *const peer : peers) {
    if (takes_part(peer, job.size_class)) {
      add_ways(contest, *peer, ways_of(*peer), [=, length = job.peers_length](SchemaLoop loop) {
        return [=] { *rows = loop(in, out, pitch, length); };
      });
    }
  }
  contest.enter(rounds_for(job.size_class));
}
