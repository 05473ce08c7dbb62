// The two ends of a stage's loop: items into the lanes of a vector, and lanes out.
#pragma once

#include "kernels/vectors.hpp"

namespace simdgray::kernels {
namespace {

// Calls visit.operator()<Value>() for each.
template <auto... Values>
constexpr void for_each(auto visit) {
  (visit.template operator()<Values>(), ...);
}

// One step's work on one strip.
struct Work {
  Byte *in;
  Byte *out;
  std::size_t count; // not 0
  Context &context;
};

// Even from the second-level cache, stores that miss are slow to retire, and so are loads across
// two lines. Vectors of half a line or more go fast enough to notice, so their loops take a line at
// a time and prefetch. A prefetch never faults, so it may run past a buffer.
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

// Each lane gets an item, as a number.
template <class Isa, class T, Reach R = Reach::dense>
class Loader {
  using Vector = Lanes<Isa, T>;

  struct Direct {
    Direct(std::size_t /*stride_bits*/, unsigned /*first_bit*/, bool /*swap*/) {}
  };
  using Spread = std::conditional_t<R == Reach::close, typename Isa::template Spread<T, 1>, Direct>;

public:
  explicit Loader(const Byte *from, const Items &items = {})
      : spread_(8U * items.stride, 0, items.swap), from_(from),
        advance_(R == Reach::close ? Vector::size * items.stride : sizeof(Vector)) {}

  // Asks for as much as will fill this many lines of lanes.
  template <std::size_t Lines = 1>
  void prefetch(std::size_t distance) const {
    prefetch_lines<Isa, Lines>(from_ + distance);
  }

  Vector next() {
    const Byte *const at = from_;
    from_ += advance_;
    if constexpr (R == Reach::close) {
      return spread_(at);
    } else if constexpr (R == Reach::swapped) {
      return Isa::swap_bytes(load_vector<Isa, T>(at));
    } else {
      return load_vector<Isa, T>(at);
    }
  }

private:
  Spread spread_;
  const Byte *from_;
  std::size_t advance_;
};

// Each lane gets a narrower item.
template <class Isa, class T, class Item>
struct Widened {
  const Byte *from;

  Lanes<Isa, T> next() {
    const auto items = Isa::template widen<T, Item>(from);
    from += Lanes<Isa, T>::size * sizeof(Item);
    return items;
  }
};

// For a stage that reads no more than a strip.
struct NoPrefetch {
  template <std::size_t Lines>
  void prefetch(std::size_t /*distance*/) const {}
};

// Calls `next` for each vector, and stores what it returns. It is `source` that `next` reads.
// Only stages that are apt to end a plan of one column have a loop that streams.
template <class Isa, class T, std::size_t Lines = 1, bool MayStream = false>
void store_each(const Work &work, const auto &source, auto next) {
  using Vector = Lanes<Isa, T>;
  Byte *out = work.out;
  if constexpr (Vector::size == 1) {
    const std::size_t length = (work.count + 15) & ~std::size_t{15}; // leaves no tail to compile
    SIMDGRAY_INDEPENDENT
    for (std::size_t i = 0; i < length; ++i) {
      store_vector(out + i * sizeof(T), next());
    }
  } else {
    // The hardware keeps up with a loop that reads no more from the cache than it writes.
    constexpr std::size_t least_ahead = Lines > 1 ? near_ahead : 0;
    // A long pass of AVX2 makes its four vectors before it stores any, which Zen needs.
    constexpr bool is_long = Lines > 1 && sizeof(Vector) < cache_line;
    constexpr std::size_t made_at_once = is_long ? vectors_at_once<Isa, Lines> : 1;
    const std::size_t in_ahead = work.context.in_ahead;
    const std::size_t out_ahead = work.context.out_ahead;
    const bool looks_ahead = (in_ahead | out_ahead) != 0;
    const Byte *const end = out + work.count * sizeof(T);
    if (MayStream && work.context.streams) [[unlikely]] {
      SIMDGRAY_NO_UNROLL
      for (; out < end; out += sizeof(Vector)) {
        source.template prefetch<1>(in_ahead);
        Isa::stream(out, next());
      }
      return;
    }
    SIMDGRAY_NO_UNROLL
    do {
      if (looks_ahead) {
        if (in_ahead > least_ahead) {
          source.template prefetch<Lines>(in_ahead);
        }
        prefetch_lines<Isa, Lines>(out + out_ahead);
      }
      for (std::size_t done = 0; done < vectors_at_once<Isa, Lines>; done += made_at_once) {
        Vector made[made_at_once];
        for (Vector &each : made) {
          each = next();
        }
        for (const Vector &each : made) {
          store_vector(out, each);
          out += sizeof(Vector);
        }
      }
    } while (out < end);
  }
}

} // namespace
} // namespace simdgray::kernels
