// Files, signals and letter case on POSIX systems.
#include "system.hpp"

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <csignal>
#include <cwctype>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

namespace simdgray::cli::system {
namespace {

// Whether it ends the program by default.
bool is_fatal(int signal) {
  constexpr int harmless[] = {
      SIGCHLD, SIGCONT, SIGURG, SIGWINCH, SIGTSTP, SIGTTIN, SIGTTOU,
#ifndef __linux__
      SIGIO,
#endif
#ifdef SIGINFO
      SIGINFO,
#endif
  };
  return std::ranges::find(harmless, signal) == std::end(harmless);
}

void on_interrupt(int signal) {
  for (const std::atomic<PathText> &slot : doomed_files) {
    if (const char *const path = slot.load()) {
      unlink(path);
    }
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// Whoever started us may have left the stream non-blocking.
std::ptrdiff_t patiently(int file, short event, auto transfer) {
  std::ptrdiff_t count = 0;
  while ((count = transfer()) < 0 && (errno == EINTR || errno == EAGAIN)) {
    pollfd wanted{.fd = file, .events = event, .revents = 0};
    poll(&wanted, 1, -1);
  }
  return count;
}

std::optional<struct stat> regular_file(int file) {
  struct stat status{};
  return fstat(file, &status) == 0 && S_ISREG(status.st_mode) ? std::optional(status)
                                                              : std::nullopt;
}

} // namespace

std::vector<std::string> start(int argc, char **argv) {
  // These signals become errors of write, which unwind and clean up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (int signal = 1; signal < NSIG; ++signal) {
    struct sigaction now{};
    // One that is ignored, as under nohup, or that a sanitizer handles, stays so.
    if (is_fatal(signal) && sigaction(signal, nullptr, &now) == 0 && now.sa_handler == SIG_DFL) {
      std::signal(signal, on_interrupt);
    }
  }
  // A closed standard stream must keep failing, and not lend its number to a file.
  for (int file = standard_input; file <= standard_error; ++file) {
    if (fcntl(file, F_GETFD) < 0) {
      ::open("/dev/null", file == standard_input ? O_WRONLY : O_RDONLY);
    }
  }
  return {argv + (argc > 0 ? 1 : 0), argv + argc};
}

int open(const std::filesystem::path &path, OpenMode access) {
  if (access == OpenMode::scratch) {
    const int file = ::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600);
    return file >= 0 && unlink(path.c_str()) == 0 ? file : -1;
  }
  const int flags = access == OpenMode::read     ? O_RDONLY
                    : access == OpenMode::append ? O_WRONLY | O_APPEND
                                                 : O_WRONLY | O_CREAT | O_EXCL;
  return ::open(path.c_str(), flags | O_NOCTTY, access == OpenMode::create_private ? 0600 : 0666);
}

std::ptrdiff_t read(int file, std::span<char> buffer) {
  return patiently(file, POLLIN, [&] { return ::read(file, buffer.data(), buffer.size()); });
}

std::ptrdiff_t write(int file, std::string_view bytes) {
  return patiently(file, POLLOUT, [&] { return ::write(file, bytes.data(), bytes.size()); });
}

std::int64_t write_offset(int file) {
  const bool appends = regular_file(file) && (fcntl(file, F_GETFL) & O_APPEND) != 0;
  return appends ? -1 : lseek(file, 0, SEEK_CUR);
}

int duplicate(int file) { return dup(file); }
int seek(int file, std::int64_t offset) { return lseek(file, offset, SEEK_SET) < 0 ? -1 : 0; }
int sync(int file) { return fsync(file) == 0 || errno == EINVAL ? 0 : -1; }
int close(int file) { return ::close(file); }

int copy_permissions(int from, int to) {
  const auto old = regular_file(from);
  if (!old) {
    return -1;
  }
  // Only root may give a file away, and others can keep only a group of their own.
  const bool same_owners = fchown(to, old->st_uid, old->st_gid) == 0;
  const bool same_group = same_owners || fchown(to, uid_t(-1), old->st_gid) == 0;
  mode_t mode = old->st_mode & (same_owners ? 07777 : 0777);
  if (!same_group) {
    // People move between the group and the others, so both get only what both had.
    const mode_t common = mode >> 3 & mode & 07;
    mode = static_cast<mode_t>((mode & 0700) | common << 3 | common);
  }
#ifdef __linux__
  const char *const name = "system.posix_acl_access";
  std::vector<char> list(65536);
  const ssize_t size = fgetxattr(from, name, list.data(), list.size());
  if (size <= 0 || !same_group) {
    fremovexattr(to, name); // one inherited from the folder
  } else if (fsetxattr(to, name, list.data(), static_cast<std::size_t>(size), 0) != 0) {
    return -1;
  }
#endif
  // File systems without permissions, such as FAT, refuse.
  return fchmod(to, mode) == 0 || errno == EPERM || errno == ENOTSUP ? 0 : -1;
}

bool is_terminal(int file) { return isatty(file) != 0; }

bool is_pipe_or_socket(int file) {
  struct stat status{};
  return fstat(file, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

bool same_regular_file(int a, int b) {
  const auto first = regular_file(a);
  const auto second = regular_file(b);
  return first && second && first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

std::optional<std::uint64_t> regular_file_size(int file) {
  const auto status = regular_file(file);
  return status ? std::optional(static_cast<std::uint64_t>(status->st_size)) : std::nullopt;
}

char32_t lower_case(char32_t letter) {
  // Without a Unicode locale, towlower still knows ASCII.
  [[maybe_unused]] static const char *const unicode = std::setlocale(LC_CTYPE, "C.UTF-8");
  return static_cast<char32_t>(std::towlower(static_cast<std::wint_t>(letter)));
}

} // namespace simdgray::cli::system
