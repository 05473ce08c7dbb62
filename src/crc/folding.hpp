// CRCs by folding with carry-less products (Gopal and others, Intel, 2009).
//
// A block of 16 bytes, multiplied by a constant, leaves the same remainder as it did further back in
// the message. So it can be XORed into a later block, until only the last is left. The tables take
// that one, which needs no Barrett constants and leaves the multiplier free for the next message.
//
// Block is a vector of 16 bytes, and Wide one of so many or more. Both have load, repeat, fold,
// shuffled and ^.
#pragma once

#include "kernels.hpp"

namespace simdgray::crc {
namespace {

constexpr std::size_t prefetch_distance = 2048;

// For a message of 16 bytes or more.
template <class Block, class Wide>
Register fold_message(const Constants &constants, Register start, const Byte *at, std::size_t length) {
  static constexpr Byte shifts[48] = {128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128,
                                      0,   1,   2,   3,   4,   5,   6,   7,   8,   9,   10,  11,  12,  13,  14,  15,
                                      128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128};
  const Block order = Block::load(constants.order);
  const Block by_block = Block::load(constants.multipliers[0]);
  const Byte *const end = at + length;

  // Zeros before a message change nothing, so the bytes that fill no block are taken first.
  const std::size_t odd = length % 16;
  const Block first = Block::of(start);
  const Block head = (Block::load(at) ^ first).shuffled(Block::load(shifts + odd));
  const Block next = Block::load(at + odd) ^ first.shuffled(Block::load(shifts + 16 + odd));
  Block sum = head.shuffled(order).fold(by_block) ^ next.shuffled(order);
  at += odd + 16;

  // Four sums are folded side by side, as each product takes several cycles.
  constexpr std::ptrdiff_t width = sizeof(Wide);
  if (end - at >= 4 * width) {
    const Wide wide_order = Wide::repeat(order);
    const auto load = [&](std::ptrdiff_t number) { return Wide::load(at + number * width).shuffled(wide_order); };
    const Wide by_one = Wide::repeat(Block::load(constants.multipliers[width / 32]));
    const Wide by_four = Wide::repeat(Block::load(constants.multipliers[width / 32 + 2]));
    Wide a = load(0) ^ Wide::padded(sum.fold(by_block)), b = load(1), c = load(2), d = load(3);
    for (at += 4 * width; end - at >= 4 * width; at += 4 * width) {
      for (std::ptrdiff_t line = 0; line < 4 * width; line += cache_line) {
        Block::prefetch(at + line);
      }
      a = a.fold(by_four) ^ load(0);
      b = b.fold(by_four) ^ load(1);
      c = c.fold(by_four) ^ load(2);
      d = d.fold(by_four) ^ load(3);
    }
    a = ((a.fold(by_one) ^ b).fold(by_one) ^ c).fold(by_one) ^ d;
    for (; end - at >= width; at += width) {
      a = a.fold(by_one) ^ load(0);
    }
    sum = a.narrowed(by_block);
  }
  for (; at != end; at += 16) {
    sum = sum.fold(by_block) ^ Block::load(at).shuffled(order);
  }
  sum = sum.shuffled(order);
  return after_word(constants, after_word(constants, 0, sum.low()), sum.high());
}

template <class Block, class Wide>
void by_folding(const Constants &constants, Register start, const Messages &messages, Register *results) {
  if (messages.length < 16) {
    by_tables(constants, start, messages, results);
    return;
  }
  const auto [first, length, pitch, count] = messages;
  for (std::size_t i = 0; i < count; ++i) {
    Block::prefetch(first + i * pitch);
    Block::prefetch(first + i * pitch + cache_line);
    results[i] = fold_message<Block, Wide>(constants, start, first + i * pitch, length);
  }
}

} // namespace
} // namespace simdgray::crc
