// The program's jobs.
#pragma once

#include "io/npy.hpp"
#include "options.hpp"

namespace simdgray::cli {

struct Streams {
  Source &source;
  Sink &sink;
  Sink *faults = nullptr;
  NpyFile *npy = nullptr; // the sink, if it is such a file
  bool in_place = false;  // the output will replace the input
};

struct Outcome {
  bool has_values;
  bool flagged;
};

Outcome convert_raw(const Options &options, const Streams &streams);
Outcome convert_text(const Options &options, const Streams &streams);
Outcome read_packets(const Options &options, const Streams &streams);
void write_sequence(const Options &options, Sink &sink, bool show_progress);

void choose_backend(const Options &options);
std::string list_backends();

} // namespace simdgray::cli
