// All that goes to standard error.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace simdgray::cli {

// A line. Whatever in it could garble or deceive a terminal is escaped.
void report(std::string_view message);

// A line that the next one replaces. Empty: none.
void show_status(const std::string &line);

// In quotes, and shortened.
std::string excerpt(std::string_view text);

// "1 byte", "2 bytes"
std::string counted(std::uint64_t count, std::string_view thing);

// A warning is for output that is right, with nothing lost. Anything else is an error or a fault.
void warn(std::string_view message);

// "name, line 3: why", or without the line if that is 0.
std::string located(std::string_view name, std::uint64_t line, std::string_view why);

} // namespace simdgray::cli
