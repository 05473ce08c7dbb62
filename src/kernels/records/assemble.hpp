// The stages that put a field together from slices.
#pragma once

#include "extract.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa>
class RunReader {
  using Vector = Lanes<Isa, Slice>;

public:
  RunReader(const Run &run, const Context &context)
      : mask_(repeat<Isa, Slice>(low_bits(run.width) << run.low)),
        from_(address_of(context, run.slice)), low_(run.low), width_(run.width) {}

  [[nodiscard]] Vector at(std::size_t offset) const {
    return Isa::shift_right(load_vector<Isa, Slice>(from_ + offset) & mask_, low_);
  }

  [[nodiscard]] Vector after(Vector earlier, std::size_t offset) const {
    return Isa::shift_left(earlier, width_) | at(offset);
  }

private:
  Vector mask_;
  const Byte *from_;
  int low_;
  int width_;
};

template <class Isa, class T, std::size_t Count, Decoding D>
void compose(const Compose &stage, const Pass &pass) {
  [&]<std::size_t... Later>(std::index_sequence<Later...>) {
    const RunReader<Isa> first(stage.runs[0], pass.context);
    const RunReader<Isa> later[] = {{stage.runs[1 + Later], pass.context}...};
    std::size_t offset = 0;
    const auto next_field = [&] {
      auto field = first.at(offset);
      ((field = later[Later].after(field, offset)), ...);
      offset += sizeof field;
      return field;
    };
    const unsigned width = (stage.runs[0].width + ... + stage.runs[1 + Later].width);
    with_decoder<Isa, T, D>(low_bits(width), [&](auto decode) {
      store_each<Isa, T>(pass, NoPrefetch{}, [&] {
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
  }(std::make_index_sequence<Count - 1>());
}

template <class Isa, class T, std::size_t Count, Decoding D>
void join(const Join &stage, const Pass &pass) {
  [&]<int... I>(std::integer_sequence<int, I...>) {
    Widened<Isa, T, Slice> slices[] = {{address_of(pass.context, stage.slices[I])}...};
    const auto mask = repeat<Isa, T>(stage.mask);
    const int shift = stage.shift;
    with_decoder<Isa, T, D>(stage.mask, [&](auto decode) {
      store_each<Isa, T>(pass, NoPrefetch{}, [&] {
        const auto word = ((slices[I].next() << (I * bits_of<Slice>)) | ...);
        return decode(Isa::shift_right(word, shift) & mask);
      });
    });
  }(std::make_integer_sequence<int, Count>());
}

// Moving bits distributes over XOR, and so does decoding: the tables may do both.
template <class Isa, int Nibbles, Combine C>
void look_up(const LookUp &stage, const Pass &pass) {
  constexpr std::size_t lines = sizeof(Lanes<Isa, Byte>) == cache_line ? 2 : 1;
  using Table = typename Isa::NibbleTable;
  Words<Isa, Slice> slice(pass.in);
  Words<Isa, Slice> earlier(pass.out);
  [&]<int... Nibble>(std::integer_sequence<int, Nibble...>) {
    const Table tables[] = {Table(stage.tables[Nibble])...};
    store_each<Isa, Slice, lines>(pass, slice, [&] {
      const auto x = slice.next();
      const auto found = (tables[Nibble](Nibble == 0 ? x : x >> (4 * Nibble)) ^ ...);
      return C == Combine::replace ? found : found ^ earlier.next();
    });
  }(std::make_integer_sequence<int, Nibbles>());
}

} // namespace
} // namespace simdgray::kernels
