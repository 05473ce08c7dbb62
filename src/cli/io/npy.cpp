// The .npy format: a Python dict that describes the array, padded to 64 bytes, and then its rows.
#include "npy.hpp"

#include "failure.hpp"

#include <bit>
#include <cerrno>
#include <cstring>
#include <utility>

namespace simdgray::cli {
namespace {

[[noreturn]] void fail_waiting() {
  throw Failure(std::string("cannot keep the rows in a temporary file: ") + std::strerror(errno) +
                "; -o FILE needs none");
}

template <std::size_t Size>
void spread(char *to, std::size_t stride, const char *from, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    std::memcpy(to + i * stride, from + i * Size, Size);
  }
}

} // namespace

NpyWriter::NpyWriter(Sink &sink, std::vector<NpyField> fields)
    : sink_(sink), fields_(std::move(fields)) {
  for (const NpyField &field : fields_) {
    row_size_ += field.size;
  }
  if (sink_.can_rewrite()) {
    sink_.write(header());
  } else if (waiting_.reset(std::tmpfile()); !waiting_) {
    fail_waiting();
  }
}

// Its length does not depend on the number of rows.
std::string NpyWriter::header() const {
  std::string text = "{'descr': [";
  for (const NpyField &field : fields_) {
    text += "('" + field.name + "', '" + (std::endian::native == std::endian::little ? "<" : ">") +
            (field.is_signed ? "i" : "u") + std::to_string(field.size) + "'), ";
  }
  const std::string rows = std::to_string(rows_);
  text +=
      "], 'fortran_order': False, 'shape': (" + rows + ",)}" + std::string(20 - rows.size(), ' ');
  const bool short_form = text.size() + 64 <= UINT16_MAX;
  std::string start = std::string("\x93NUMPY") + (short_form ? '\1' : '\2') + '\0';
  const std::size_t length_bytes = short_form ? 2 : 4;
  text += std::string(63 - (start.size() + length_bytes + text.size()) % 64, ' ') + '\n';
  for (std::size_t i = 0; i < length_bytes; ++i) {
    start += static_cast<char>(text.size() >> (8 * i));
  }
  return start + text;
}

void NpyWriter::write(void *const *columns, std::size_t rows) {
  bytes_.resize(rows * row_size_);
  char *to = bytes_.data();
  for (std::size_t i = 0; i < fields_.size() && rows != 0; to += fields_[i++].size) {
    constexpr decltype(&spread<1>) by_size[] = {spread<1>, spread<2>, spread<4>, spread<8>};
    by_size[std::countr_zero(fields_[i].size)](to, row_size_, static_cast<const char *>(columns[i]),
                                               rows);
  }
  rows_ += rows;
  if (!waiting_) {
    sink_.write(bytes_);
  } else if (std::fwrite(bytes_.data(), 1, bytes_.size(), waiting_.get()) != bytes_.size()) {
    fail_waiting();
  }
}

void NpyWriter::finish() {
  if (!waiting_) {
    sink_.rewrite_start(header());
    return;
  }
  if (std::fseek(waiting_.get(), 0, SEEK_SET) != 0) {
    fail_waiting();
  }
  sink_.write(header());
  bytes_.resize(chunk_bytes);
  while (std::feof(waiting_.get()) == 0) {
    const std::size_t count = std::fread(bytes_.data(), 1, bytes_.size(), waiting_.get());
    if (std::ferror(waiting_.get()) != 0) {
      fail_waiting();
    }
    sink_.write({bytes_.data(), count});
  }
}

} // namespace simdgray::cli
