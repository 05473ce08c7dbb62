// The stages of a schema that drops records: closing the gaps, and numbering the records before.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Reach R>
SIMDGRAY_KERNEL void compact(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context) {
  constexpr std::size_t lanes = Lanes<Isa, T>::size;
  constexpr std::size_t at_once = lanes < 8 ? 8 : lanes;
  Words<Isa, T, R> words(step, in);
  const std::uint64_t *const dropped = row_of(context, step.marks);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < count; first += at_once) {
    std::uint64_t marks = ~(dropped[first / group] >> (first % group));
    for (std::size_t lane = 0; lane < at_once; lane += lanes, marks >>= lanes) {
      const auto kept = static_cast<unsigned>(marks & ((1U << lanes) - 1));
      store_vector(out, Isa::compress(words.next(), kept));
      out += sizeof(T) * (lanes <= 2 ? kept - kept / 2 : count_ones(kept));
    }
  }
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
