// The program's jobs. The conversions return whether any record was flagged.
#pragma once

#include "options.hpp"
#include "streams.hpp"

namespace simdgray::cli {

bool convert_raw(const Options &options, Source &source, Sink &sink);
bool convert_text(const Options &options, Source &source, Sink &sink);
void write_sequence(const Options &options, Sink &sink, bool show_progress);

} // namespace simdgray::cli
