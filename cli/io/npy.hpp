// NumPy's .npy format, whose header holds the number of items.
#pragma once

#include "files.hpp"

#include <optional>

namespace simdgray::cli {

// For the first bytes of such a file.
std::uint64_t npy_header_size(std::string_view start);

// NumPy's name for an integer, in quotes. Other sizes than 1, 2, 4 and 8 are plain bytes.
std::string npy_type(std::size_t size, bool is_signed, bool big_endian);

// Makes an array of the bytes that it is given. Where the output cannot go back to the header, as
// in a pipe, they wait in a temporary file.
class NpyFile final : public ByteSink {
public:
  explicit NpyFile(Output &output) : output_(output) {}

  // Comes before any item. `type` is a Python expression for NumPy's dtype.
  void begin(std::string type, std::size_t item_size);
  void write(std::string_view bytes) override;
  void finish();
  // A pipe gets the items so far, as in any other format.
  void finish_after_error() noexcept;

private:
  [[nodiscard]] std::string header() const;

  Output &output_;
  std::string type_ = "'|u1'";
  std::size_t item_size_ = 1;
  std::uint64_t bytes_ = 0;
  std::optional<std::int64_t> header_offset_; // once a header is there to be corrected
  std::optional<ScratchFile> waiting_;
};

} // namespace simdgray::cli
