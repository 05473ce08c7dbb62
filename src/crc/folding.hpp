// CRCs by folding with carry-less products (Gopal and others, Intel, 2009).
//
// A block of 16 bytes, multiplied by a constant, leaves the same remainder as it did further back
// in the message. So it can be XORed into a later block. The last blocks, which are all of a short
// message, each have a constant that takes them straight to the end, so that no product waits for
// another. The tables reduce their sum, which leaves the multiplier free for the next message.
//
// Block is a vector of 16 bytes, and Wide is that or one of two blocks.
#pragma once

#include "kernels.hpp"

namespace simdgray::crc {
namespace {

// The message must have at least 16 bytes.
template <class Block, class Wide>
Register fold_message(const Constants &constants, Register start, const Byte *at,
                      std::size_t length) {
  static constexpr Byte shifts[48] = {128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128,
                                      128, 128, 128, 128, 0,   1,   2,   3,   4,   5,   6,   7,
                                      8,   9,   10,  11,  12,  13,  14,  15,  128, 128, 128, 128,
                                      128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128};
  constexpr std::ptrdiff_t width = sizeof(Wide);
  const Block order = Block::load(constants.order);
  const Byte *const end = at + length;
  const auto load = [&](std::ptrdiff_t number) {
    return Wide::load(at + number * width).shuffled(Wide::repeat(order));
  };
  const auto to_end_from = [&](const Byte *block) {
    return constants.to_end + last_blocks - (end - block) / 16;
  };

  // Zeros before a message change nothing, so the bytes that fill no block are taken first.
  const std::size_t odd = length % 16;
  const Block first = Block::of(start);
  const Block head = (Block::load(at) ^ first).shuffled(Block::load(shifts + odd)).shuffled(order);
  const Block next =
      (Block::load(at + odd) ^ first.shuffled(Block::load(shifts + 16 + odd))).shuffled(order);
  at += odd + 16;

  Wide sum{};
  if (end - at < 8 * width) {
    sum = Wide::fold_two(head, next, to_end_from(at) - 2);
  } else {
    // Four sums are folded side by side, as each product takes several cycles.
    const Block by_16 = Block::load(&constants.by_16);
    const Wide by_four =
        Wide::repeat(Block::load(width == 16 ? &constants.by_64 : &constants.by_128));
    Wide a = load(0) ^ Wide::padded((head.fold(by_16) ^ next).fold(by_16)), b = load(1),
         c = load(2), d = load(3);
    for (at += 4 * width; end - at >= 4 * width; at += 4 * width) {
      for (std::ptrdiff_t line = 0; line < 4 * width; line += cache_line) {
        Block::prefetch(at + line);
      }
      a = a.fold(by_four) ^ load(0);
      b = b.fold(by_four) ^ load(1);
      c = c.fold(by_four) ^ load(2);
      d = d.fold(by_four) ^ load(3);
    }
    const auto finish = [&](Wide each, std::ptrdiff_t back) {
      return each.fold(Wide::load(to_end_from(at - back * width)));
    };
    sum = (finish(a, 4) ^ finish(b, 3)) ^ (finish(c, 2) ^ finish(d, 1));
  }
  const Multipliers *by = to_end_from(at);
  for (; end - at >= width; at += width, by += width / 16) {
    Block::prefetch(at);
    sum = sum ^ load(0).fold(Wide::load(by));
  }
  Block last = sum.narrowed();
  if (at != end) {
    last = last ^ Block::load(at).shuffled(order).fold(Block::load(by));
  }
  last = last.shuffled(order);
  return after_word(constants, 0, last.low()) ^ static_cast<Register>(last.high());
}

template <class Block, class Wide>
void by_folding(const Constants &constants, Register start, const Messages &messages,
                Register *results) {
  if (messages.length < 16) {
    by_tables(constants, start, messages, results);
    return;
  }
  const auto [first, length, pitch, count] = messages;
  for (std::size_t i = 0; i < count; ++i) {
    Block::prefetch(first + i * pitch);
    results[i] = fold_message<Block, Wide>(constants, start, first + i * pitch, length);
  }
}

} // namespace
} // namespace simdgray::crc
