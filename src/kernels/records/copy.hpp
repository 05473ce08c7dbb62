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

// GCC's memcpy would split wide vectors in halves.
template <class Isa, std::size_t Bytes>
void copy_piece(Byte *to, const Byte *from) {
  constexpr std::size_t size = sizeof(Lanes<Isa, Byte>);
  if constexpr (size > 16 && size <= Bytes) {
    SIMDGRAY_UNROLL
    for (std::size_t at = 0; at < Bytes; at += size) {
      store_vector(to + at, load_vector<Isa>(from + at));
    }
  } else {
    std::memcpy(to, from, Bytes);
  }
}

// Interleaves the parts of frames. They are copied in rising order and in whole pieces: what one
// copy writes past its part, the next replaces. So both sides need a cache line of room at the end.
template <class Isa>
SIMDGRAY_KERNEL void join_parts(const FrameParts &parts, Byte *to, std::size_t count,
                                Backlog &backlog) {
  constexpr std::size_t least = 16;
  FrameParts::Part header = parts.header, payload = parts.payload, trailer = parts.trailer;
  Drain<Isa> drain(backlog);
  const auto pass = [&to](FrameParts::Part &part) {
    to += part.bytes;
    part.first += part.pitch;
  };
  const auto copy_short = [&](FrameParts::Part &part) {
    copy_piece<Isa, least>(to, part.first);
    pass(part);
  };
  const auto copy = [&](FrameParts::Part &part) {
    std::size_t at = 0;
    SIMDGRAY_NO_UNROLL
    do {
      drain.template some<cache_line>();
      copy_piece<Isa, cache_line>(to + at, part.first + at);
      at += cache_line;
    } while (at < part.bytes);
    pass(part);
  };
  const auto repeat_for = [count](std::size_t frames, auto copy_frames) {
    SIMDGRAY_NO_UNROLL
    for (std::size_t i = 0; i < count; i += frames) {
      copy_frames();
    }
  };
  if (header.bytes > least || trailer.bytes > least) {
    repeat_for(1, [&] { copy(header), copy(payload), copy(trailer); });
  } else if (trailer.bytes != 0) {
    repeat_for(1, [&] { copy_short(header), copy(payload), copy_short(trailer); });
  } else if (payload.bytes > 2 * least) {
    repeat_for(1, [&] { copy_short(header), copy(payload); });
  } else if (payload.bytes > least) {
    repeat_for(1, [&] {
      drain.template some<cache_line>();
      copy_short(header), copy_piece<Isa, 2 * least>(to, payload.first), pass(payload);
    });
  } else { // if two frames are one too many, that fits the room at the end
    repeat_for(2, [&] {
      drain.template some<cache_line>();
      copy_short(header), copy_short(payload), copy_short(header), copy_short(payload);
    });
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
