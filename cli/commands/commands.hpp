// The program's jobs.
#pragma once

#include "convert/streams.hpp"
#include "options.hpp"

namespace simdgray::cli {

Outcome convert_raw(const Options &options, const Streams &streams);
Outcome convert_text(const Options &options, const Streams &streams);
Outcome read_packets(const Options &options, const Streams &streams);
Outcome write_records(const Options &options, const Streams &streams);
void write_sequence(const Options &options, Sink &sink, bool show_progress);
// Throws Failure if it finds no field.
void inspect_capture(const Options &options, Input &input, Sink &sink);
// Without a capture it takes random records.
void run_bench(const Options &options, Input *capture, Sink &sink);

void choose_backend(const Options &options);
std::string list_backends();

} // namespace simdgray::cli
