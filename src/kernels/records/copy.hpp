// The stages that move bytes and no more.
#pragma once

#include "loops.hpp"

namespace simdgray::kernels {
namespace {

template <std::size_t Size>
void put(const Put &stage, const Work &work) {
  const std::size_t stride = work.step.out[0].bytes;
  Byte *const to = work.out + stage.offset;
  const Byte *const from = work.in + stage.inset;
  SIMDGRAY_UNROLL
  for (std::size_t i = 0, count = work.count; i < count; ++i) {
    std::memcpy(to + i * stride, from + i * bytes_of(lane_of(Size < 2 ? 2 : Size)), Size);
  }
}

template <class Isa>
SIMDGRAY_KERNEL void stream_buffer(Stream &stream, Byte *buffer, std::size_t bytes) {
  using Vector = Lanes<Isa, Byte>;
  const Byte *const end = buffer + bytes;
  const Byte *from = buffer - stream.waiting;
  Byte *to = stream.to;
  const auto left = [&] { return static_cast<std::size_t>(end - from); };
  if (const std::size_t head = (0 - reinterpret_cast<std::uintptr_t>(to)) % cache_line; head != 0)
      [[unlikely]] {
    const std::size_t copied = head < left() ? head : left();
    std::memcpy(to, from, copied);
    to += copied;
    from += copied;
  }
  SIMDGRAY_NO_UNROLL
  for (std::size_t lines = left() / cache_line; lines != 0;
       --lines, from += cache_line, to += cache_line) {
    if constexpr (Vector::size == 1) {
      std::memcpy(to, from, cache_line);
    } else {
      SIMDGRAY_UNROLL
      for (std::size_t at = 0; at < cache_line; at += sizeof(Vector)) {
        Isa::stream(to + at, load_vector<Isa>(from + at));
      }
    }
  }
  stream = {to, left()};
  for (std::size_t at = 0; at < cache_line; at += sizeof(Vector)) {
    store_vector(buffer - cache_line + at, load_vector<Isa>(end - cache_line + at));
  }
}

template <class Isa>
void mirror(const Mirror &stage, const Work &work) {
  Loader<Isa, Byte> bytes(work.in);
  const std::size_t count = (work.context.first_bit + work.count * stage.item_bits + 7) / 8;
  store_each<Isa, Byte>(work.with(work.out, count), bytes,
                        [&] { return Isa::reverse_bits(bytes.next()); });
}

} // namespace
} // namespace simdgray::kernels
