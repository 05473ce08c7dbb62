// The program's commands. Each has a file, with its help and its options.
#pragma once

#include "options.hpp"

namespace simdgray::cli {

extern const Command decode_command, encode_command, read_command, write_command, sequence_command,
    inspect_command, bench_command, backends_command;

std::vector<const char *> supported_backends();

// By --backend, or else by the environment. Throws BadUsage.
void choose_backend(const std::optional<std::string> &given);

} // namespace simdgray::cli
