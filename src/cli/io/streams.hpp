// Where bytes come from and go to. Both throw Failure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace simdgray::cli {

// Small enough to stay in the second-level cache between reading and converting.
constexpr std::size_t chunk_bytes = std::size_t{128} << 10;
// Of a line, a table row or a raw record.
constexpr std::size_t longest_record = std::size_t{4} << 20;
constexpr const char *longest_record_text = "4 MiB";

class Source {
public:
  virtual ~Source() = default;
  // Waits only until something has arrived. Returns 0 at the end.
  virtual std::size_t read(std::span<char> buffer) = 0;
  [[nodiscard]] virtual const std::string &name() const = 0;
  // 0 for a pipe or a device.
  [[nodiscard]] virtual std::uint64_t file_size() const { return 0; }
};

class Sink {
public:
  virtual ~Sink() = default;
  virtual void write(std::string_view bytes) = 0;
};

} // namespace simdgray::cli
