// Moving words between items and lanes, for the instruction sets that can shuffle bytes.
//
// A shuffle reaches across one window of a vector, so each window is loaded from its own items.
// The Isa provides:
//
//   window, window_grain                16 bytes or the whole vector; what their starts round to
//   load_windows<Windows>(from, step, i) each window from `step` bytes after the one before; with
//                                        i = 1, the windows that follow those
//   store_windows(to, step, x)          the reverse, in rising order
//   permute(x, indices)                 within each window
//   permute(low, high, indices)         within each pair of windows
//
// and, to make slices, these for each 16 bytes of a vector, whatever its windows are:
//
//   shuffle(x, indices)
//   load_for_zips<R, Loads>(from, size, i)  vector i of so many, which has `size` bytes in each 16
//   zip_low<T>(a, b), zip_high<T>(a, b)     the lanes of one half, in turn, of 16 bytes and those
//                                           that were loaded from behind them
#pragma once

#include "kernels/lanes.hpp"

namespace simdgray::kernels {
namespace {

template <class T>
constexpr std::size_t swapped_byte(std::size_t byte) {
  return byte % 16 ^ (sizeof(T) - 1);
}

template <class Isa, class T, int Windows>
class ShuffleGather {
  using Pair = std::uint16_t; // the narrowest lane that can be multiplied

public:
  // Whether the items of a window lie within it, wherever in a byte the first begins. Windows
  // begin at a whole byte, and then at a whole grain, and so a little early.
  static constexpr bool reaches(std::size_t stride_bits) {
    constexpr std::size_t items = Isa::window / sizeof(T);
    const std::size_t early_bits = (Isa::size / Isa::window - 1) * (items * stride_bits % 8) +
                                   (Isa::window < Isa::size ? 8 * (Isa::window_grain - 1) : 0);
    return (7 + early_bits + (items - 1) * stride_bits) / 8 + sizeof(T) <= Windows * Isa::window;
  }

  ShuffleGather(std::size_t stride_bits, unsigned first_bit, bool swap)
      : step_(Isa::window / sizeof(T) * stride_bits / 8) {
    const auto all = repeat<Isa, Pair>;
    constexpr auto lane_of = [](std::size_t pair) { return 2 * pair / sizeof(T); };
    constexpr auto window_of = [](std::size_t pair) { return 2 * pair / Isa::window; };
    constexpr auto byte_in_lane = [](std::size_t byte) { return byte % sizeof(T); };
    auto starts = (constant<Isa, Pair, lane_of>() * all(stride_bits) + all(first_bit)) >> 3;
    if constexpr (Isa::window < Isa::size) {
      starts -= (constant<Isa, Pair, window_of>() * all(step_)) & all(0 - Isa::window_grain);
    }
    const auto order =
        constant<Isa, Byte, byte_in_lane>() ^ repeat<Isa, Byte>(swap * (sizeof(T) - 1));
    indices_ = as<Byte>(starts | (starts << 8)) + order;
  }

  Lanes<Isa, T> operator()(const Byte *from) const {
    const auto low = Isa::template load_windows<Windows>(from, step_, 0);
    if constexpr (Windows == 1) {
      return as<T>(Isa::permute(low, indices_));
    } else {
      return as<T>(Isa::permute(low, Isa::template load_windows<2>(from, step_, 1), indices_));
    }
  }

private:
  Lanes<Isa, Byte> indices_;
  std::size_t step_;
};

// For strides of more than half a lane.
template <class Isa, class T>
class ShuffleScatter {
public:
  explicit ShuffleScatter(std::size_t stride) : step_(Isa::window / sizeof(T) * stride) {
    static constexpr Table<Byte, sizeof(T) / 2 * Isa::size> by_gap([](std::size_t i) {
      const std::size_t gap = i / Isa::size;
      const std::size_t byte = i % Isa::window;
      return (byte + byte / (sizeof(T) - gap) * gap) % Isa::window;
    });
    indices_ = load_vector<Isa>(by_gap.bytes() + (sizeof(T) - stride) * Isa::size);
  }

  void operator()(Byte *to, Lanes<Isa, T> x) const {
    Isa::store_windows(to, step_, Isa::permute(as<Byte>(x), indices_));
  }

private:
  Lanes<Isa, Byte> indices_;
  std::size_t step_;
};

// For 16-byte windows. The high byte of each lane looks up entry 0, which is 0.
template <class Isa>
class ShuffleNibbleTable {
  using Pairs = Lanes<Isa, std::uint16_t>;

public:
  explicit ShuffleNibbleTable(const Byte *table)
      : low_(Isa::template load_windows<1>(table, 0, 0)),
        high_(Isa::template load_windows<1>(table + 16, 0, 0)) {}

  Pairs operator()(Pairs x) const {
    const auto nibbles = as<Byte>(x & Pairs(std::uint16_t{15}));
    return as<std::uint16_t>(Isa::permute(low_, nibbles)) ^
           (as<std::uint16_t>(Isa::permute(high_, nibbles)) << 8);
  }

private:
  Lanes<Isa, Byte> low_;
  Lanes<Isa, Byte> high_;
};

// Each 16 bytes of a slice come from eight items, in as many loads as a Word has slices. A shuffle
// sorts each load by slice, and zips bring the parts of each slice together.
template <class Isa, class Word, Reach R, std::size_t Count>
class ShuffleSplitter {
  static constexpr std::size_t items = 16 / sizeof(Word); // in a load

public:
  explicit ShuffleSplitter(const Split &stage) : stride_(stage.stride) {
    using Pair = std::uint16_t;
    constexpr auto slice_of = [](std::size_t byte) { return byte % 16 / (2 * items); };
    constexpr auto item_of = [](std::size_t pair) { return pair % items * 0x0101; };
    const auto offsets = as<Byte>(repeat<Isa, std::uint32_t>(read<std::uint32_t>(stage.offsets)));
    const auto starts = constant<Isa, Pair, item_of>() * repeat<Isa, Pair>(stride_) +
                        repeat<Isa, Pair>(stage.swap ? 0x0001 : 0x0100);
    indices_ = Isa::shuffle(offsets, constant<Isa, Byte, slice_of>()) + as<Byte>(starts);
  }

  void operator()(const Byte *from, Lanes<Isa, Slice> (&slices)[Count]) const {
    using std::uint32_t;
    using std::uint64_t;
    const auto load = [&](std::size_t number) {
      const std::size_t size = R == Reach::dense ? 16 : items * stride_;
      return Isa::shuffle(Isa::template load_for_zips<R, 8 / items>(from, size, number), indices_);
    };
    // The two slices from `first` on, as far as they are wanted.
    const auto zip = [&](std::size_t first, auto early, auto late) {
      if (first < Count) {
        slices[first] = as<Slice>(Isa::template zip_low<uint64_t>(early, late));
      }
      if (first + 1 < Count) {
        slices[first + 1] = as<Slice>(Isa::template zip_high<uint64_t>(early, late));
      }
    };
    if constexpr (sizeof(Word) == 2) {
      slices[0] = as<Slice>(load(0));
    } else if constexpr (sizeof(Word) == 4) {
      zip(0, load(0), load(1));
    } else {
      const auto a = load(0), b = load(1), c = load(2), d = load(3);
      zip(0, Isa::template zip_low<uint32_t>(a, b), Isa::template zip_low<uint32_t>(c, d));
      zip(2, Isa::template zip_high<uint32_t>(a, b), Isa::template zip_high<uint32_t>(c, d));
    }
  }

private:
  Lanes<Isa, Byte> indices_;
  std::size_t stride_;
};

// Where part `i` of a compressed vector comes from, if each lane has so many.
constexpr std::size_t compressed_source(std::size_t kept, std::size_t parts, std::size_t i) {
  return kept_lane(kept, i / parts) * parts + i % parts;
}

// Stores the lanes of a slice whose bits are set, from a row on. For one or two windows of 16
// bytes.
template <class Isa>
class ShuffleSliceCompressor {
public:
  ShuffleSliceCompressor(std::size_t kept, std::size_t row) {
    static constexpr Table<Byte, 256 * 16> sources(
        [](std::size_t i) { return compressed_source(i / 16, sizeof(Slice), i % 16); });
    const std::size_t in_first = kept & 0xFF;
    const std::size_t in_second = kept >> 8;
    indices_ = Isa::load_two(sources.bytes() + 16 * in_first, sources.bytes() + 16 * in_second);
    first_ = row;
    second_ = first_ + count_ones(in_first);
    end_ = second_ + count_ones(in_second);
  }

  void operator()(Byte *slice, Lanes<Isa, Slice> x) const {
    Isa::store_two(slice + sizeof(Slice) * first_, slice + sizeof(Slice) * second_,
                   Isa::shuffle(as<Byte>(x), indices_));
  }

  [[nodiscard]] std::size_t end() const { return end_; }

private:
  Lanes<Isa, Byte> indices_;
  std::size_t first_;
  std::size_t second_;
  std::size_t end_;
};

} // namespace
} // namespace simdgray::kernels
