// What a stream keeps for a column that is unwrapped for each channel.
#pragma once

#include "base/bits.hpp"

namespace simdgray::kernels {
namespace {

// The arrays of the stream's memory, each with an item for every channel.
struct ChannelState {
  ChannelState(Byte *memory, std::size_t pitch)
      : positions(memory), indices(memory + pitch), started(memory + 2 * pitch),
        first_known(reinterpret_cast<std::size_t *>(memory + 3 * pitch)),
        started_count(reinterpret_cast<std::size_t *>(memory + 4 * pitch) - 1) {}

  Byte *positions;
  Byte *indices; // the latest
  Byte *started;
  std::size_t *first_known; // record of this strip
  std::size_t *started_count;
};

} // namespace
} // namespace simdgray::kernels
