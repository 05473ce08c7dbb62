// Asks the system for the facts about the machine that `bench` needs.
#include "machine.hpp"

#include "text/cells.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <fstream>

#ifdef __APPLE__
#include <sys/sysctl.h>
#elif defined(_M_X64) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(__x86_64__)
#include <cpuid.h>
#endif

namespace simdgray::cli::bench {
namespace {

// What follows the label in one of Linux's files. Empty on other systems.
std::string value_in(const char *path, std::string_view label) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(label)) {
      return line.substr(std::min(line.find_first_not_of(" \t:", label.size()), line.size()));
    }
  }
  return "";
}

} // namespace

std::string cpu_name() {
  unsigned brand[32] = {};
#ifdef __APPLE__
  std::size_t size = sizeof brand - 1;
  sysctlbyname("machdep.cpu.brand_string", brand, &size, nullptr, 0);
#elif defined(_M_X64) && defined(_MSC_VER)
  for (unsigned leaf = 0; leaf < 3; ++leaf) {
    __cpuid(reinterpret_cast<int *>(brand + 4 * leaf), static_cast<int>(0x80000002 + leaf));
  }
#elif defined(__x86_64__)
  for (unsigned leaf = 0, *to = brand; leaf < 3; ++leaf, to += 4) {
    __get_cpuid(0x80000002 + leaf, to, to + 1, to + 2, to + 3);
  }
#endif
  std::string name(trim(reinterpret_cast<const char *>(brand)));
  for (const char *const label : {"Model", "model name"}) {
    name = name.empty() ? value_in("/proc/cpuinfo", label) : name;
  }
  // Each maker of Arm cores numbers its own parts.
  if (const std::string part = value_in("/proc/cpuinfo", "CPU part");
      name.empty() && !part.empty()) {
    return "Arm, implementer " + value_in("/proc/cpuinfo", "CPU implementer") + ", part " + part;
  }
  return name.empty() ? "unknown" : name;
}

std::size_t largest_buffer() {
  unsigned long long free = 1ULL << 30;
  const auto limit = [&](const char *path, const char *label, unsigned unit) {
    const unsigned long long amount = std::strtoull(value_in(path, label).c_str(), nullptr, 10);
    free = amount != 0 ? std::min(free, amount * unit) : free;
  };
  limit("/proc/meminfo", "MemAvailable", 1024);
  limit("/proc/self/limits", "Max address space", 1);
  limit("/sys/fs/cgroup/memory.max", "", 1);
  limit("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1);
  return std::bit_floor(static_cast<std::size_t>(std::max(free / 8, 1ULL << 20)));
}

} // namespace simdgray::cli::bench
