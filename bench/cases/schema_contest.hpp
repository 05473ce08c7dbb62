// A schema against every way in which each peer does its job.
#pragma once

#include "limit.hpp"
#include "streams.hpp"

struct SchemaJob {
  std::string name;
  std::string schema;
  Input input;
  std::size_t bytes;
  std::size_t size_class;                  // the records that the case counts as
  std::size_t peers_length;                // what their loops are given
  std::span<const MovingLoop> limits = {}; // they take part in memory
};

void enter_schema(const Peers &peers, const SchemaJob &job,
                  const std::function<SchemaWays(const Peer &)> &ways_of);

// From one column to the next: no multiple of a page, so that they do not crowd one set of the
// cache.
constexpr std::size_t pitch_for(std::size_t bytes) { return (bytes + 63) / 64 * 64 + 320; }

// `work_of` makes a contestant of a loop.
void add_ways(Contest &contest, const Peer &peer, const SchemaWays &ways, const auto &work_of) {
  for (std::size_t way = 0; way < ways.size(); ++way) {
    if (ways[way] != nullptr) {
      contest.add("way" + std::to_string(way + 1) + "-" + peer.name, work_of(ways[way]));
    }
  }
}

// Of a file; empty if there is none.
std::string contents(const std::string &path);
