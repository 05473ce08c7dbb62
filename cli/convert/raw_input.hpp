// The start of raw input: its header, and whether it is raw at all.
#pragma once

#include "io/streams.hpp"
#include "options.hpp"

namespace simdgray::cli {

// All throw Failure.
std::string read_up_to(Source &source, std::size_t size);
void skip_header(const Options &options, Source &source);
void refuse_unless_raw(const Options &options, const Source &source, std::string_view start);

} // namespace simdgray::cli
