// The start of a stage's loop: one word of each item, in the lanes of a vector.
#pragma once

#include "kernels/vectors.hpp"

namespace simdgray::kernels {
namespace {

// Narrows two vectors whose lanes may be too large for T.
template <class Isa, class T>
Lanes<Isa, T> narrow_masked(Lanes<Isa, Twice<T>> first, Lanes<Isa, Twice<T>> second,
                            std::uint64_t mask) {
  if constexpr (sizeof(T) == 4) {
    return Isa::narrow(first, second) & repeat<Isa, T>(mask);
  } else {
    const auto wide_mask = repeat<Isa, Twice<T>>(mask);
    return Isa::narrow(first & wide_mask, second & wide_mask);
  }
}

// Each lane gets the sizeof(T) bytes at the start of its item, as a number.
template <class Isa, class T, Reach R>
class Words {
  using Vector = Lanes<Isa, T>;
  static constexpr bool gathered = R == Reach::close || R == Reach::far;

  struct Direct {
    Direct(std::size_t /*stride_bits*/, unsigned /*first_bit*/, bool /*swap*/) {}
  };
  using Gather =
      std::conditional_t<gathered, typename Isa::template Gather<T, R == Reach::far ? 2 : 1>, Direct>;

public:
  Words(const Step &step, const Byte *from)
      : gather_(8 * step.stride, 0, step.swap), from_(from),
        advance_(gathered ? Vector::size * step.stride
                          : sizeof(Vector) * (R == Reach::alternate ? 2 : 1)) {}

  Vector next() {
    const Byte *const at = from_;
    from_ += advance_;
    if constexpr (gathered) {
      return gather_(at);
    } else if constexpr (R == Reach::swapped) {
      return Isa::swap_bytes(load_vector<Isa, T>(at));
    } else if constexpr (R == Reach::dense || Vector::size == 1) {
      return load_vector<Isa, T>(at);
    } else {
      return narrow_masked<Isa, T>(load_vector<Isa, Twice<T>>(at),
                                   load_vector<Isa, Twice<T>>(at + sizeof(Vector)), T(~T{0}));
    }
  }

private:
  Gather gather_;
  const Byte *from_;
  std::size_t advance_;
};

// Calls `next` for each vector of type X, and stores what it returns.
template <class X>
void store_each(Byte *out, std::size_t count, auto next) {
  if constexpr (X::size == 1) {
    const std::size_t length = (count + 15) & ~std::size_t{15}; // leaves no tail to compile
    SIMDGRAY_INDEPENDENT
    for (std::size_t i = 0; i < length; ++i) {
      store_vector(out + i * sizeof(X), next());
    }
  } else {
    const Byte *const end = out + count * sizeof(typename X::value_type);
    SIMDGRAY_NO_UNROLL
    for (; out < end; out += sizeof(X)) {
      store_vector(out, next());
    }
  }
}

} // namespace
} // namespace simdgray::kernels
