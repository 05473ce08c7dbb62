// The stages that put a field together from bits that lie anywhere in slices: by masks and shifts
// for a few runs of bits, and by nibble look-ups for any other order.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

// Moves one run of bits from a slice to its place in the field.
template <class Isa>
class RunReader {
  using Vector = Lanes<Isa, Slice>;

public:
  RunReader(const Run &run, const Byte *slice)
      : mask_(repeat<Isa, Slice>(((1U << run.width) - 1) << run.low)), from_(slice),
        up_(run.to - run.low) {}

  template <Move Way>
  [[nodiscard]] Vector at(std::size_t offset) const {
    const Vector bits = load_vector<Isa, Slice>(from_ + offset) & mask_;
    return Way == Move::up ? Isa::shift_left(bits, up_) : Isa::shift_right(bits, -up_);
  }

private:
  Vector mask_;
  const Byte *from_;
  int up_;
};

template <class Isa, class T, std::size_t Count, Code C>
void compose(const Compose &stage, const Work &work) {
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    const RunReader<Isa> runs[] = {{stage.runs[I], work.input(I)}...};
    std::size_t offset = 0;
    const auto next_field = [&] {
      const auto field = (runs[I].template at<Compose::way_of(I)>(offset) | ...);
      offset += sizeof field;
      return field;
    };
    const std::uint64_t used = ((((1U << stage.runs[I].width) - 1) << stage.runs[I].to) | ...);
    with_decoder<Isa, T, C>(used, [&](auto decode) {
      store_each<Isa, T>(work, NoPrefetch{}, [&] {
        const auto field = next_field();
        if constexpr (Lanes<Isa, T>::size == 1) {
          return decode(repeat<Isa, T>(field.data));
        } else if constexpr (sizeof(T) == 1) {
          return decode(Isa::narrow(field, next_field()));
        } else {
          return decode(field);
        }
      });
    });
  }(std::make_index_sequence<Count>());
}

// Moving bits distributes over XOR, and so does Gray decoding. So one table for each nibble does
// both, and the results are XORed.
template <class Isa, int Nibbles, Combine C>
void look_up(const LookUp &stage, const Work &work) {
  constexpr std::size_t lines = sizeof(Lanes<Isa, Byte>) == cache_line ? 2 : 1;
  using ConstantTable = typename Isa::NibbleTable;
  Loader<Isa, Slice> slice(work.in);
  Loader<Isa, Slice> earlier(work.out);
  [&]<int... Nibble>(std::integer_sequence<int, Nibble...>) {
    const ConstantTable tables[] = {ConstantTable(stage.tables[Nibble])...};
    store_each<Isa, Slice, lines>(work, slice, [&] {
      const auto x = slice.next();
      const auto found = (tables[Nibble](Nibble == 0 ? x : x >> (4 * Nibble)) ^ ...);
      return C == Combine::replace ? found : found ^ earlier.next();
    });
  }(std::make_integer_sequence<int, Nibbles>());
}

} // namespace
} // namespace simdgray::kernels
