// The .npy format: a signature, a version, the length of a Python dict that describes the array,
// that dict, padded to 64 bytes, and then the items.
#include "npy.hpp"

#include "messages.hpp"

#include <bit>
#include <utility>

namespace simdgray::cli {
namespace {

constexpr std::size_t version_at = 6;
constexpr std::size_t length_at = 8;
constexpr std::size_t alignment = 64;

std::size_t length_bytes(char version) { return version == 1 ? 2 : 4; }

} // namespace

std::uint64_t npy_header_size(std::string_view start) {
  const std::size_t bytes = length_bytes(start[version_at]);
  std::uint64_t size = length_at + bytes;
  for (std::size_t i = 0; i < bytes && length_at + i < start.size(); ++i) {
    size += std::uint64_t{static_cast<unsigned char>(start[length_at + i])} << (8 * i);
  }
  return size;
}

std::string npy_type(std::size_t size, bool is_signed, bool big_endian) {
  const bool is_integer = size <= 8 && std::has_single_bit(size);
  const std::string kind =
      is_integer ? std::string{big_endian ? '>' : '<', is_signed ? 'i' : 'u'} : "|V";
  return "'" + kind + std::to_string(size) + "'";
}

void NpyFile::begin(std::string type, std::size_t item_size) {
  type_ = std::move(type);
  item_size_ = item_size;
  constexpr std::size_t numpy_accepts = 10000;
  if (const std::size_t size = header().size(); size > numpy_accepts) {
    report("warning: with these names, the .npy header is longer than numpy.load accepts by "
           "default; give it max_header_size=" +
           std::to_string(size));
  }
}

// Its length does not depend on the number of items.
std::string NpyFile::header() const {
  constexpr std::size_t most_digits = 20;
  const std::string count = std::to_string(bytes_ / item_size_);
  std::string dict = "{'descr': " + type_ + ", 'fortran_order': False, 'shape': (" + count + ",)}" +
                     std::string(most_digits - count.size(), ' ');
  const char version = dict.size() + alignment <= UINT16_MAX ? 1 : 2;
  const std::size_t unpadded = length_at + length_bytes(version) + dict.size();
  dict += std::string(alignment - 1 - unpadded % alignment, ' ') + '\n';
  std::string start = std::string("\x93NUMPY") + version + '\0';
  for (std::size_t i = 0; i < length_bytes(version); ++i) {
    start += static_cast<char>(dict.size() >> (8 * i));
  }
  return start + dict;
}

void NpyFile::write(std::string_view bytes) {
  if (bytes.empty()) {
    return;
  }
  if (bytes_ == 0) {
    header_offset_ = output_.offset();
    if (header_offset_) {
      output_.write(header());
    } else {
      waiting_.emplace();
    }
  }
  waiting_ ? waiting_->write(bytes) : output_.write(bytes);
  bytes_ += bytes.size();
}

void NpyFile::finish() {
  if (header_offset_) {
    output_.overwrite(*header_offset_, header());
    return;
  }
  output_.write(header());
  if (waiting_) {
    waiting_->copy_to(output_);
  }
}

void NpyFile::finish_after_error() noexcept {
  try {
    if (bytes_ != 0) {
      finish();
    }
  } catch (const std::exception &) { // NOLINT(bugprone-empty-catch): the first error is reported
  }
}

} // namespace simdgray::cli
