// What `bench` needs to know of the machine.
#pragma once

#include <string>

namespace simdgray::cli::bench {

std::string cpu_name();
// Far larger than any cache, unless two such would strain the memory that is free.
std::size_t largest_buffer();

} // namespace simdgray::cli::bench
