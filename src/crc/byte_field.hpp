// Reads and writes a list of bits of a record, a header or a trailer, one item at a time. It
// touches no byte outside the item, so it can be used at the very end of a buffer.
#pragma once

#include "kernels/scalar.hpp"
#include "schema/schema.hpp"

#include <cstring>
#include <functional>

namespace simdgray::crc {

// Equally long items that lie equally far apart: records, headers or whole frames.
template <class B>
struct Items {
  B *first;
  std::size_t size;
  std::size_t pitch = 0;
  std::size_t count = 1;

  [[nodiscard]] B *operator[](std::size_t i) const { return first + i * pitch; }
  [[nodiscard]] Items part(std::size_t from, std::size_t most) const {
    return {(*this)[from], size, pitch, std::min(most, count - from)};
  }
};

class ByteField {
public:
  // The bits are numbered within a part of so many bytes, which is the end of each item.
  ByteField(schema::Bits bits, unsigned part_bytes, const schema::RecordFormat &format)
      : big_endian_(format.big_endian), reversed_bits_(format.reversed_bits) {
    while (!bits.empty()) {
      const unsigned width = schema::run_width(bits, 32);
      const unsigned low = bits[width - 1] % schema::first_header_bit;
      const unsigned bytes = (low % 8 + width + 7) / 8;
      const unsigned after = big_endian_ ? low / 8 : part_bytes - low / 8 - bytes;
      runs_[count_++] = {std::uint16_t(after), Byte(low % 8 + (big_endian_ ? 0 : 64 - 8 * bytes)),
                         Byte(width)};
      bytes_to_end_ = std::max(bytes_to_end_, after + bytes);
      bits = bits.subspan(width);
    }
  }

  // The bytes from the first that holds one of the bits to the end of the item.
  [[nodiscard]] unsigned bytes_to_end() const { return bytes_to_end_; }

  [[nodiscard]] std::uint64_t get(const Byte *item, std::size_t size) const {
    std::uint64_t value = 0;
    for (const Run &run : std::span(runs_, count_)) {
      value = value << run.width |
              (word_before(item, size - run.bytes_after) >> run.shift & low_bits(run.width));
    }
    return value;
  }

  // XORs the field of each item into its value. This and `set` take one run at a time through all
  // items, so that their inner loops have only constants.
  void xor_into(const Items<const Byte> &items, std::uint32_t *values) const {
    for_each_run([&](const Run run, unsigned low) {
      const std::size_t end = items.size - run.bytes_after;
      const std::uint64_t mask = low_bits(run.width);
      for (std::size_t i = 0; i < items.count; ++i) {
        values[i] ^=
            static_cast<std::uint32_t>((word_before(items[i], end) >> run.shift & mask) << low);
      }
    });
  }

  // ORs each value into the field of its item, whose bits must still be 0.
  void set(const Items<Byte> items, const std::uint32_t *values) const {
    for_each_run([&](const Run run, unsigned low) {
      const std::size_t end = items.size - run.bytes_after;
      const std::uint64_t mask = low_bits(run.width);
      for (std::size_t i = 0; i < items.count; ++i) {
        add_before(items[i], end, (values[i] >> low & mask) << run.shift);
      }
    });
  }

private:
  // Bits that lie side by side, in the word of eight bytes that ends with their last byte.
  struct Run {
    std::uint16_t bytes_after;
    Byte shift;
    Byte width;
  };

  // Calls visit(run, where its lowest bit lies in the value).
  void for_each_run(auto visit) const {
    for (unsigned i = count_, low = 0; i-- != 0; low += runs_[i].width) {
      visit(runs_[i], low);
    }
  }

  // Converts eight bytes in the stream's order to a number, or a number back to those.
  [[nodiscard]] std::uint64_t as_number(std::uint64_t word) const {
    word = big_endian_ != host_is_big_endian ? kernels::byte_swapped(word) : word;
    if (reversed_bits_) [[unlikely]] {
      word = kernels::mirror_bytes(word);
    }
    return word;
  }

  [[nodiscard]] std::uint64_t word_before(const Byte *item, std::size_t end) const {
    if (end >= sizeof(std::uint64_t)) [[likely]] {
      return as_number(kernels::read<std::uint64_t>(item + end - sizeof(std::uint64_t)));
    }
    Byte padded[sizeof(std::uint64_t)] = {};
    std::memcpy(std::end(padded) - end, item, end);
    return as_number(kernels::read<std::uint64_t>(padded));
  }

  void add_before(Byte *item, std::size_t end, std::uint64_t number) const {
    const std::uint64_t bits = as_number(number);
    if (end >= sizeof bits) [[likely]] {
      kernels::write(item + end - sizeof bits,
                     kernels::read<std::uint64_t>(item + end - sizeof bits) | bits);
    } else {
      const Byte *const last = reinterpret_cast<const Byte *>(&bits) + sizeof bits - end;
      std::transform(item, item + end, last, item, std::bit_or<Byte>());
    }
  }

  Run runs_[schema::most_listed_bits];
  unsigned count_ = 0;
  unsigned bytes_to_end_ = 0;
  bool big_endian_;
  bool reversed_bits_;
};

} // namespace simdgray::crc
