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

// Where part `i` of a compressed vector comes from, if each lane has `parts` and `kept` has its
// bit.
constexpr std::size_t compressed_source(std::size_t kept, std::size_t parts, std::size_t i) {
  for (std::size_t lane = 0, before = i / parts; kept >> lane != 0; ++lane) {
    if ((kept >> lane & 1) != 0 && before-- == 0) {
      return lane * parts + i % parts;
    }
  }
  return i;
}

} // namespace
} // namespace simdgray::kernels
