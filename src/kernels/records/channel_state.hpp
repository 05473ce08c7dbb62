// The state that a reader keeps between calls for a column that is unwrapped for each channel.
#pragma once

#include "base/bits.hpp"

namespace simdgray::kernels {
namespace {

// A view of the arrays in the reader's memory, each of which has an item for every channel.
struct ChannelState {
  ChannelState(Byte *memory, std::size_t pitch)
      : positions(memory), indices(memory + pitch), started(memory + 2 * pitch),
        first_known(reinterpret_cast<std::size_t *>(memory + 3 * pitch)),
        started_count(reinterpret_cast<std::size_t *>(memory + 4 * pitch) - 1) {}

  Byte *positions;
  Byte *indices; // the latest index of each channel
  Byte *started;
  std::size_t *first_known; // each channel's first valid record in this batch
  std::size_t *started_count;
};

} // namespace
} // namespace simdgray::kernels
