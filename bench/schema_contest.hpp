// A schema against every way in which each peer does its job.
#pragma once

#include "streams.hpp"

struct SchemaJob {
  std::string name;
  std::string schema;
  Input input;
  std::size_t bytes;
  std::size_t size_class;   // the records that the case counts as
  std::size_t peers_length; // what their loops are given
};

void enter_schema(const Peers &peers, const SchemaJob &job,
                  const std::function<SchemaWays(const Peer &)> &ways_of);
