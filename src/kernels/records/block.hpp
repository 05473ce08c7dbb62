// A few vectors that go through the stages together.
#pragma once

#include "kernels/lanes.hpp"
#include "plan.hpp"

namespace simdgray::kernels {
namespace {

template <class Arch, class T>
struct BlockOf {
  using Isa = Portable<Arch>;
  static constexpr std::size_t bytes = block_vectors * Isa::size;
  static constexpr std::size_t records = bytes / sizeof(T);
  static_assert(block_vectors == 4);

  Lanes<Isa, T> vectors[block_vectors];

  static BlockOf of(auto vector_at) {
    return {{vector_at(0U), vector_at(1U), vector_at(2U), vector_at(3U)}};
  }
  static BlockOf load_from(const Byte *from) {
    return of([from](std::size_t i) { return load_vector<Isa, T>(from + i * Isa::size); });
  }

  void for_each(auto visit) const {
    visit(0U, vectors[0]);
    visit(1U, vectors[1]);
    visit(2U, vectors[2]);
    visit(3U, vectors[3]);
  }
  void apply(auto change) {
    *this = of([&](std::size_t i) { return change(vectors[i]); });
  }
  [[nodiscard]] Lanes<Isa, T> or_of(auto term) const {
    return term(vectors[0]) | term(vectors[1]) | term(vectors[2]) | term(vectors[3]);
  }
  void store_to(Byte *to) const {
    for_each([to](std::size_t i, auto x) { store_vector(to + i * Isa::size, x); });
  }
};

template <class Isa, class T>
using Block = BlockOf<typename Isa::Arch, T>;

} // namespace
} // namespace simdgray::kernels
