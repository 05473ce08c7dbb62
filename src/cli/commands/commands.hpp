// The program's jobs.
#pragma once

#include "convert/streams.hpp"
#include "options.hpp"

namespace simdgray::cli {

Outcome convert_raw(const Options &options, const Streams &streams);
Outcome convert_text(const Options &options, const Streams &streams);
Outcome read_packets(const Options &options, const Streams &streams);
void write_sequence(const Options &options, Sink &sink, bool show_progress);

void choose_backend(const Options &options);
std::string list_backends();

} // namespace simdgray::cli
