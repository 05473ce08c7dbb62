// The program's jobs. Those that read an input return whether any record was flagged.
#pragma once

#include "io/streams.hpp"
#include "options.hpp"

namespace simdgray::cli {

struct Streams {
  Source &source;
  Sink &sink;
  Sink *faults = nullptr;
};

bool convert_raw(const Options &options, const Streams &streams);
bool convert_text(const Options &options, const Streams &streams);
bool read_packets(const Options &options, const Streams &streams);
void write_sequence(const Options &options, Sink &sink, bool show_progress);

void choose_backend(const Options &options);
std::string list_backends();

} // namespace simdgray::cli
