// Moves bytes between items and lanes, for the instruction sets that can shuffle bytes.
//
// A shuffle reaches across one *window* of a vector, which is 16 bytes or all of it. So each window
// is loaded from its own items. The instruction set provides:
//
//   window                                the bytes of a window
//   window_grain                          the multiple to which a window's start is rounded down
//   load_windows<Windows>(from, step, i)  loads each window `step` bytes after the one before;
//                                         with i = 1, the windows that follow those
//   store_windows(to, step, x)            the reverse, in rising order
//   permute(x, indices)                   shuffles within each window
//   permute(low, high, indices)           shuffles within each pair of windows
//
// The gather and deposit stages also need these, which work on 16-byte parts of a vector:
//
//   shuffle(x, indices)           shuffles within each part
//   zip<Block, Half>(a, b)        interleaves the blocks of the low or the high half of each part
//   load_parts<N>(from, step, i)  loads vector i of N, with a part from every `step` bytes
//   in_item_order<N>(x)           puts a vector of their transpose into the order of the items
//   dealt_out<N>(x)               deals dwords to the parts, so that a transpose is in order
//   store_part<I>(to, x)          stores one part
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/records/stages.hpp"

namespace simdgray::kernels {
namespace {

template <class T>
constexpr std::size_t swapped_byte(std::size_t byte) {
  return byte % 16 ^ (sizeof(T) - 1);
}

// Loads items of any stride, in bits, into lanes. The constructor works out one shuffle that serves
// all vectors.
template <class Isa, class T, int Windows>
class ShuffleSpread {
  using Pair = std::uint16_t; // the narrowest lane that can be multiplied

public:
  // Whether a window's load covers all its items, wherever in a byte the first begins. The load's
  // start is rounded down to a byte and then to a grain, which costs it a few bits of reach.
  static constexpr bool reaches(std::size_t stride_bits) {
    constexpr std::size_t items = Isa::window / sizeof(T);
    const std::size_t early_bits = (Isa::size / Isa::window - 1) * (items * stride_bits % 8) +
                                   (Isa::window < Isa::size ? 8 * (Isa::window_grain - 1) : 0);
    return (7 + early_bits + (items - 1) * stride_bits) / 8 + sizeof(T) <= Windows * Isa::window;
  }

  ShuffleSpread(std::size_t stride_bits, unsigned first_bit, bool swap)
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

// Stores lanes as items that are a little shorter, by a shuffle that closes the gaps. The stride
// must be more than half a lane.
template <class Isa, class T>
class ShuffleSqueeze {
public:
  explicit ShuffleSqueeze(std::size_t stride) : step_(Isa::window / sizeof(T) * stride) {
    static constexpr ConstantTable<Byte, sizeof(T) / 2 * Isa::size> by_gap([](std::size_t i) {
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

// Looks up 16-bit entries by two byte shuffles, one for their low bytes and one for the high. The
// high byte of each index is 0, and so is entry 0, so those bytes add nothing.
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

// How a ShufflePicker loads, where one shuffle chooses among 16 bytes. avx512_gfni.cpp has a policy
// that reaches further.
template <class Isa>
struct NarrowWindows {
  static constexpr std::size_t reach = 16; // the bytes that a shuffle chooses from
  static constexpr std::size_t yield = 16; // the bytes that it gives

  template <std::size_t Windows, std::size_t Used>
  static auto load(const Byte *from, std::size_t step, std::size_t number) {
    return Isa::template load_parts<Windows>(from, step, number);
  }
  static auto shuffle(auto x, auto indices) { return Isa::shuffle(x, indices); }
  template <std::size_t Block, std::size_t Half>
  static auto zip(auto a, auto b) {
    return Isa::template zip<Block, Half>(a, b);
  }
  template <std::size_t Windows>
  static auto in_item_order(auto x) {
    return Isa::template in_item_order<Windows>(x);
  }
};

// Turns an array of structs into a struct of arrays. Each window is loaded with as many items as
// fit, and a shuffle sorts its bytes by output. A transpose of several windows then brings the
// lanes of each output together.
template <class Isa, class Policy, class T, std::size_t StrideBytes, std::size_t Count>
class ShufflePicker {
  using Bytes = Lanes<Isa, Byte>;
  static constexpr std::size_t lanes = Policy::yield / sizeof(T);
  static constexpr std::size_t fitting =
      Policy::reach > StrideBytes ? Policy::reach / StrideBytes : 1;
  static constexpr std::size_t items = fitting < lanes ? fitting : lanes; // items in a window
  // and so the outputs that one shuffle serves
  static constexpr std::size_t windows = lanes / items;
  static constexpr std::size_t shuffles = (Count + windows - 1) / windows;

public:
  ShufflePicker(const Window &stage, std::size_t /*first*/) : step_(items * stage.stride) {
    using Pair = std::uint16_t;
    constexpr auto output_of = [](std::size_t byte) {
      return byte % Policy::yield / sizeof(T) / items;
    };
    constexpr auto item_of = [](std::size_t pair) { return 2 * pair / sizeof(T) % items * 0x0101; };
    constexpr auto byte_of = [](std::size_t byte) { return byte % sizeof(T); };
    const auto starts = as<Byte>(repeat<Isa, std::uint32_t>(stage.lanes));
    const Bytes in_window =
        as<Byte>(constant<Isa, Pair, item_of>() * repeat<Isa, Pair>(stage.stride)) +
        (constant<Isa, Byte, byte_of>() ^ repeat<Isa, Byte>(stage.swap ? sizeof(T) - 1 : 0));
    for (std::size_t i = 0; i < shuffles; ++i) {
      controls_[i] =
          Isa::shuffle(starts, constant<Isa, Byte, output_of>() + repeat<Isa, Byte>(i * windows)) +
          in_window;
    }
  }

  void operator()(const Byte *from, Lanes<Isa, T> (&outputs)[Count]) const {
    Bytes sorted[shuffles][windows];
    for (std::size_t window = 0; window < windows; ++window) {
      const auto bytes = Policy::template load<windows, items * StrideBytes>(from, step_, window);
      for (std::size_t i = 0; i < shuffles; ++i) {
        sorted[i][window] = Policy::shuffle(bytes, controls_[i]);
      }
    }
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      ((outputs[I] = as<T>(Policy::template in_item_order<windows>(
            transposed<Policy, items * sizeof(T), windows, I % windows>(sorted[I / windows])))),
       ...);
    }(std::make_index_sequence<Count>());
  }

private:
  Bytes controls_[shuffles];
  std::size_t step_;
};

// The reverse of ShufflePicker: transposes vectors of dwords into items. If the items are shorter
// than their slots, a shuffle closes the gaps. The 16-byte parts are then stored one by one and in
// rising order, as each may spill into the next.
template <class Isa, std::size_t Count, Access A>
class ShufflePlacer {
  using Bytes = Lanes<Isa, Byte>;

public:
  explicit ShufflePlacer(const Deposit &stage)
      : control_(Isa::template load_parts<1>(stage.control, 0, 0)),
        step_(4 / Count * stage.stride) {}

  void operator()(Byte *to, const Lanes<Isa, Dword> (&dwords)[Count]) const {
    [&]<std::size_t... I, std::size_t... Part>(std::index_sequence<I...>,
                                               std::index_sequence<Part...>) {
      if constexpr (A == Access::shuffled) {
        const Bytes dealt[] = {Isa::template dealt_out<Count>(as<Byte>(dwords[I]))...};
        (store_vector(to + I * Isa::size, transposed<Isa, sizeof(Dword), Count, I>(dealt)), ...);
      } else {
        const Bytes bytes[] = {as<Byte>(dwords[I])...};
        const Bytes windows[] = {
            Isa::shuffle(transposed<Isa, sizeof(Dword), Count, I>(bytes), control_)...};
        const auto store = [&]<std::size_t Number>(std::integral_constant<std::size_t, Number>) {
          (Isa::template store_part<Number>(to + (Number * Count + I) * step_, windows[I]), ...);
        };
        (store(std::integral_constant<std::size_t, Part>()), ...);
      }
    }(std::make_index_sequence<Count>(), std::make_index_sequence<Isa::size / 16>());
  }

private:
  Bytes control_;
  std::size_t step_;
};

// For `dealt_out`: where dword `to` of a vector of so many parts comes from.
constexpr std::size_t dealt_source(std::size_t parts, std::size_t count, std::size_t to) {
  const std::size_t together = 4 / count;
  return (to % 4 / together * parts + to / 4) * together + to % together;
}

// For the tables of `compress`: where element `i` of the result comes from, if a lane has `parts`
// elements.
constexpr std::size_t compressed_source(std::size_t kept, std::size_t parts, std::size_t i) {
  return kept_lane(kept, i / parts) * parts + i % parts;
}

} // namespace
} // namespace simdgray::kernels
