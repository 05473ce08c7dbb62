// The loops that only move bytes.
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
SIMDGRAY_KERNEL void stream_backlog(Backlog &backlog) {
  Drain<Isa> drain(backlog);
  while (drain.template some<cache_line>()) {
  }
}

// Interleaves the parts of frames. They are copied in rising order and in whole vectors: what one
// copy writes past its part, the next replaces. So both sides need a cache line of room at the end.
template <class Isa>
SIMDGRAY_KERNEL void join_parts(const FrameParts &parts, Byte *to, std::size_t count,
                                Backlog &backlog) {
  constexpr std::size_t least = 16;
  constexpr std::size_t piece = Lanes<Isa, Byte>::size > least ? Lanes<Isa, Byte>::size : least;
  FrameParts::Part header = parts.header, payload = parts.payload, trailer = parts.trailer;
  Drain<Isa> drain(backlog);
  const auto copy_short = [&to](FrameParts::Part &part) {
    std::memcpy(to, part.first, least);
    to += part.bytes;
    part.first += part.pitch;
  };
  const auto copy = [&to, &drain](FrameParts::Part &part) {
    std::size_t at = 0;
    SIMDGRAY_NO_UNROLL
    do {
      drain.some();
      if constexpr (piece == least) {
        std::memcpy(to + at, part.first + at, piece);
      } else { // GCC's memcpy would split the vector in halves
        store_vector(to + at, load_vector<Isa>(part.first + at));
      }
      at += piece;
    } while (at < part.bytes);
    to += part.bytes;
    part.first += part.pitch;
  };
  const auto for_each_frame = [count](auto copy_frame) {
    SIMDGRAY_NO_UNROLL
    for (std::size_t i = 0; i < count; ++i) {
      copy_frame();
    }
  };
  if (header.bytes > least || trailer.bytes != 0) {
    for_each_frame([&] { copy(header), copy(payload), copy(trailer); });
  } else if (payload.bytes > least) {
    for_each_frame([&] { copy_short(header), copy(payload); });
  } else {
    // A pass takes two frames. If that is one too many, it fits the room at the end.
    SIMDGRAY_NO_UNROLL
    for (std::size_t i = 0; i < count; i += 2) {
      drain.template some<cache_line>();
      copy_short(header), copy_short(payload), copy_short(header), copy_short(payload);
    }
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
