// What the races of made-up records and of made-up frames share.
#pragma once

#include "peers/made_up.hpp"
#include "schema_contest.hpp"

#include <bit>
#include <utility>

constexpr std::size_t moved_in_memory = 160 * mib;

inline std::string text_of(BitRange range) {
  return std::to_string(range.low + range.width - 1) + ":" + std::to_string(range.low);
}

inline std::size_t value_bytes(BitRange field) { return std::bit_ceil((field.width + 7) / 8); }

// The cases share one buffer, which begins as random bytes whenever another case takes it.
inline Input adapted(std::size_t bytes, const std::function<void(std::uint8_t *)> &adapt) {
  static auto *const buffer = static_cast<std::uint8_t *>(std::aligned_alloc(4096, largest_buffer));
  static std::size_t cases = 0;
  static std::size_t owner = 0;
  return {buffer, [=, own = ++cases](std::size_t /*count*/) {
            if (std::exchange(owner, own) != own) {
              adapt(static_cast<std::uint8_t *>(std::memcpy(buffer, input_buffer(), bytes)));
            }
          }};
}

void enter_frames(const Peers &peers);
