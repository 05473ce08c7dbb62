// Reads the CPU quota from Linux's control groups, of either version, where they are usually
// mounted.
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

// The start of a file as a string, which is empty if the file cannot be read. It avoids stdio,
// which would allocate.
char *read_file(const char *path, std::span<char> text) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  const ssize_t size = file >= 0 ? read(file, text.data(), text.size() - 1) : 0;
  text[size > 0 ? static_cast<std::size_t>(size) : 0] = '\0';
  if (file >= 0) {
    close(file);
  }
  return text.data();
}

// The folders of one hierarchy of groups.
class Hierarchy {
public:
  explicit Hierarchy(const char *controllers) : controllers_(controllers) {}

  // The limits of a group's parents hold for it too.
  unsigned least_quota(std::string_view group) {
    group = visible_part(group);
    unsigned least = quota_of(group);
    while (!group.empty()) {
      group = {group.data(), group.rfind('/')};
      least = std::min(least, quota_of(group));
    }
    return least;
  }

private:
  // A container has its own group at the root, though the path may still name the host's above it.
  std::string_view visible_part(std::string_view group) {
    while (!group.empty()) {
      const std::string_view outermost(group.data(), std::min(group.find('/', 1), group.size()));
      if (access(path_of(outermost, ""), F_OK) == 0) {
        break;
      }
      group.remove_prefix(outermost.size());
    }
    return group;
  }

  // "max" and -1 stand for no quota.
  unsigned quota_of(std::string_view group) {
    const bool unified = *controllers_ == '\0';
    char text[64];
    const auto setting = [&](const char *name) { return read_file(path_of(group, name), text); };
    char *rest = nullptr;
    const long long quota =
        std::strtoll(setting(unified ? "cpu.max" : "cpu.cfs_quota_us"), &rest, 10);
    const long long period =
        std::strtoll(unified ? rest : setting("cpu.cfs_period_us"), nullptr, 10);
    return quota > 0 && period > 0
               ? static_cast<unsigned>(std::min<long long>((quota - 1) / period + 1, UINT_MAX))
               : UINT_MAX;
  }

  const char *path_of(std::string_view group, const char *file) {
    std::snprintf(path_, sizeof path_, "/sys/fs/cgroup/%s%.*s/%s", controllers_,
                  static_cast<int>(group.size()), group.data(), file);
    return path_;
  }

  const char *controllers_;
  char path_[1024] = {};
};

// string_view's starts_with would tie an unoptimised build to the C++ runtime.
bool includes_cpu(const char *controllers) {
  char list[256];
  std::snprintf(list, sizeof list, ",%s,", controllers);
  return std::strstr(list, ",cpu,") != nullptr;
}

} // namespace

unsigned cpu_quota() {
  unsigned least = UINT_MAX;
  char text[4096];
  char *position = nullptr;
  // Each line is number:controllers:path, and version 2 names no controllers.
  for (char *line = strtok_r(read_file("/proc/self/cgroup", text), "\n", &position);
       line != nullptr; line = strtok_r(nullptr, "\n", &position)) {
    char *const end = std::strstr(line, ":/");
    const char *const start = std::strchr(line, ':');
    if (end == nullptr || end == start) {
      continue;
    }
    *end = '\0';
    const char *const controllers = start + 1;
    if (*controllers == '\0') {
      least = std::min(least, Hierarchy("").least_quota(end + 1));
    } else if (includes_cpu(controllers)) {
      // Systems differ in what they call the folder, and in the links to it.
      for (const char *const folder : {controllers, "cpu,cpuacct", "cpu"}) {
        least = std::min(least, Hierarchy(folder).least_quota(end + 1));
      }
    }
  }
  return least;
}

} // namespace simdgray::dispatch

#else

unsigned simdgray::dispatch::cpu_quota() { return UINT_MAX; }

#endif
