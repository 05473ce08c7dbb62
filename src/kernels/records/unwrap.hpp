// The stage from indices to continuous positions: a prefix sum of the moves between them.
#pragma once

#include "kernels/scan.hpp"
#include "values.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T>
class Unwrapper {
  using Vector = Lanes<Isa, T>;
  using Moves = Block<Isa, T>;
  // Twice as wide as a move, a lane holds the sum of a whole block's.
  using Sum = std::conditional_t<sizeof(T) == 8, T, Unsigned<2 * sizeof(T)>>;

public:
  Unwrapper(const Plan &plan, const simdgray_tracker &tracker)
      : last_(all(tracker.reading + plan.origin)), plan_(plan),
        position_(static_cast<std::uint64_t>(tracker.position)) {}

  // False, with nothing changed, if the block holds a jump.
  bool operator()(const Block<Isa, T> &indices, Byte *positions) {
    const Moves moves =
        plan_.lowest == 0 ? raised_moves<false>(indices) : raised_moves<true>(indices);
    const Vector jumps = moves.or_of([&](Vector x) { return borrow(all(2 * plan_.max_move), x); });
    if (any_bit(jumps & all(top_bit<T>))) {
      return false;
    }
    last_ = indices.vectors[block_vectors - 1];
    advance(moves, positions);
    return true;
  }

  void save(simdgray_tracker &tracker) const {
    Byte indices[Isa::size];
    store_vector(indices, last_);
    tracker.reading = read<T>(indices + Isa::size - sizeof(T)) - plan_.origin;
    tracker.position = static_cast<std::int64_t>(position_);
  }

private:
  static Vector all(std::uint64_t value) { return repeat<Isa, T>(value); }

  // With max_move added, modulo the steps, sound moves run from 0 to twice that.
  template <bool Excess>
  [[nodiscard]] Moves raised_moves(const Block<Isa, T> &indices) const {
    Vector previous = last_;
    return Moves::of([&](std::size_t i) {
      const Vector now = indices.vectors[i];
      const Vector before = SumUpwards<Isa>::template earlier<sizeof(T)>(previous, now);
      previous = now;
      return Excess ? minus_modulo_steps(all(plan_.max_move), minus_modulo_steps(before, now))
                    : (now - before + all(plan_.max_move)) & all(plan_.mask);
    });
  }

  [[nodiscard]] Vector minus_modulo_steps(Vector a, Vector b) const {
    const Vector wrapped = all(0) - (borrow(a, b) >> (bits_of<T> - 1));
    return a - b + (wrapped & all(plan_.span + 1));
  }

  // The sums start from half their range, so that they can be widened as unsigned numbers.
  void advance(const Moves &moves, Byte *positions) {
    constexpr std::size_t bytes = Moves::records * sizeof(Sum);
    alignas(Isa::size) Byte sums[bytes];
    store_resized<Sum>(sums, moves, 0 - plan_.max_move);
    Scan<Isa, Sum, SumUpwards<Isa>> running_sum(top_bit<Sum>);
    for (std::size_t at = 0; at < bytes; at += Isa::size) {
      store_vector(sums + at, running_sum(load_vector<Isa, Sum>(sums + at)));
    }
    resize<std::uint64_t, Sum, Moves::records>(positions, sums, position_ - top_bit<Sum>);
    position_ += std::uint64_t{read<Sum>(sums + bytes - sizeof(Sum))} - top_bit<Sum>;
  }

  Vector last_; // its top lane is the latest index
  const Plan &plan_;
  std::uint64_t position_;
};

} // namespace
} // namespace simdgray::kernels
