// The stages that move bytes and no more. Those for wide records touch only the bytes in use.
#pragma once

#include "words.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, std::size_t Size>
void copy_items(Byte *to, std::size_t to_stride, const Byte *from, std::size_t from_stride,
                std::size_t count, std::size_t items_ahead) {
  const auto copy_one = [&] {
    Isa::prefetch(from + items_ahead * from_stride);
    std::memcpy(to, from, Size);
    to += to_stride;
    from += from_stride;
  };
  for (; count > 4; count -= 4) {
    copy_one();
    copy_one();
    copy_one();
    copy_one();
  }
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = 0; i < count; ++i) {
    std::memcpy(to + i * to_stride, from + i * from_stride, Size);
  }
}

template <std::size_t Size>
constexpr std::size_t lane_for = Size <= 2   ? Size
                                 : Size <= 4 ? 4
                                             : 8;

template <class Isa, std::size_t Size>
void pick(const Step &step, Byte *in, Byte *out, std::size_t count, Context &context) {
  copy_items<Isa, Size>(out, lane_for<Size>, in, step.stride, count,
                        context.in_ahead / (cache_line / 2));
}

template <class Isa, std::size_t Size>
void put(const Step &step, Byte *in, Byte *out, std::size_t count, Context & /*context*/) {
  copy_items<Isa, Size>(out + step.test.low, step.stride, in, lane_for<Size>, count, 0);
}

// As `unpack` does, into 64-bit lanes. Unless `invert` is 0, each byte is mirrored first.
inline void pick_bits(const Step &step, Byte *in, Byte *out, std::size_t count, Context &context) {
  const bool big_endian = step.swap == (std::endian::native == std::endian::little);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t start = context.first_bit + step.test.low + i * step.stride;
    const std::size_t end = start % 8 + step.shift;
    std::uint64_t word = 0;
    SIMDGRAY_NO_UNROLL
    for (std::size_t bit = 0; bit < end; bit += 8) {
      word |= std::uint64_t{in[(start + bit) / 8]} << (big_endian ? 56 - bit : bit);
    }
    if (step.invert != 0) {
      word =
          reverse_bits_of_bytes(word, [](std::uint64_t byte) { return byte * 0x0101010101010101; });
    }
    write(out + i * sizeof word, word >> (big_endian ? 64 - end : start % 8));
  }
}

// For items of `stride` bits.
template <class Isa>
SIMDGRAY_KERNEL void mirror(const Step &step, Byte *in, Byte *out, std::size_t count,
                            Context &context) {
  Words<Isa, Byte, Reach::dense> bytes(step, in);
  store_each<Isa, Byte>(out, (context.first_bit + count * step.stride + 7) / 8, bytes, context,
                        [&] { return Isa::reverse_bits(bytes.next()); });
}

template <class Isa>
SIMDGRAY_KERNEL void stream(Byte *to, const Byte *from, std::size_t bytes) {
  std::size_t at = (0 - reinterpret_cast<std::uintptr_t>(to)) % cache_line;
  at = at < bytes ? at : bytes;
  std::memcpy(to, from, at);
  for (; at + cache_line <= bytes; at += cache_line) {
    for (std::size_t part = 0; part < cache_line; part += sizeof(Lanes<Isa, std::uint64_t>)) {
      Isa::stream(to + at + part, load_vector<Isa, std::uint64_t>(from + at + part));
    }
  }
  std::memcpy(to + at, from + at, bytes - at);
}

} // namespace
} // namespace simdgray::kernels
