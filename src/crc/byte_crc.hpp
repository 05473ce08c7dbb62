// One CRC of a schema whose message is whole bytes. It tests and sets the CRC of records, headers
// or frames.
#pragma once

#include "byte_field.hpp"
#include "polynomial.hpp"

namespace simdgray::crc {

class ByteCrc {
public:
  static constexpr std::size_t most_at_once = 64;

  // The CRCs of a schema that are wanted, in their order. The array is false if there was no
  // memory.
  static Array<ByteCrc> all_of(const schema::Schema &schema, auto is_wanted) {
    Array<ByteCrc> all(static_cast<std::size_t>(std::ranges::count_if(schema.crcs, is_wanted)));
    for (ByteCrc *next = all.data(); const schema::Crc &each : schema.crcs) {
      if (all && is_wanted(each)) {
        new (next++) ByteCrc(each, schema);
      }
    }
    return all;
  }

  // Returns a bit for each item whose CRC is wrong. There may be at most `most_at_once` items.
  [[nodiscard]] std::uint64_t find_wrong(const Items<const Byte> &items) const;
  // Sets the CRC of any number of items. Its bits must still be 0.
  void set(const Items<Byte> &items) const;

  // These four are for SlidingCrc, which runs the polynomial itself.
  [[nodiscard]] const Polynomial &polynomial() const { return polynomial_; }
  [[nodiscard]] Register start() const { return start_; }
  [[nodiscard]] Messages messages_in(const Items<const Byte> &items) const {
    const std::size_t end = items.size - field_.bytes_to_end();
    const auto skipped = static_cast<std::size_t>(std::min<std::uint64_t>(skip_, end));
    return {items.first + skipped, end - skipped, items.pitch, items.count};
  }
  [[nodiscard]] bool is_right(const Byte *item, std::size_t size, Register result) const {
    return field_.get(item, size) == value_of(result);
  }

  schema::Crc::Role role;
  schema::Part part;

private:
  ByteCrc(const schema::Crc &crc, const schema::Schema &schema);

  // Turns a register into the CRC's value. Bytes with reversed bits went through the kernel of the
  // other direction, so their result is mirrored back.
  [[nodiscard]] std::uint32_t value_of(Register result) const {
    if (reversed_bits_) [[unlikely]] {
      result = static_cast<Register>(kernels::mirror_bytes(result));
    }
    return (is_reflected_ ? result : kernels::byte_swapped(result) >> spare_bits_) ^ invert_;
  }
  void work_out(const Items<const Byte> &items, std::uint32_t *values) const;
  [[nodiscard]] std::uint64_t find_wrong_in_order(const Items<const Byte> &items) const;
  [[nodiscard]] std::uint64_t find_wrong_in_numbers(const Items<const Byte> &items) const;

  ByteField field_;
  Polynomial polynomial_;
  Register start_;
  std::uint32_t invert_;
  std::uint64_t skip_;
  unsigned spare_bits_; // the bits of a register that the CRC does not fill
  bool is_reflected_;
  bool reversed_bits_;
  bool is_backwards_; // big-endian records that are given as numbers have their last byte first
};

} // namespace simdgray::crc
