// What differs between POSIX and Windows. Files are descriptors; a failure sets errno.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace simdgray::cli::system {

constexpr int standard_input = 0;
constexpr int standard_output = 1;
constexpr int standard_error = 2;

// Prepares the standard streams and signals. Returns the arguments after the name, in UTF-8.
std::vector<std::string> start(int argc, char **argv);

enum class OpenMode : std::uint8_t { read, append, create, create_private, scratch };

// These return -1 on failure. `create` fails if the file exists. A `scratch` file is private, can
// be read back, and is gone when it is closed.
int open(const std::filesystem::path &path, OpenMode access);
std::ptrdiff_t read(int file, std::span<char> buffer);
std::ptrdiff_t write(int file, std::string_view bytes);
int duplicate(int file);
// Fails too where what is written cannot be overwritten, as in a pipe or when appending.
std::int64_t write_offset(int file);
int seek(int file, std::int64_t offset);
int sync(int file);
int close(int file);
int copy_permissions(int from, int to);

bool is_terminal(int file);
bool is_pipe_or_socket(int file);
bool same_regular_file(int a, int b);
std::optional<std::uint64_t> regular_file_size(int file);

// Temporary files to remove if a signal ends the program: those of the output and of the faults.
using PathText = const std::filesystem::path::value_type *;
inline std::atomic<PathText> doomed_files[2];

// The path must outlive the request.
inline void remove_on_interrupt(const std::filesystem::path &path, bool wanted) {
  for (std::atomic<PathText> &slot : doomed_files) {
    PathText expected = wanted ? nullptr : path.c_str();
    if (slot.compare_exchange_strong(expected, wanted ? path.c_str() : nullptr)) {
      return;
    }
  }
}

// Of a Unicode code point.
char32_t lower_case(char32_t letter);

} // namespace simdgray::cli::system
