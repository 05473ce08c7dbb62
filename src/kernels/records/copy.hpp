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

template <class Isa, std::size_t Size>
void pick(const Pick &stage, const Pass &pass) {
  constexpr std::size_t lane = bytes_of(lane_of(Size));
  const auto stride = static_cast<std::size_t>(stage.stride);
  const std::size_t ahead = pass.context.in_ahead;
  const Byte *from = pass.in + stage.offset;
  std::size_t done = 0;
  if constexpr (Size == lane &&
                requires { Isa::template pick<Unsigned<lane>>(pass.out, from, stride); }) {
    constexpr std::size_t lanes = 32 / lane;
    // From memory, or with a line or more for each record, only the lines in flight count.
    const bool pays = stride <= cache_line / 2 && ahead <= near_ahead;
    const std::size_t in_vectors = pays ? pass.count / lanes * lanes : 0;
    SIMDGRAY_NO_UNROLL
    for (; done < in_vectors; done += lanes) {
      if (ahead != 0) {
        prefetch_lines<Isa, lanes / 2>(from + ahead);
      }
      Isa::template pick<Unsigned<lane>>(pass.out + done * lane, from, stride);
      from += lanes * stride;
    }
  }
  copy_items<Isa, Size>(pass.out + done * lane, lane, from, stride, pass.count - done,
                        ahead / (cache_line / 2));
}

template <class Isa, std::size_t Size>
void put(const Put &stage, const Pass &pass) {
  copy_items<Isa, Size>(pass.out + stage.offset, static_cast<std::size_t>(stage.stride), pass.in,
                        bytes_of(lane_of(Size)), pass.count, 0);
}

template <class Isa>
void mirror(const Mirror &stage, const Pass &pass) {
  Words<Isa, Byte> bytes(pass.in);
  const std::size_t count = (pass.context.first_bit + pass.count * stage.item_bits + 7) / 8;
  store_each<Isa, Byte>({pass.in, pass.out, count, pass.context}, bytes,
                        [&] { return Isa::reverse_bits(bytes.next()); });
}

} // namespace
} // namespace simdgray::kernels
