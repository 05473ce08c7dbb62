// The stages between a word and the index that its field codes, checks included.
#pragma once

#include "block.hpp"

namespace simdgray::kernels {
namespace {

// Whether a field needs nothing but shifting and masking.
inline bool is_plain(const Plan &plan) {
  return !plan.reversed_bits &&
         (plan.status_mask | plan.parity_mask | plan.invert | plan.lowest) == 0;
}

// With Plain, the other stages are not even compiled.
template <class Isa, class T, bool Plain>
class Field {
  using Words = Block<Isa, T>;
  // Bytes are shifted in pairs. No bit of the field crosses over, and `mask` removes the others.
  using Shifted = std::conditional_t<sizeof(T) == 1, std::uint16_t, T>;

public:
  explicit Field(const Plan &plan) : plan_(plan) {}

  // Turns words into indices. False if one of them is faulty.
  bool decode(Words &block) const {
    if (!Plain && plan_.reversed_bits) {
      block.apply(reverse_bits);
    }
    if (!Plain && (plan_.status_mask | plan_.parity_mask) != 0 && !sound(block)) {
      return false;
    }
    shift_down(block);
    invert(block);
    block.apply([&](auto x) { return Isa::decode(x & all(plan_.mask)); });
    return Plain || plan_.lowest == 0 || in_range(block);
  }

  void shift_down(Words &block) const {
    if (plan_.shift != 0) {
      block.apply([&](auto x) { return as<T>(Isa::shift_right(as<Shifted>(x), plan_.shift)); });
    }
  }

  // Turns indices into words that are zero outside the field. False if one is out of range.
  bool encode(Words &block) const {
    if (!in_range(block)) {
      return false;
    }
    block.apply([](auto x) { return Isa::encode(x); });
    invert(block);
    if (plan_.shift != 0) {
      block.apply([&](auto x) { return as<T>(Isa::shift_left(as<Shifted>(x), plan_.shift)); });
    }
    if (!Plain && plan_.reversed_bits) {
      block.apply(reverse_bits);
    }
    return true;
  }

  // The bits of a word that `encode` may set.
  [[nodiscard]] Lanes<Isa, T> bits() const {
    const auto field = all(plan_.mask << plan_.shift);
    return plan_.reversed_bits ? reverse_bits(field) : field;
  }

private:
  static Lanes<Isa, T> all(std::uint64_t value) { return repeat<Isa, T>(value); }
  static constexpr auto reverse_bits = [](auto x) { return as<T>(Isa::reverse_bits(as<Byte>(x))); };

  void invert(Words &block) const {
    if (!Plain && plan_.invert != 0) {
      block.apply([&](auto x) { return x ^ all(plan_.invert); });
    }
  }

  [[nodiscard]] bool sound(const Words &words) const {
    auto wrong = all(0);
    if (plan_.status_mask != 0) {
      wrong =
          words.or_of([&](auto x) { return x ^ all(plan_.status_ok); }) & all(plan_.status_mask);
    }
    if (plan_.parity_mask != 0) {
      // Decoding leaves the parity of a lane in its lowest bit.
      wrong |= all(1) & words.or_of([&](auto x) {
        return Isa::decode(x & all(plan_.parity_mask)) ^ all(plan_.odd_parity ? 1 : 0);
      });
    }
    return !any_bit(wrong);
  }

  [[nodiscard]] bool in_range(const Words &indices) const {
    if (Plain || plan_.lowest == 0) {
      return !any_bit(indices.or_of([](auto x) { return x; }) & all(~plan_.mask));
    }
    return !any_bit(all(top_bit<T>) & indices.or_of([&](auto x) {
      return borrow(all(plan_.span), x - all(plan_.lowest));
    }));
  }

  const Plan &plan_;
};

} // namespace
} // namespace simdgray::kernels
