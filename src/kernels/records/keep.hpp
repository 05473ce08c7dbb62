// The stages of a schema that drops records: closing the gaps, and numbering the records before.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Stores the kept lanes of a vector at `out`, which it moves past them. Returns their bits.
template <class Isa, class T>
std::uint64_t put_kept(Byte *&out, Lanes<Isa, T> x, auto kept) {
  const std::uint64_t bits = kept;
  store_vector(out, Isa::compress(x, kept));
  out += sizeof(T) * (Lanes<Isa, T>::size <= 2 ? bits - bits / 2 : count_ones(bits));
  return bits;
}

template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void compact(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context) {
  using Vector = Lanes<Isa, T>;
  Words<Isa, T, R> words(step, in);
  const std::uint64_t *const kept = row_of(context, step.marks);
  for (std::size_t first = 0; first < count; first += group) {
    std::uint64_t marks = kept[first / group];
    SIMDGRAY_NO_UNROLL
    for (std::size_t done = 0; done < group; done += 2 * Vector::size) {
      for (int twice = 0; twice < 2; ++twice, marks >>= Vector::size) {
        put_kept<Isa, T>(out, words.next(), unsigned(marks & all_lanes<Vector>));
      }
    }
  }
}

// `test`, `count_rows` and `compact` in one, without marks, for an interval that is not the whole
// lane.
template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void sift(const Step &step, Byte *in, Byte *out, std::size_t count,
                          Context &context) {
  constexpr std::size_t lanes = Lanes<Isa, T>::size;
  constexpr std::size_t vectors = 4;
  const auto loop = [&, ahead = context.in_ahead](auto kept) {
    Words<Isa, T, R> words(step, in);
    Byte *to = out;
    std::uint64_t latest[vectors];
    std::size_t done = 0;
    SIMDGRAY_NO_UNROLL
    do {
      if (R >= Reach::close || ahead > near_ahead) {
        words.template prefetch<vectors * lanes * sizeof(T) / cache_line>(ahead);
      }
      // Loaded first, as the addresses of the stores come late.
      const auto next = [&] { return Isa::in_register(words.next()); };
      const Lanes<Isa, T> held[vectors] = {next(), next(), next(), next()};
      SIMDGRAY_UNROLL_4
      for (std::size_t i = 0; i < vectors; ++i) {
        latest[i] = put_kept<Isa, T>(to, held[i], kept(held[i]));
      }
      done += vectors * lanes;
    } while (done < count);
    std::uint64_t marks = 0;
    for (std::size_t i = 0; i < vectors; ++i) {
      marks |= latest[i] << (i * lanes);
    }
    const std::size_t too_many =
        done != count ? count_ones(marks >> (count % (vectors * lanes))) : 0;
    context.rows = static_cast<std::size_t>(to - out) / sizeof(T) - too_many;
  };

  const auto mask = repeat<Isa, T>(step.test.mask);
  if constexpr (requires { Isa::top_bits(mask); }) {
    // The usual test is whether one bit is set. This way spares the port that compresses.
    const Interval &test = step.test;
    if (test.low == test.mask && test.span == 0 && count_ones(test.mask) == 1) {
      loop(single_bit<Isa, T>(test.mask));
      return;
    }
  }
  const auto low = repeat<Isa, T>(step.test.low);
  const auto limit = repeat<Isa, T>(step.test.span + 1);
  loop([&](auto word) {
    return Isa::template bits_of_mask<T>(Isa::above(limit, (word & mask) - low));
  });
}

// Turns the marks of the dropped records into those of the kept ones.
template <class Isa>
void count_rows(const Step &step, Byte * /*in*/, Byte * /*out*/, std::size_t count,
                Context &context) {
  flip_marks<Isa>(row_of(context, step.marks), count);
  context.rows = count_marks<Isa>(row_of(context, step.marks), count);
}

template <class Isa>
SIMDGRAY_KERNEL void count_up(const Step & /*step*/, Byte * /*in*/, Byte *out, std::size_t count,
                              Context &context) {
  using Vector = Lanes<Isa, std::uint64_t>;
  Vector numbers = Vector(context.first_record) + constant<Isa, std::uint64_t, lane_number>();
  store_each<Isa, std::uint64_t>(out, count, NoPrefetch{}, context, [&] {
    const Vector these = numbers;
    numbers = numbers + Vector(std::uint64_t{Vector::size});
    return these;
  });
}

} // namespace
} // namespace simdgray::kernels
