// The three block kernels, composed of stages.
//
// One loop serves every layout, and skips the stages that the layout does not need. For plain
// layouts it is compiled again without them: they are so fast that the branches, and the registers
// that those take, would show.
#pragma once

#include "field.hpp"
#include "unwrap.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

enum class Shape : Byte { any, plain_dense, plain_spread, plain_halved };

template <class T>
Shape shape_of(const Plan &plan) {
  if (is_plain(plan) && plan.value_bytes == sizeof(T)) {
    return plan.stride == sizeof(T) ? Shape::plain_dense : Shape::plain_spread;
  }
  return is_plain(plan) && 2 * plan.value_bytes == sizeof(T) ? Shape::plain_halved : Shape::any;
}

// A copy that no store can alias, so that it stays in registers, with what the shape fixes.
template <class T, Shape S>
Plan local_copy(Plan plan) {
  if constexpr (S == Shape::plain_dense) {
    plan.stride = sizeof(T);
  }
  if constexpr (S == Shape::plain_dense || S == Shape::plain_spread) {
    plan.value_bytes = sizeof(T);
  }
  return plan;
}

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

template <class Isa, class T, Shape S>
SIMDGRAY_KERNEL std::size_t decode_shape(const Plan &shared, Byte *words, Byte *values,
                                         std::size_t blocks) {
  const Plan plan = local_copy<T, S>(shared);
  const typename Isa::template Gather<T> gather(plan);
  const Field<Isa, T, S != Shape::any> field(plan);
  return for_each_block<Isa, T>(plan, words, values, blocks, [&](const Byte *from, Byte *to) {
    Block<Isa, T> block = gather(plan, from);
    if constexpr (S == Shape::plain_halved) {
      field.shift_down(block);
      decode_narrowed<Isa, T>(plan, block, to);
    } else if (field.decode(block)) {
      store_values<Isa, T>(plan, block, to);
    } else {
      return false;
    }
    return true;
  });
}

template <class Isa, class T, Shape S>
SIMDGRAY_KERNEL std::size_t encode_shape(const Plan &shared, Byte *words, Byte *values,
                                         std::size_t blocks) {
  const Plan plan = local_copy<T, S>(shared);
  const Field<Isa, T, S != Shape::any> field(plan);
  const typename Isa::template Scatter<T> scatter(plan, field.bits());
  return for_each_block<Isa, T>(plan, words, values, blocks, [&](Byte *to, const Byte *from) {
    Block<Isa, T> block;
    if (!load_values<Isa, T>(plan, block, from) || !field.encode(block)) {
      return false;
    }
    scatter(plan, to, block);
    return true;
  });
}

template <class Isa, class T>
std::size_t decode_blocks(const Plan &plan, Byte *words, Byte *values, std::size_t blocks,
                          simdgray_tracker * /*tracker*/) {
  switch (shape_of<T>(plan)) {
  case Shape::plain_dense:
    return decode_shape<Isa, T, Shape::plain_dense>(plan, words, values, blocks);
  case Shape::plain_spread:
    return decode_shape<Isa, T, Shape::plain_spread>(plan, words, values, blocks);
  case Shape::plain_halved:
    if constexpr (sizeof(T) > 1) {
      return decode_shape<Isa, T, Shape::plain_halved>(plan, words, values, blocks);
    }
    [[fallthrough]];
  default:
    return decode_shape<Isa, T, Shape::any>(plan, words, values, blocks);
  }
}

template <class Isa, class T>
std::size_t encode_blocks(const Plan &plan, Byte *words, Byte *values, std::size_t blocks,
                          simdgray_tracker * /*tracker*/) {
  return shape_of<T>(plan) == Shape::plain_dense
             ? encode_shape<Isa, T, Shape::plain_dense>(plan, words, values, blocks)
             : encode_shape<Isa, T, Shape::any>(plan, words, values, blocks);
}

template <class Isa, class T>
SIMDGRAY_KERNEL std::size_t track_blocks(const Plan &shared, Byte *words, Byte *positions,
                                         std::size_t blocks, simdgray_tracker *tracker) {
  const Plan plan = shared;
  const typename Isa::template Gather<T> gather(plan);
  const Field<Isa, T, false> field(plan);
  Unwrapper<Isa, T> unwrap(plan, *tracker);
  const std::size_t done =
      for_each_block<Isa, T>(plan, words, positions, blocks, [&](const Byte *from, Byte *to) {
        Block<Isa, T> block = gather(plan, from);
        return field.decode(block) && unwrap(block, to);
      });
  unwrap.save(*tracker);
  return done;
}

} // namespace
} // namespace simdgray::kernels
