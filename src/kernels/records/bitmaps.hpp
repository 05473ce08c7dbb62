// Bitmaps, which have a bit for each item of a batch. A test *marks* an item by setting its bit,
// and later stages use the bits as masks, so a fault never leaves vector code. The bits past a
// batch's last item are unspecified.
#pragma once

#include "loops.hpp"

namespace simdgray::kernels {
namespace {

// The word of a bitmap for the group that begins at item `first`, without the bits from `count` on.
inline std::uint64_t group_bits(const std::uint64_t *bitmap, std::size_t first, std::size_t count) {
  const std::uint64_t all = bitmap[first / group];
  return count - first >= group ? all : all & ((std::uint64_t{1} << (count - first)) - 1);
}

// A mask of the bits below the lowest that is set. The usual ~x & (x - 1) would make GCC use
// AVX-512's mask registers.
constexpr std::uint64_t below_lowest(std::uint64_t x) { return (x ^ (x - 1)) >> 1; }

template <class X>
constexpr std::uint64_t all_lanes = UINT64_MAX >> (64 - X::size);

template <class Isa, class X>
bool all_disjoint(X a, X b) {
  if constexpr (requires { Isa::all_disjoint(a, b); }) {
    return Isa::all_disjoint(a, b);
  } else {
    return Isa::disjoint(a, b) == all_lanes<X>;
  }
}

// Sets each vector of a bitmap to make(those of the other bitmaps). Bitmaps are whole cache lines,
// so there is no tail.
template <class Isa>
void map_bitmaps(std::uint64_t *bitmap, std::size_t count, auto make, const auto *...others) {
  for (std::size_t at = 0; at < padded(count) / 8; at += sizeof(Lanes<Isa, std::uint64_t>)) {
    store_vector(
        reinterpret_cast<Byte *>(bitmap) + at,
        make(load_vector<Isa, std::uint64_t>(reinterpret_cast<const Byte *>(others) + at)...));
  }
}

template <class Isa>
void invert_bitmap(std::uint64_t *bitmap, const std::uint64_t *from, std::size_t count) {
  map_bitmaps<Isa>(bitmap, count, [](auto x) { return ~x; }, from);
}

template <class Isa>
void clear_bitmap(std::uint64_t *bitmap, std::size_t count) {
  // The zero is hidden from the compiler, which would otherwise call memset.
  map_bitmaps<Isa>(bitmap, count, [] { return Isa::in_register(repeat<Isa, std::uint64_t>(0)); });
}

template <class Isa>
void or_bitmaps(std::uint64_t *bitmap, const std::uint64_t *first, const std::uint64_t *second,
                std::size_t count) {
  map_bitmaps<Isa>(bitmap, count, [](auto a, auto b) { return a | b; }, first, second);
}

// Count bits of a bitmap, from `first` on, which must be a multiple of Count.
template <std::size_t Count>
std::uint64_t bits_from(const std::uint64_t *bitmap, std::size_t first) {
  if constexpr (Count >= 8 && !host_is_big_endian) {
    return read<Unsigned<Count / 8>>(reinterpret_cast<const Byte *>(bitmap) + first / 8);
  } else {
    return bitmap[first / group] >> (first % group) & low_bits(Count);
  }
}

template <std::size_t Count>
void put_bits(std::uint64_t *bitmap, std::size_t first, std::uint64_t bits) {
  if constexpr (Count >= 8 && !host_is_big_endian) {
    write(reinterpret_cast<Byte *>(bitmap) + first / 8, static_cast<Unsigned<Count / 8>>(bits));
  } else {
    const std::uint64_t earlier = first % group != 0 ? bitmap[first / group] : 0;
    bitmap[first / group] = earlier | bits << first % group;
  }
}

// Returns a function that gives a bit for each lane in which the mask's one bit is set.
template <class Isa, class T>
auto single_bit(std::uint64_t mask) {
  const int up = bits_of<T> - 1 - static_cast<int>(count_ones(mask - 1));
  return [up](Lanes<Isa, T> word) { return Isa::top_bits(Isa::shift_left(word, up)); };
}

template <class Isa>
std::size_t count_set_bits(const std::uint64_t *bitmap, std::size_t count) {
  using Counts = Lanes<Isa, std::uint64_t>;
  std::size_t total = 0;
  std::size_t first = 0;
  if constexpr (requires { &Isa::count_ones; }) {
    if (constexpr std::size_t at_once = group * Counts::size; count >= 4 * at_once) {
      Counts sums(std::uint64_t{0});
      for (; first + at_once <= count; first += at_once) {
        sums +=
            Isa::count_ones(load_vector<Isa>(reinterpret_cast<const Byte *>(bitmap) + first / 8));
      }
      std::uint64_t lanes[Counts::size];
      store_vector(reinterpret_cast<Byte *>(lanes), sums);
      for (const std::uint64_t sum : lanes) {
        total += sum;
      }
    }
  }
  SIMDGRAY_NO_UNROLL
  for (; first < count; first += group) {
    total += count_ones(group_bits(bitmap, first, count));
  }
  return total;
}

// The items of the whole vectors at the start of a bitmap in which no bit is set.
template <class Isa>
std::size_t leading_clear_vectors(const std::uint64_t *bitmap, std::size_t count) {
  constexpr std::size_t at_once = group * Lanes<Isa, std::uint64_t>::size;
  std::size_t first = 0;
  SIMDGRAY_NO_UNROLL
  for (; first + at_once <= count; first += at_once) {
    const auto bits =
        load_vector<Isa, std::uint64_t>(reinterpret_cast<const Byte *>(bitmap) + first / 8);
    if (!all_disjoint<Isa>(bits, bits)) {
      break;
    }
  }
  return first;
}

// The first item whose bit is `wanted`, or else `count`.
inline std::size_t find_bit(const std::uint64_t *bitmap, std::size_t count, bool wanted) {
  for (std::size_t first = 0; first < count; first += group) {
    if (const std::uint64_t found = wanted ? bitmap[first / group] : ~bitmap[first / group]) {
      const std::size_t at = first + count_ones(below_lowest(found));
      return at < count ? at : count;
    }
  }
  return count;
}

// Calls visit(item) for each marked item, in order.
inline void for_each_set_bit(const std::uint64_t *bitmap, std::size_t count, auto visit) {
  for (std::size_t first = 0; first < count; first += group) {
    for (std::uint64_t rest = group_bits(bitmap, first, count); rest != 0; rest &= rest - 1) {
      visit(first + count_ones(below_lowest(rest)));
    }
  }
}

// Calls `next` for each vector of items, and stores the bits that it returns. `prefetch` is called
// once for each pass of the loop, which takes `Lines` cache lines of lanes.
template <class Isa, class T, std::size_t Lines = 1>
void fill_bitmap(void *bitmap, std::size_t count, auto prefetch, auto next) {
  using X = Lanes<Isa, T>;
  Byte *to = static_cast<Byte *>(bitmap);
  if constexpr (X::size == 1) {
    // The scalar loop stores a byte for each item, so that compilers can vectorise it. One
    // multiplication then collects eight such bytes into eight bits.
    for (std::size_t first = 0; first < count; first += group) {
      const std::size_t length = ((count - first < group ? count - first : group) + 15) & ~15U;
      Byte flags[group];
      SIMDGRAY_INDEPENDENT
      for (std::size_t i = 0; i < length; ++i) {
        flags[i] = static_cast<Byte>(next());
      }
      constexpr std::uint64_t collect =
          std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
      std::uint64_t word = 0;
      SIMDGRAY_NO_UNROLL
      for (std::size_t i = 0; i < length; i += 8) {
        word |= read<std::uint64_t>(flags + i) * collect >> 56 << i;
      }
      write(to + first / 8, word);
    }
  } else {
    using Chunk = Unsigned<X::size / 8>;
    const Byte *const end = to + (count + 7) / 8;
    SIMDGRAY_NO_UNROLL
    do {
      prefetch();
      for (std::size_t done = 0; done < X::size * vectors_at_once<Isa, Lines>;
           done += bits_of<Chunk>) {
        auto chunk = static_cast<Chunk>(next());
        for (std::size_t lane = X::size; lane < bits_of<Chunk>; lane += X::size) {
          chunk |= static_cast<Chunk>(next() << lane);
        }
        write(to, chunk);
        to += sizeof chunk;
      }
    } while (to < end);
  }
}

template <class Isa>
void merge_bitmaps(const MergeBitmaps & /*stage*/, const Work &work) {
  or_bitmaps<Isa>(work.bitmap_out(), work.bitmaps_in(0), work.bitmaps_in(1), work.count);
}

// Expands the bitmaps of the kinds of fault into the caller's byte for each row.
template <class Isa>
void write_fault_bytes(const std::uint64_t *const *bitmaps, const Byte *bits, std::size_t kinds,
                       std::size_t count, Byte *each) {
  using Bytes = Lanes<Isa, Byte>;
  const auto faults_at = [&](std::size_t at) {
    Bytes faults(0);
    SIMDGRAY_NO_UNROLL
    for (std::size_t kind = 0; kind < kinds; ++kind) {
      const auto marked = Isa::template mask_of<Byte>(bits_from<Bytes::size>(bitmaps[kind], at));
      faults = Isa::add_where(marked, faults, Bytes(bits[kind]));
    }
    return faults;
  };
  std::size_t at = 0;
  for (; at + Bytes::size <= count; at += Bytes::size) {
    store_vector(each + at, faults_at(at));
  }
  if (at != count) {
    const Bytes last = faults_at(at);
    std::memcpy(each + at, &last.data, count - at);
  }
}

// Counts the rows that have any fault, and finds the first. The plan must have a bitmap of faults.
template <class Isa>
SIMDGRAY_KERNEL Tally report(FaultBitmaps faults, Context &context, Byte *each) {
  const std::size_t count = context.rows;
  std::uint64_t *bitmaps[fault_kinds] = {};
  Byte bits[fault_kinds];
  std::size_t kinds = 0;
  for (unsigned kind = 0; kind < fault_kinds; ++kind) {
    if (faults.of[kind] != 0) {
      bitmaps[kinds] = bitmap_of(context, faults.of[kind]);
      bits[kinds++] = static_cast<Byte>(1U << kind);
    }
  }
  if (each != nullptr) {
    write_fault_bytes<Isa>(bitmaps, bits, kinds, count, each);
  }
  for (std::size_t kind = 1; kind < kinds; ++kind) {
    or_bitmaps<Isa>(bitmaps[0], bitmaps[0], bitmaps[kind], count);
  }
  // Faults are rare, and it is quicker to pass over clear bits than to count them.
  const std::size_t valid = leading_clear_vectors<Isa>(bitmaps[0], count);
  const std::uint64_t *const rest = bitmaps[0] + valid / group;
  const std::size_t flagged = count_set_bits<Isa>(rest, count - valid);
  return {flagged, flagged != 0 ? valid + find_bit(rest, count - valid, true) : SIZE_MAX};
}

} // namespace
} // namespace simdgray::kernels
