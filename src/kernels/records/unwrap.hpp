// The stage from indices to continuous positions: a prefix sum of the moves between them.
#pragma once

#include "values.hpp"

namespace simdgray::kernels {
namespace {

// A lane must be able to hold plus or minus max_move for every lane of a vector.
template <class Isa, class T>
class Unwrapper {
  using Vector = Lanes<Isa, T>;
  static constexpr std::size_t lanes = Isa::size / sizeof(T);

public:
  Unwrapper(const Plan &plan, const simdgray_tracker &tracker)
      : last_(all(tracker.reading + plan.origin)), plan_(plan),
        position_(static_cast<std::uint64_t>(tracker.position)) {}

  // False, with nothing changed, if the block holds a jump.
  bool operator()(const Block<Isa, T> &indices, Byte *positions) {
    // With max_move added, modulo the steps, sound moves run from 0 to twice that.
    const auto raised_moves = [&](auto raised_move) {
      return Block<Isa, T>::of([&](std::size_t i) {
        const Vector now = indices.vectors[i];
        return raised_move(shift_in<sizeof(T)>(i == 0 ? last_ : indices.vectors[i - 1], now), now);
      });
    };
    const Block<Isa, T> raised =
        plan_.lowest == 0 ? raised_moves([&](Vector before, Vector now) {
          return (now - before + all(plan_.max_move)) & all(plan_.mask);
        })
                          : raised_moves([&](Vector before, Vector now) {
                              const Vector backward = minus_modulo_steps(before, now);
                              return minus_modulo_steps(all(plan_.max_move), backward);
                            });
    const Vector jumps = raised.or_of([&](Vector x) { return borrow(all(2 * plan_.max_move), x); });
    if (any_bit(jumps & all(top_bit<T>))) {
      return false;
    }
    last_ = indices.vectors[block_vectors - 1];
    raised.for_each([&](std::size_t i, Vector x) {
      advance(running_sum(x - all(plan_.max_move)), positions + i * lanes * sizeof(position_));
    });
    return true;
  }

  void save(simdgray_tracker &tracker) const {
    tracker.position = static_cast<std::int64_t>(position_);
    tracker.reading = last_lane(last_) - plan_.origin;
  }

private:
  static Vector all(std::uint64_t value) { return repeat<Isa, T>(value); }

  static T last_lane(Vector x) {
    Byte bytes[Isa::size];
    store_vector(bytes, x);
    return read<T>(bytes + Isa::size - sizeof(T));
  }

  // Moves x up by Count bytes, and fills in the top bytes of `below`.
  template <std::size_t Count>
  static Vector shift_in(Vector below, Vector x) {
    return as<T>(Isa::template join<Isa::size - Count>(as<Byte>(below), as<Byte>(x)));
  }

  template <std::size_t Span = Isa::size>
  static Vector running_sum(Vector x) {
    if constexpr (Span == sizeof(T)) {
      return x;
    } else {
      x = running_sum<Span / 2>(x);
      return x + shift_in<Span / 2>(all(0), x);
    }
  }

  [[nodiscard]] Vector minus_modulo_steps(Vector a, Vector b) const {
    const Vector wrapped = all(0) - (borrow(a, b) >> (bits_of<T> - 1));
    return a - b + (wrapped & all(plan_.span + 1));
  }

  void advance(Vector sums, Byte *positions) {
    if constexpr (sizeof(T) == sizeof(position_)) {
      store_vector(positions, sums + all(position_));
      position_ += last_lane(sums);
    } else {
      // Offset by half their range, the signed sums can be widened as unsigned ones.
      sums ^= all(top_bit<T>);
      alignas(Isa::size) Byte narrow[Isa::size];
      store_vector(narrow, sums);
      store_resized<std::uint64_t, T, lanes>(positions, narrow, position_ - top_bit<T>);
      position_ += std::uint64_t{last_lane(sums)} - top_bit<T>;
    }
  }

  Vector last_; // its top lane is the latest index
  const Plan &plan_;
  std::uint64_t position_;
};

} // namespace
} // namespace simdgray::kernels
