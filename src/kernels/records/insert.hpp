// The stages that encode values into one field of existing records of up to eight bytes, and leave
// the other bits as they are.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Reads and rewrites records that are exactly as long as a lane.
template <class Isa, class T>
class DenseRecords {
public:
  DenseRecords(std::size_t /*stride*/, Byte *first, std::size_t /*count*/) : next(first) {}

  void rewrite(auto change) {
    store_vector(next, change(load_vector<Isa, T>(next)));
    next += sizeof(Lanes<Isa, T>);
  }

  Byte *next;
};

// Reads and rewrites records that fill more than half a lane, but not all. A store spills into the
// records that follow, so those are loaded before it. The destructor puts back what follows the
// last group.
template <class Isa, class T>
class CloseRecords {
  using Vector = Lanes<Isa, T>;

public:
  CloseRecords(std::size_t stride, Byte *first, std::size_t count)
      : next(first), spread_(8 * stride, 0, false), squeeze_(stride),
        advance_(Vector::size * stride), loaded_(spread_(first)),
        beyond_(load_vector<Isa, T>(first + padded(count) * stride)) {}
  ~CloseRecords() { store_vector(next, beyond_); }
  CloseRecords(const CloseRecords &) = delete;
  CloseRecords &operator=(const CloseRecords &) = delete;

  void rewrite(auto change) {
    const Vector changed = change(loaded_);
    loaded_ = spread_(next + advance_);
    squeeze_(next, changed);
    next += advance_;
  }

  Byte *next;

private:
  typename Isa::template Spread<T, 1> spread_;
  typename Isa::template Squeeze<T> squeeze_;
  std::size_t advance_;
  Vector loaded_;
  Vector beyond_;
};

// Rewrites the field of whole groups of records, a vector at a time.
template <class Isa, class T, Access A, Order O>
class Rewriter {
  using Vector = Lanes<Isa, T>;

public:
  Rewriter(const Insert &stage, const Work &work)
      : records_(stage.stride, work.out, work.count), shift_(stage.shift),
        field_(in_file_order(repeat<Isa, T>(stage.mask))),
        invert_(repeat<Isa, T>(stage.encoding.invert)) {}

  template <std::size_t Lines>
  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, Lines>(records_.next + distance);
  }

  // Inserts indices that are known to fit the field, if that is not inverted.
  void put(Vector index) {
    records_.rewrite(
        [&](Vector old) { return (old & ~field_) | in_file_order(Isa::encode(index)); });
  }

  void put_unless(auto faulty, Vector index) {
    const Vector code = in_file_order(Isa::encode(index) ^ invert_);
    records_.rewrite([&](Vector old) {
      old = Isa::in_register(old);
      return Isa::select(faulty, old, old ^ ((old ^ code) & field_));
    });
  }

private:
  [[nodiscard]] Vector in_file_order(Vector field) const {
    if constexpr (O == Order::swapped) {
      return Isa::swap_bytes(Isa::shift_left(field, shift_));
    } else {
      return Isa::shift_left(field, shift_);
    }
  }

  std::conditional_t<A == Access::strided, CloseRecords<Isa, T>, DenseRecords<Isa, T>> records_;
  int shift_;
  Vector field_;
  Vector invert_;
};

// A record stays as it was if its value is out of range. Most values need no offset and do fit,
// which one OR for each vector can show. So each block first tries that quick way, and only then
// tests each value.
template <class Isa, class T, Access A, Order O>
void test_and_insert(const Insert &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  // A block has as many values as stay in registers, or as fill a word of the bitmap.
  constexpr std::size_t held_lanes = (A == Access::direct ? 8 : 4) * Vector::size;
  constexpr std::size_t block = Vector::size == 1 || held_lanes > group ? group : held_lanes;
  constexpr std::size_t lines = block * sizeof(T) / cache_line;
  const ValueEncoding &encoding = stage.encoding;
  Loader<Isa, T> values(work.in);
  Rewriter<Isa, T, A, O> records(stage, work);
  const bool as_they_are =
      encoding.invert == 0 && encoding.bias == 0 && encoding.span == stage.mask;
  const Vector beyond = repeat<Isa, T>(~stage.mask);
  const Vector bias = repeat<Isa, T>(encoding.bias);
  const Vector low = repeat<Isa, T>(encoding.lowest);
  const Vector span = repeat<Isa, T>(encoding.span);
  const std::size_t ahead = work.context.out_ahead;
  const std::size_t end = padded(work.count);
  std::uint64_t *const bitmap = work.bitmap_out();
  clear_bitmap<Isa>(bitmap, work.count);
  const auto put_if_all_fit = [&](Loader<Isa, T> block_values) {
    Vector held[block / Vector::size];
    Vector seen(T{0});
    SIMDGRAY_UNROLL
    for (Vector &value : held) {
      value = Isa::in_register(block_values.next());
      seen = seen | value;
    }
    if (!all_disjoint<Isa>(seen, beyond)) [[unlikely]] {
      return false;
    }
    SIMDGRAY_UNROLL
    for (const Vector &value : held) {
      records.put(value);
    }
    values = block_values;
    return true;
  };
  const auto prefetch = [&] {
    if (ahead > near_ahead) [[unlikely]] { // in the cache, the loads of the records suffice
      values.template prefetch<lines>(ahead);
      records.template prefetch<lines>(ahead);
    }
  };
  for (std::size_t first = 0; first < end; first += block) {
    if (as_they_are) {
      for (; first < end && put_if_all_fit(values); first += block) {
        prefetch();
      }
    }
    if (first == end) {
      break;
    }
    prefetch();
    fill_bitmap<Isa, T>(
        reinterpret_cast<Byte *>(bitmap) + first / 8, block, [] {},
        [&] {
          const Vector value = values.next();
          const auto faulty = Isa::above(value - low, span);
          records.put_unless(faulty, value + bias);
          return Isa::template bits_of_mask<T>(faulty);
        });
  }
}

template <class Isa, class T, Access A, Order O>
void insert_unmarked(const Insert &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  Loader<Isa, T> values(work.in);
  Rewriter<Isa, T, A, O> records(stage, work);
  const Vector bias = repeat<Isa, T>(stage.encoding.bias);
  const std::size_t ahead = work.context.out_ahead;
  const std::uint64_t *const bitmap = work.bitmaps_in();
  const std::size_t end = padded(work.count);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < end; first += Vector::size) {
    records.template prefetch<1>(ahead);
    records.put_unless(Isa::template mask_of<T>(bits_from<Vector::size>(bitmap, first)),
                       values.next() + bias);
  }
}

template <class Isa, class T, Access A, Order O, Selection F>
void insert(const Insert &stage, const Work &work) {
  F == Selection::all ? test_and_insert<Isa, T, A, O>(stage, work)
                      : insert_unmarked<Isa, T, A, O>(stage, work);
}

} // namespace
} // namespace simdgray::kernels
