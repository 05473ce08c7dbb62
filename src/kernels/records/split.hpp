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
    constexpr std::size_t bytes = Vector::size * sizeof(Word);
    prefetch_lines<Isa, (bytes + cache_line - 1) / cache_line>(from_ + distance);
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
// The test's outcome comes late, so each vector is stored only after the next has been tested.
template <class Isa, class Word, Reach R, std::size_t Count, std::size_t Tests>
void sift_slices(const SiftSlices &stage, const Pass &pass) {
  using Vector = Lanes<Isa, Slice>;
  struct Tested {
    Vector slices[Count];
    unsigned kept;
  };
  Slices<Isa, Word, R, Count> source(stage.split, pass);
  const auto passes_first = within<Isa, Slice>(stage.tests[0]);
  const auto passes_second = within<Isa, Slice>(stage.tests[1]);
  const auto is_source = within<Isa, Slice>(stage.source);
  const bool both_of_first = stage.second_tested == 0;
  const bool stores_first = !stage.first_is_only_tested;
  using Marks = Unsigned<Vector::size / 8>;
  const auto marks_of = [&](MarkRow row) {
    return row != 0 ? reinterpret_cast<Byte *>(row_of(pass.context, row)) : nullptr;
  };
  Byte *const kept_marks = marks_of(stage.kept);
  Byte *const others = marks_of(stage.others);
  const std::size_t ahead = pass.context.in_ahead;
  const auto load_and_test = [&](std::size_t number) {
    if (ahead != 0) {
      source.prefetch(ahead);
    }
    Tested made;
    source.next(made.slices);
    auto kept = passes_first(made.slices[0]);
    if constexpr (Tests == 2) {
      kept &= passes_second(both_of_first ? made.slices[0] : made.slices[Count > 1 ? 1 : 0]);
    }
    made.kept = Isa::template bits_of_mask<Slice>(kept);
    write(kept_marks + number * sizeof(Marks), static_cast<Marks>(made.kept));
    if (others != nullptr) {
      const auto sources = Isa::template bits_of_mask<Slice>(is_source(made.slices[0]));
      write(others + number * sizeof(Marks), static_cast<Marks>(~sources));
    }
    return made;
  };
  std::size_t rows = 0;
  const auto store = [&](const Tested &tested) {
    const typename Isa::SliceCompressor compress(tested.kept, rows);
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < Count; ++i) {
      if (i != 0 || stores_first) {
        compress(source.strips[i], tested.slices[i]);
      }
    }
    rows = compress.end();
  };
  Tested latest = load_and_test(0);
  SIMDGRAY_NO_UNROLL
  for (std::size_t number = 1, last = (pass.count - 1) / Vector::size; number <= last; ++number) {
    const Tested next = load_and_test(number);
    store(latest);
    latest = next;
  }
  store(latest);
  pass.context.rows = rows - kept_beyond(pass.count, latest.kept, Vector::size);
}

} // namespace
} // namespace simdgray::kernels
