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
  static constexpr std::size_t lanes = Isa::window / sizeof(T);
  static constexpr std::uint64_t each_byte = 0x0101010101010101;
  static constexpr Byte nowhere = 0x80;

  explicit Windows(const Plan &plan)
      : dense(plan.stride == sizeof(T)), in_order(!plan.big_endian), step(lanes * plan.stride),
        pieces((step - plan.stride + plan.word_bytes - 1) / Isa::window + 1) {}

  // Where each byte of a lane lies in its word, and the reverse; `unused` beyond the word.
  static std::uint64_t byte_order(const Plan &plan, Byte unused) {
    const std::size_t spare = 64 - 8 * plan.word_bytes;
    const std::uint64_t word = UINT64_MAX >> spare;
    const std::uint64_t order =
        plan.big_endian ? 0x0001020304050607U >> spare : 0x0706050403020100U;
    return (order & word) | (unused * each_byte & ~word);
  }

  [[nodiscard]] std::size_t offset(std::size_t vector, std::size_t piece) const {
    return vector * (Isa::size / Isa::window) * step + piece * Isa::window;
  }

  bool dense; // words lie as far apart as lanes
  bool in_order;
  std::size_t step;
  std::size_t pieces;
};

// Bytes of a lane above its word are left unspecified.
template <class Isa, class T>
class ShuffleGather : Windows<Isa, T> {
  using Base = Windows<Isa, T>;
  using Bytes = Lanes<Isa, Byte>;
  using Words = Block<Isa, T>;

public:
  explicit ShuffleGather(const Plan &plan) : Base(plan) {
    static constexpr Table<Byte, Isa::size> lane_numbers(
        [](std::size_t byte) { return byte % Isa::window / sizeof(T); });
    // No product exceeds a byte, so 16-bit lanes can do the multiplication.
    const auto starts = load_vector<Isa, std::uint16_t>(lane_numbers.bytes()) *
                        repeat<Isa, std::uint16_t>(plan.stride);
    Bytes index = as<Byte>(starts) + as<Byte>(repeat<Isa, T>(Base::byte_order(plan, 0)));
    for (Bytes &indices : indices_) {
      const Bytes beyond = xsimd::sadd(index, repeat<Isa, Byte>(Base::nowhere - Isa::window));
      indices = index | (beyond & Bytes(Base::nowhere));
      index -= repeat<Isa, Byte>(Isa::window);
    }
  }

  Words operator()(const Byte *words) const {
    if (this->dense) {
      Words block = Words::load_from(words);
      if (!this->in_order) {
        block.apply([&](auto x) { return as<T>(Isa::shuffle(as<Byte>(x), indices_[0])); });
      }
      return block;
    }
    const auto part = [&](std::size_t vector, std::size_t piece) {
      const Bytes windows = Isa::load_windows(words + this->offset(vector, piece), this->step);
      return as<T>(Isa::shuffle(windows, indices_[piece]));
    };
    Words block = Words::of([&](std::size_t i) { return part(i, 0); });
    for (std::size_t piece = 1; piece < this->pieces; ++piece) {
      block = Words::of([&](std::size_t i) { return block.vectors[i] | part(i, piece); });
    }
    return block;
  }

private:
  Bytes indices_[max_spread];
};

// Replaces the bits of `field` in each word. The lanes must be zero outside those bits.
template <class Isa, class T>
class ShuffleScatter : Windows<Isa, T> {
  using Base = Windows<Isa, T>;
  using Bytes = Lanes<Isa, Byte>;

public:
  ShuffleScatter(const Plan &plan, Lanes<Isa, T> field) : Base(plan) {
    Byte indices[max_spread * Isa::window + sizeof(T)];
    std::memset(indices, Base::nowhere, sizeof indices);
    const std::uint64_t order = Base::byte_order(plan, Base::nowhere);
    for (std::size_t lane = 0; lane < Base::lanes; ++lane) {
      write(indices + lane * plan.stride, T(order + lane * sizeof(T) * Base::each_byte));
    }
    for (std::size_t piece = 0; piece < max_spread; ++piece) {
      indices_[piece] = Isa::load_windows(indices + piece * Isa::window, 0);
      keep_[piece] = ~Isa::shuffle(as<Byte>(field), indices_[piece]);
    }
  }

  void operator()(Byte *words, Block<Isa, T> block) const {
    if (this->dense) {
      if (!this->in_order) {
        block.apply([&](auto x) { return as<T>(Isa::shuffle(as<Byte>(x), indices_[0])); });
      }
      block.for_each([&](std::size_t i, auto x) {
        Byte *const at = words + i * Isa::size;
        store_vector(at, (load_vector<Isa>(at) & keep_[0]) | as<Byte>(x));
      });
      return;
    }
    // The last piece overhangs the next window's first. Loading everything before storing avoids
    // stalls, and storing the last pieces first lets the fresh bytes win.
    Bytes merged[max_spread][block_vectors];
    for (std::size_t piece = 0; piece < this->pieces; ++piece) {
      block.for_each([&](std::size_t i, auto x) {
        const Bytes old = Isa::load_windows(words + this->offset(i, piece), this->step);
        merged[piece][i] = (old & keep_[piece]) | Isa::shuffle(as<Byte>(x), indices_[piece]);
      });
    }
    for (std::size_t piece = this->pieces; piece-- != 0;) {
      for (std::size_t i = 0; i < block_vectors; ++i) {
        Isa::store_windows(words + this->offset(i, piece), this->step, merged[piece][i]);
      }
    }
  }

private:
  Bytes indices_[max_spread];
  Bytes keep_[max_spread];
};

} // namespace
} // namespace simdgray::kernels
