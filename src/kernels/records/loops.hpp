// What the loops of all stages share: loading items into lanes, storing vectors, prefetching and
// streaming.
#pragma once

#include "kernels/vectors.hpp"
#include "step.hpp"

namespace simdgray::kernels {
namespace {

inline std::uint64_t *bitmap_of(const Context &context, BitmapId bitmap) {
  return bitmap != 0 ? context.bitmaps + (bitmap - 1U) * context.bitmap_words : nullptr;
}

// One step's work on one batch.
struct Work {
  Byte *in; // the step's first input
  Byte *out;
  std::size_t count; // of the items; never 0
  Context &context;
  const Step &step;

  [[nodiscard]] Byte *input(std::size_t i) const { return address_of(context, step.in[i].place); }
  [[nodiscard]] Byte *output(std::size_t i) const { return address_of(context, step.out[i].place); }
  // These two return null if the step has no such bitmap.
  [[nodiscard]] const std::uint64_t *bitmaps_in(std::size_t i = 0) const {
    return bitmap_of(context, step.bitmaps_in[i]);
  }
  [[nodiscard]] std::uint64_t *bitmap_out() const { return bitmap_of(context, step.bitmap_out); }
  [[nodiscard]] Work with(Byte *other_out, std::size_t other_count) const {
    return {in, other_out, other_count, context, step};
  }
};

template <class Isa>
constexpr bool shuffles = Isa::longest_shuffled != 0;

// Whether an instruction set's loops prefetch. Even from the second-level cache, a store that
// misses is slow to retire, and so is a load across two lines. Only vectors of half a line or more
// go fast enough to notice. A prefetch never faults, so it may run past a buffer.
template <class Isa>
constexpr bool prefetches = 2 * sizeof(Lanes<Isa, Byte>) >= cache_line;

template <class Isa, std::size_t Lines>
constexpr std::size_t vectors_at_once =
    prefetches<Isa> ? Lines * cache_line / sizeof(Lanes<Isa, Byte>) : 1;

template <class Isa, std::size_t Lines = 1>
void prefetch_lines(const Byte *first) {
  if constexpr (prefetches<Isa>) {
    for (std::size_t line = 0; line < Lines; ++line) {
      Isa::prefetch(first + line * cache_line);
    }
  }
}

// Stores a backlog from within another loop. A core can have only a few streaming stores under way,
// so a long burst of them stalls it. One now and then hides behind the loop's own work.
template <class Isa>
class Drain {
  using Vector = Lanes<Isa, Byte>;

public:
  explicit Drain(Backlog &backlog)
      : backlog_(backlog), from_(backlog.from), end_(backlog.end), to_(backlog.to) {}
  // Hands the rest back. A line that is half done is started again, as the next loop may have wider
  // vectors.
  ~Drain() {
    const std::size_t begun = static_cast<std::size_t>(from_ - end_) % cache_line;
    backlog_.from = from_ - begun;
    backlog_.to = to_ - begun;
  }
  Drain(const Drain &) = delete;
  Drain &operator=(const Drain &) = delete;

  // Stores so many bytes of the backlog. False if none are left.
  template <std::size_t Bytes = sizeof(Vector)>
  bool some() {
    if (!Isa::can_stream || from_ == end_) [[unlikely]] {
      return false;
    }
    SIMDGRAY_UNROLL
    for (std::size_t at = 0; at < Bytes; at += sizeof(Vector)) {
      Isa::stream(to_ + at, load_vector<Isa>(from_ + at));
    }
    from_ += Bytes;
    to_ += Bytes;
    return true;
  }

private:
  Backlog &backlog_;
  const Byte *from_;
  const Byte *end_;
  Byte *to_;
};

// Loads an item into each lane, as a number in the host's byte order.
template <class Isa, class T, Access A = Access::direct>
class Loader {
  using Vector = Lanes<Isa, T>;

  struct Direct {
    Direct(std::size_t /*stride_bits*/, unsigned /*first_bit*/, bool /*swap*/) {}
  };
  using Spread =
      std::conditional_t<A == Access::strided, typename Isa::template Spread<T, 1>, Direct>;

public:
  explicit Loader(const Byte *from, const ItemLayout &items = {})
      : spread_(8U * items.stride, 0, items.swap), from_(from),
        advance_(A == Access::strided ? Vector::size * items.stride : sizeof(Vector)) {}

  // Prefetches the items for so many cache lines of lanes.
  template <std::size_t Lines = 1>
  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, Lines>(from_ + distance);
  }

  Vector at(const Byte *from) const {
    if constexpr (A == Access::strided) {
      return spread_(from);
    } else if constexpr (A == Access::shuffled) {
      return Isa::swap_bytes(load_vector<Isa, T>(from));
    } else {
      return load_vector<Isa, T>(from);
    }
  }
  Vector next() { return at(std::exchange(from_, from_ + advance_)); }

private:
  Spread spread_;
  const Byte *from_;
  std::size_t advance_;
};

// Loads a narrower item into each lane.
template <class Isa, class T, class Item>
struct Widened {
  const Byte *from;

  Lanes<Isa, T> next() {
    const auto items = Isa::template widen<T, Item>(from);
    from += Lanes<Isa, T>::size * sizeof(Item);
    return items;
  }
};

// Stands for the input of a stage that reads only scratch buffers, which are in the cache already.
struct NoPrefetch {
  template <std::size_t Lines>
  void prefetch(std::size_t /*distance*/) const {}
};

// Stores vectors past the caches. A short AVX2 loop is bound by the number of its stores, so it
// stores whole vectors where the address allows, and otherwise their halves.
template <class Isa, std::size_t Lines, class X, std::size_t Count>
void stream_each(Byte *to, const X (&vectors)[Count]) {
  if (Lines > 1 && sizeof(X) == 2 * streamed_part &&
      reinterpret_cast<std::uintptr_t>(to) % sizeof(X) == 0) {
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < Count; ++i) {
      Isa::stream(to + i * sizeof(X), vectors[i]);
    }
    return;
  }
  SIMDGRAY_UNROLL
  for (std::size_t i = 0; i < Count; ++i) {
    Isa::stream_parts(to + i * sizeof(X), vectors[i]);
  }
}

// The usual loop of a stage: calls `next` for each vector, and stores what it returns. `source` is
// what `next` reads, and is there to be prefetched.
template <class Isa, class T, std::size_t Lines = 1>
void store_each(const Work &work, const auto &source, auto next) {
  using Vector = Lanes<Isa, T>;
  Byte *out = work.out;
  if constexpr (Vector::size == 1) {
    const std::size_t length = (work.count + 15) & ~std::size_t{15}; // so there is no scalar tail
    SIMDGRAY_INDEPENDENT
    for (std::size_t i = 0; i < length; ++i) {
      store_vector(out + i * sizeof(T), next());
    }
  } else {
    // A loop of two lines a pass reads no more than it writes. In the cache, its input needs no
    // prefetch.
    constexpr std::size_t least_ahead = Lines > 1 ? near_ahead : 0;
    const std::size_t in_ahead = work.context.in_ahead;
    const std::size_t out_ahead = work.context.out_ahead;
    const bool streams = work.context.streams;
    const bool looks_ahead = (in_ahead | out_ahead) != 0 || streams;
    const Byte *const end = out + work.count * sizeof(T);
    constexpr std::size_t vectors = prefetches<Isa> ? vectors_at_once<Isa, Lines> : Lines;
    SIMDGRAY_NO_UNROLL
    do {
      // All vectors are made before any is stored. On Zen, a store between the loads would delay
      // them.
      Vector made[vectors];
      SIMDGRAY_UNROLL
      for (Vector &each : made) {
        each = next();
      }
      Byte *const to = std::exchange(out, out + sizeof made);
      if (looks_ahead) {
        if (in_ahead > least_ahead) {
          source.template prefetch<Lines>(in_ahead);
        }
        if (streams) [[unlikely]] {
          stream_each<Isa, Lines>(to, made);
          continue;
        }
        prefetch_lines<Isa, Lines>(to + out_ahead);
      }
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < vectors; ++i) {
        store_vector(to + i * sizeof(Vector), made[i]);
      }
    } while (out < end);
  }
}

} // namespace
} // namespace simdgray::kernels
