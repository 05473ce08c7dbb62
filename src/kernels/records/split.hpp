// The stages that split words into slices, once for all the fields that are made of them.
#pragma once

#include "keep.hpp"

namespace simdgray::kernels {
namespace {

// The slices of a vector of items at a time.
template <class Isa, class Word, Reach R, std::size_t Count>
class Slices {
  using Vector = Lanes<Isa, Slice>;

public:
  Slices(const Split &stage, const Pass &pass)
      : splitter_(stage), from_(pass.in),
        advance_(Vector::size * (R == Reach::dense ? sizeof(Word) : stage.stride)) {
    for (std::size_t i = 0; i < Count; ++i) {
      strips[i] = address_of(pass.context, stage.slices[i]);
    }
  }

  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, (sizeof(Word) * Vector::size + cache_line - 1) / cache_line>(from_ +
                                                                                     distance);
  }

  void next(Vector (&slices)[Count]) {
    splitter_(from_, slices);
    from_ += advance_;
  }

  Byte *strips[Count];

private:
  typename Isa::template Splitter<Word, R, Count> splitter_;
  const Byte *from_;
  std::size_t advance_;
};

template <class Isa, class Word, Reach R, std::size_t Count>
void split(const Split &stage, const Pass &pass) {
  Slices<Isa, Word, R, Count> slices(stage, pass);
  const std::size_t ahead = pass.context.in_ahead;
  const std::size_t end = pass.count * sizeof(Slice);
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0; at < end; at += sizeof(Lanes<Isa, Slice>)) {
    if (ahead != 0) {
      slices.prefetch(ahead);
    }
    Lanes<Isa, Slice> vectors[Count];
    slices.next(vectors);
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < Count; ++i) {
      store_vector(slices.strips[i] + at, vectors[i]);
    }
  }
}

// One comparison tests a vector of records, and one shuffle then compresses each of their slices.
template <class Isa, class Word, Reach R, std::size_t Count, std::size_t Tests>
void sift_slices(const SiftSlices &stage, const Pass &pass) {
  using Vector = Lanes<Isa, Slice>;
  constexpr std::size_t at_once = 2 * Vector::size;
  Slices<Isa, Word, R, Count> source(stage.split, pass);
  const auto passes_first = within<Isa, Slice>(stage.tests[0]);
  const auto passes_second = within<Isa, Slice>(stage.tests[1]);
  const bool both_of_first = stage.second_tested == 0;
  const std::size_t ahead = pass.context.in_ahead;
  const auto load_and_test = [&](Vector(&slices)[Count]) {
    source.prefetch(ahead);
    source.next(slices);
    auto kept = passes_first(slices[0]);
    if constexpr (Tests == 2) {
      kept &= passes_second(both_of_first ? slices[0] : slices[Count > 1 ? 1 : 0]);
    }
    return kept;
  };
  std::size_t rows = 0;
  const auto store = [&](const Vector(&slices)[Count], unsigned kept) {
    const typename Isa::SliceCompressor compress(kept, rows);
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < Count; ++i) {
      compress(source.strips[i], slices[i]);
    }
    rows = compress.end();
  };
  auto *marks = reinterpret_cast<Byte *>(row_of(pass.context, stage.kept));
  const Byte *const end = marks + (pass.count + 7) / 8;
  unsigned kept = 0;
  SIMDGRAY_NO_UNROLL
  do {
    Vector early[Count];
    Vector late[Count];
    const auto early_kept = load_and_test(early);
    const auto late_kept = load_and_test(late);
    kept = Isa::template bits_of_mask<Byte>(Isa::narrow_masks(early_kept, late_kept));
    store(early, kept & all_lanes<Vector>);
    store(late, kept >> Vector::size);
    write(marks, static_cast<Unsigned<at_once / 8>>(kept));
    marks += at_once / 8;
  } while (marks < end);
  pass.context.rows = rows - kept_beyond(pass.count, kept, at_once);
}

} // namespace
} // namespace simdgray::kernels
