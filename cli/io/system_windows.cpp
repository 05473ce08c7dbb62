// Files, interrupts and letter case on Windows.
#include "system.hpp"

#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#include <windows.h>

#include <shellapi.h>

namespace simdgray::cli::system {
namespace {

BOOL WINAPI on_interrupt(DWORD /*event*/) {
  for (const std::atomic<PathText> &slot : doomed_files) {
    if (const wchar_t *const path = slot.load()) {
      DeleteFileW(path);
    }
  }
  return FALSE; // on to the default handler, which ends the process
}

HANDLE handle_of(int file) { return reinterpret_cast<HANDLE>(_get_osfhandle(file)); }

std::optional<BY_HANDLE_FILE_INFORMATION> regular_file(int file) {
  BY_HANDLE_FILE_INFORMATION facts{};
  const bool regular = GetFileType(handle_of(file)) == FILE_TYPE_DISK &&
                       GetFileInformationByHandle(handle_of(file), &facts) != 0;
  return regular ? std::optional(facts) : std::nullopt;
}

} // namespace

std::vector<std::string> start(int /*argc*/, char ** /*argv*/) {
  _setmode(standard_input, _O_BINARY);
  _setmode(standard_output, _O_BINARY);
  SetConsoleCtrlHandler(on_interrupt, TRUE);
  // argv has been through the ANSI code page, which loses characters.
  int count = 0;
  wchar_t **const wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 1; i < count; ++i) {
    const std::u8string text = std::filesystem::path(wide[i]).u8string();
    arguments.emplace_back(text.begin(), text.end());
  }
  LocalFree(wide);
  return arguments;
}

// The C runtime's own open would forbid deleting the file while it is open.
int open(const std::filesystem::path &path, OpenMode access) {
  const bool exists = access == OpenMode::read || access == OpenMode::append;
  const bool scratch = access == OpenMode::scratch;
  const DWORD rights = access == OpenMode::read ? GENERIC_READ
                       : scratch                ? GENERIC_READ | GENERIC_WRITE
                                                : GENERIC_WRITE;
  HANDLE file =
      CreateFileW(path.c_str(), rights, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                  nullptr, exists ? OPEN_EXISTING : CREATE_NEW,
                  scratch ? FILE_FLAG_DELETE_ON_CLOSE : FILE_ATTRIBUTE_NORMAL, nullptr);
  if (file == INVALID_HANDLE_VALUE) {
    const DWORD error = GetLastError();
    errno = error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ? ENOENT
            : error == ERROR_FILE_EXISTS                                   ? EEXIST
            : error == ERROR_SHARING_VIOLATION                             ? EBUSY
                                                                           : EACCES;
    return -1;
  }
  return _open_osfhandle(reinterpret_cast<std::intptr_t>(file), _O_BINARY);
}

std::ptrdiff_t read(int file, std::span<char> buffer) {
  return _read(file, buffer.data(), static_cast<unsigned>(buffer.size()));
}

// The C runtime would report a closed pipe as an invalid argument.
std::ptrdiff_t write(int file, std::string_view bytes) {
  DWORD written = 0;
  if (WriteFile(handle_of(file), bytes.data(), static_cast<DWORD>(bytes.size()), &written,
                nullptr) != 0) {
    return written;
  }
  const DWORD error = GetLastError();
  errno = error == ERROR_NO_DATA || error == ERROR_BROKEN_PIPE || error == ERROR_PIPE_NOT_CONNECTED
              ? EPIPE
          : error == ERROR_DISK_FULL ? ENOSPC
                                     : EIO;
  return -1;
}

int duplicate(int file) { return _dup(file); }
std::int64_t write_offset(int file) { return regular_file(file) ? _telli64(file) : -1; }
int seek(int file, std::int64_t offset) { return _lseeki64(file, offset, SEEK_SET) < 0 ? -1 : 0; }
int sync(int file) { return _commit(file); }
int close(int file) { return _close(file); }

// The new file has the access list of its folder.
int copy_permissions(int /*from*/, int /*to*/) { return 0; }

// _isatty would say yes to NUL as well.
bool is_terminal(int file) {
  DWORD mode = 0;
  return GetConsoleMode(handle_of(file), &mode) != 0;
}

bool is_pipe_or_socket(int file) { return GetFileType(handle_of(file)) == FILE_TYPE_PIPE; }

bool same_regular_file(int a, int b) {
  const auto first = regular_file(a);
  const auto second = regular_file(b);
  return first && second && first->dwVolumeSerialNumber == second->dwVolumeSerialNumber &&
         first->nFileIndexHigh == second->nFileIndexHigh &&
         first->nFileIndexLow == second->nFileIndexLow;
}

std::optional<std::uint64_t> regular_file_size(int file) {
  const auto facts = regular_file(file);
  return facts ? std::optional(std::uint64_t{facts->nFileSizeHigh} << 32 | facts->nFileSizeLow)
               : std::nullopt;
}

char32_t lower_case(char32_t letter) {
  auto unit = static_cast<wchar_t>(letter);
  return letter <= 0xFFFF && CharLowerBuffW(&unit, 1) == 1 ? char32_t{unit} : letter;
}

} // namespace simdgray::cli::system
