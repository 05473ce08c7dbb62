// Moves words between records and lanes with byte shuffles, for any size, order and small stride.
//
// A shuffle reaches across one window of a vector, so each window is loaded from its own records.
// Where those span more than a window, they come in several pieces. The Isa provides:
//
//   window                        16 bytes, or the whole vector
//   load_windows(from, step)      each window from `step` bytes after the one before
//   store_windows(to, step, x)    the reverse, in rising order
//   shuffle(x, indices)           zero where the index has its top bit set
#pragma once

#include "block.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T>
struct Windows {
  static constexpr std::size_t count = Isa::size / Isa::window;
  static constexpr std::size_t lanes = Isa::window / sizeof(T);
  static constexpr std::uint64_t each_byte = 0x0101010101010101;
  static constexpr Byte nowhere = 0x80;

  explicit Windows(const Plan &plan)
      : dense(plan.stride == sizeof(T)), step(lanes * plan.stride),
        pieces(dense ? 1 : (step - plan.stride + plan.word_bytes - 1) / Isa::window + 1) {}

  // Where each byte of a lane lies in its word, and the reverse; `unused` beyond the word.
  static std::uint64_t byte_order(const Plan &plan, Byte unused) {
    const std::size_t spare = 64 - 8 * plan.word_bytes;
    const std::uint64_t word = UINT64_MAX >> spare;
    const std::uint64_t order =
        plan.big_endian ? 0x0001020304050607U >> spare : 0x0706050403020100U;
    return (order & word) | (unused * each_byte & ~word);
  }

  [[nodiscard]] Block<Isa, T> load(const Byte *from) const {
    return Block<Isa, T>::of([&](std::size_t /*vector*/) {
      const auto x = Isa::load_windows(from, step);
      from += count * step;
      return as<T>(x);
    });
  }

  bool dense; // words lie as far apart as lanes
  std::size_t step;
  std::size_t pieces;
};

// Bytes of a lane above its word are left unspecified.
//
// These classes keep only their tables, and take the plan again with each block. Members beside an
// array would live in memory, where the compiler cannot tell that the stores leave them alone.
template <class Isa, class T>
class ShuffleGather {
  using Geometry = Windows<Isa, T>;
  using Bytes = Lanes<Isa, Byte>;
  using Words = Block<Isa, T>;

public:
  explicit ShuffleGather(const Plan &plan) {
    static constexpr Table<Byte, Isa::size> lane_numbers(
        [](std::size_t byte) { return byte % Isa::window / sizeof(T); });
    // No product exceeds a byte, so 16-bit lanes can do the multiplication.
    const auto starts = load_vector<Isa, std::uint16_t>(lane_numbers.bytes()) *
                        repeat<Isa, std::uint16_t>(plan.stride);
    Bytes index = as<Byte>(starts) + as<Byte>(repeat<Isa, T>(Geometry::byte_order(plan, 0)));
    for (Bytes &indices : indices_) {
      const Bytes beyond = xsimd::sadd(index, repeat<Isa, Byte>(Geometry::nowhere - Isa::window));
      indices = index | (beyond & Bytes(Geometry::nowhere));
      index -= repeat<Isa, Byte>(Isa::window);
    }
  }

  Words operator()(const Plan &plan, const Byte *words) const {
    const Geometry windows(plan);
    if (windows.dense) {
      Words block = Words::load_from(words);
      if (plan.big_endian) {
        block.apply([&](auto x) { return as<T>(Isa::shuffle(as<Byte>(x), indices_[0])); });
      }
      return block;
    }
    const auto gather_piece = [&](std::size_t piece) {
      Words block = windows.load(words + piece * Isa::window);
      block.apply([&](auto x) { return as<T>(Isa::shuffle(as<Byte>(x), indices_[piece])); });
      return block;
    };
    Words block = gather_piece(0);
    SIMDGRAY_NO_UNROLL
    for (std::size_t piece = 1; piece < windows.pieces; ++piece) {
      const Words more = gather_piece(piece);
      block = Words::of([&](std::size_t i) { return block.vectors[i] | more.vectors[i]; });
    }
    return block;
  }

private:
  Bytes indices_[max_spread];
};

// Replaces the bits of `field` in each word. The lanes must be zero outside those bits.
template <class Isa, class T>
class ShuffleScatter {
  using Geometry = Windows<Isa, T>;
  using Bytes = Lanes<Isa, Byte>;
  using Words = Block<Isa, T>;

public:
  ShuffleScatter(const Plan &plan, Lanes<Isa, T> field) {
    Byte indices[max_spread * Isa::window + sizeof(T)];
    std::memset(indices, Geometry::nowhere, sizeof indices);
    const std::uint64_t order = Geometry::byte_order(plan, Geometry::nowhere);
    for (std::size_t lane = 0; lane < Geometry::lanes; ++lane) {
      write(indices + lane * plan.stride, T(order + lane * sizeof(T) * Geometry::each_byte));
    }
    const std::size_t pieces = Geometry(plan).pieces;
    SIMDGRAY_NO_UNROLL
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      indices_[piece] = Isa::load_windows(indices + piece * Isa::window, 0);
      keep_[piece] = ~Isa::shuffle(as<Byte>(field), indices_[piece]);
    }
  }

  void operator()(const Plan &plan, Byte *words, Words block) const {
    const Geometry windows(plan);
    if (windows.dense) {
      if (plan.big_endian) {
        block.apply([&](auto x) { return as<T>(Isa::shuffle(as<Byte>(x), indices_[0])); });
      }
      block.for_each([&, keep = keep_[0]](std::size_t i, auto x) {
        Byte *const at = words + i * Isa::size;
        store_vector(at, (load_vector<Isa>(at) & keep) | as<Byte>(x));
      });
      return;
    }
    // Windows may overlap. All are loaded first, which avoids stalls, and stored in rising order,
    // so that fresh bytes overwrite the stale ones of the window before.
    SIMDGRAY_NO_UNROLL
    for (std::size_t piece = 0; piece < windows.pieces; ++piece) {
      Byte *to = words + piece * Isa::window;
      windows.load(to).for_each(
          [&, keep = keep_[piece], indices = indices_[piece]](std::size_t i, auto old) {
            const Bytes fields = Isa::shuffle(as<Byte>(block.vectors[i]), indices);
            Isa::store_windows(to, windows.step, (as<Byte>(old) & keep) | fields);
            to += Geometry::count * windows.step;
          });
    }
  }

private:
  Bytes indices_[max_spread];
  Bytes keep_[max_spread];
};

} // namespace
} // namespace simdgray::kernels
