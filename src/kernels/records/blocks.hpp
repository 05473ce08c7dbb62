// The three block kernels, composed of stages. Each works on a copy of the plan, which its stores
// cannot alias, so the constants stay in registers.
#pragma once

#include "field.hpp"
#include "unwrap.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

// Calls convert(words, values) for each block until it returns false.
template <class Isa, class T>
std::size_t for_each_block(const Plan &plan, Byte *words, Byte *values, std::size_t blocks,
                           auto convert) {
  std::size_t left = blocks;
  for (; left != 0 && convert(words, values); --left) {
    words += Block<Isa, T>::records * plan.stride;
    values += Block<Isa, T>::records * plan.value_bytes;
  }
  return blocks - left;
}

template <class Isa, class T>
SIMDGRAY_KERNEL std::size_t decode_blocks(const Plan &shared, Byte *words, Byte *values,
                                          std::size_t blocks, simdgray_tracker * /*tracker*/) {
  const Plan plan = shared;
  const typename Isa::template Gather<T> gather(plan);
  const Field<Isa, T> field(plan);
  return for_each_block<Isa, T>(plan, words, values, blocks, [&](const Byte *from, Byte *to) {
    Block<Isa, T> block = gather(from);
    if (!field.decode(block)) {
      return false;
    }
    store_values<Isa, T>(plan, block, to);
    return true;
  });
}

template <class Isa, class T>
SIMDGRAY_KERNEL std::size_t encode_blocks(const Plan &shared, Byte *words, Byte *values,
                                          std::size_t blocks, simdgray_tracker * /*tracker*/) {
  const Plan plan = shared;
  const Field<Isa, T> field(plan);
  const typename Isa::template Scatter<T> scatter(plan, field.bits());
  return for_each_block<Isa, T>(plan, words, values, blocks, [&](Byte *to, const Byte *from) {
    Block<Isa, T> block;
    if (!load_values<Isa, T>(plan, block, from) || !field.encode(block)) {
      return false;
    }
    scatter(to, block);
    return true;
  });
}

template <class Isa, class T>
SIMDGRAY_KERNEL std::size_t track_blocks(const Plan &shared, Byte *words, Byte *positions,
                                         std::size_t blocks, simdgray_tracker *tracker) {
  const Plan plan = shared;
  const typename Isa::template Gather<T> gather(plan);
  const Field<Isa, T> field(plan);
  Unwrapper<Isa, T> unwrap(plan, *tracker);
  const std::size_t done =
      for_each_block<Isa, T>(plan, words, positions, blocks, [&](const Byte *from, Byte *to) {
        Block<Isa, T> block = gather(from);
        return field.decode(block) && unwrap(block, to);
      });
  unwrap.save(*tracker);
  return done;
}

} // namespace
} // namespace simdgray::kernels
