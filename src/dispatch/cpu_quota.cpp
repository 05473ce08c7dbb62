// Reads the quota from Linux's control groups, of either version, where they are usually mounted.
#include "cpu_quota.hpp"

#include <climits>

#ifdef __linux__

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <span>
#include <string_view>

#include <fcntl.h>
#include <unistd.h>

namespace simdgray::dispatch {
namespace {

// The start of a file, as a string; empty if it cannot be read. stdio would allocate.
char *read_file(const char *path, std::span<char> text) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  const ssize_t size = file >= 0 ? read(file, text.data(), text.size() - 1) : 0;
  text[size > 0 ? static_cast<std::size_t>(size) : 0] = '\0';
  if (file >= 0) {
    close(file);
  }
  return text.data();
}

// "max" and -1 stand for no quota.
unsigned quota_of(std::string_view group, bool unified) {
  char path[1024];
  char text[64];
  const auto read_setting = [&](const char *name) {
    std::snprintf(path, sizeof path, "/sys/fs/cgroup%s%.*s/%s", unified ? "" : "/cpu",
                  static_cast<int>(group.size()), group.data(), name);
    return read_file(path, text);
  };
  char *rest = nullptr;
  const long long quota =
      std::strtoll(read_setting(unified ? "cpu.max" : "cpu.cfs_quota_us"), &rest, 10);
  const long long period =
      std::strtoll(unified ? rest : read_setting("cpu.cfs_period_us"), nullptr, 10);
  return quota > 0 && period > 0
             ? static_cast<unsigned>(std::min<long long>((quota - 1) / period + 1, UINT_MAX))
             : UINT_MAX;
}

} // namespace

// The limits of a group's parents hold for it too. A container may see only the innermost, at the
// root.
unsigned cpu_quota() {
  unsigned least = UINT_MAX;
  char text[4096];
  char *position = nullptr;
  // Each line is number:controllers:path, and version 2 names no controllers.
  for (const char *line = strtok_r(read_file("/proc/self/cgroup", text), "\n", &position);
       line != nullptr; line = strtok_r(nullptr, "\n", &position)) {
    const char *const path = std::strstr(line, ":/");
    const bool unified = std::strncmp(line, "0::", 3) == 0;
    const auto names = [line](const char *cpu) { return std::strstr(line, cpu) != nullptr; };
    if (path == nullptr ||
        !(unified || names(":cpu:") || names(":cpu,") || names(",cpu:") || names(",cpu,"))) {
      continue;
    }
    for (std::string_view group(path + 1);; group = {group.data(), group.rfind('/')}) {
      least = std::min(least, quota_of(group, unified));
      if (group.empty()) {
        break;
      }
    }
  }
  return least;
}

} // namespace simdgray::dispatch

#else

unsigned simdgray::dispatch::cpu_quota() { return UINT_MAX; }

#endif
