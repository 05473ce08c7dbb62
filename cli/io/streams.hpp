// Where bytes come from and go to. Both throw Failure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace simdgray::cli {

// Small enough to stay in the second-level cache between reading and converting.
constexpr std::size_t chunk_bytes = std::size_t{128} << 10;
// Of a line, a table row or a raw record.
constexpr std::size_t longest_row = std::size_t{4} << 20;
constexpr const char *longest_row_text = "4 MiB";

// Room in `storage` that begins so far into a page. Copies and conversions go fastest from the
// start of one, but a Zen 3 crawls where the target lies just after the source in its page.
inline std::span<char> room_in_page(std::vector<char> &storage, std::size_t bytes,
                                    std::size_t offset = 0) {
  constexpr std::size_t page = 4096;
  storage.resize(bytes + page);
  return {storage.data() + (offset - reinterpret_cast<std::uintptr_t>(storage.data())) % page,
          bytes};
}

class ByteSource {
public:
  virtual ~ByteSource() = default;
  // Waits only until something has arrived. Returns 0 at the end.
  virtual std::size_t read(std::span<char> buffer) = 0;
  [[nodiscard]] virtual const std::string &name() const = 0;
  // 0 for a pipe or a device.
  [[nodiscard]] virtual std::uint64_t file_size() const { return 0; }
};

class ByteSink {
public:
  virtual ~ByteSink() = default;
  virtual void write(std::string_view bytes) = 0;
};

} // namespace simdgray::cli
