// The stages of `keep`, which filter records by stream compaction: each vector's kept lanes are
// compressed to its front, and the next store begins after them. Also the stages that number the
// kept records, and give them their header's bits.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Returns a function that stores the kept lanes of a vector without gaps. That may write a whole
// vector.
template <class Isa, class T>
auto compressor(auto kept) {
  if constexpr (sizeof(T) == sizeof(Slice) && requires { Isa::slice_compressor(kept); }) {
    return Isa::slice_compressor(kept);
  } else {
    return [kept](Byte *to, Lanes<Isa, T> x) { store_vector(to, Isa::compress(x, kept)); };
  }
}

// Returns a function that gives the mask of the lanes that pass a test. The test must be one that
// some value fails, or `limit` would overflow.
template <class Isa, class T>
auto within(const Interval &test) {
  return [mask = repeat<Isa, T>(test.mask), low = repeat<Isa, T>(test.low),
          limit = repeat<Isa, T>(test.span + 1)](Lanes<Isa, T> word) {
    return Isa::above(limit, (word & mask) - low);
  };
}

// Joins the bits of several vectors, each of Size lanes, into one number.
template <std::size_t Size, std::size_t Vectors>
std::uint64_t joined(const auto (&bits)[Vectors]) {
  std::uint64_t all = 0;
  SIMDGRAY_UNROLL
  for (std::size_t i = 0; i < Vectors; ++i) {
    all |= std::uint64_t{bits[i]} << (i * Size);
  }
  return all;
}

// A loop's last pass may run past the batch. This counts the records that it kept there.
template <std::size_t Size, std::size_t Vectors>
std::size_t kept_beyond(std::size_t count, const auto (&last_bits)[Vectors]) {
  const std::size_t used = count % (Size * Vectors);
  return used != 0 ? count_ones(joined<Size>(last_bits) >> used) : 0;
}

// So many vectors are loaded before any is stored. The stores' addresses are known late, and until
// then they would hold up the loads after them.
template <class X>
constexpr std::size_t vectors_to_filter = X::size == 1          ? 8
                                          : 4 * X::size > group ? 2
                                                                : 4;

// `passes` takes a vector, and gives a bit for each lane that is kept.
template <class Isa, class T, Access A>
void filter_by(const Filter &stage, const Work &work, auto passes) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t vectors = vectors_to_filter<Vector>;
  constexpr std::size_t at_once = vectors * Vector::size;
  Loader<Isa, T, A> words(work.in, stage.items);
  std::uint64_t *const bitmap = work.bitmap_out();
  const std::size_t ahead = work.context.in_ahead;
  Byte *to = work.out;
  std::size_t done = 0;
  std::uint64_t latest[vectors];
  const std::size_t count = work.count;
  Drain<Isa> drain(work.context.backlog);
  SIMDGRAY_NO_UNROLL
  do {
    if constexpr (sizeof(Vector) == cache_line) { // only these backends stream a filtered column
      drain.some();
    }
    if (A == Access::strided || ahead > near_ahead) {
      words.template prefetch<at_once * sizeof(T) / cache_line>(ahead);
    }
    Vector held[vectors];
    SIMDGRAY_UNROLL
    for (Vector &word : held) {
      word = Isa::in_register(words.next());
    }
    SIMDGRAY_UNROLL
    for (std::size_t i = 0; i < vectors; ++i) {
      const auto kept = passes(held[i]);
      compressor<Isa, T>(kept)(to, held[i]);
      latest[i] = kept;
      to += sizeof(T) * count_ones<Vector::size>(latest[i]);
    }
    if (bitmap != nullptr) {
      put_bits<at_once>(bitmap, done, joined<Vector::size>(latest));
    }
    done += at_once;
  } while (done < count);
  work.context.rows = static_cast<std::size_t>(to - work.out) / sizeof(T) -
                      kept_beyond<Vector::size>(count, latest);
}

template <class Isa, class T, Access A, std::size_t Tests>
void filter(const Filter &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  const Interval &first = stage.tests[0];
  if constexpr (Tests == 1 && requires(Vector x) { Isa::top_bits(x); }) {
    // The usual test is whether one bit is set. A shift finds that without a comparison, which
    // would compete with the compression for its port.
    if (first.low == first.mask && first.span == 0 && count_ones(first.mask) == 1) {
      filter_by<Isa, T, A>(stage, work, single_bit<Isa, T>(first.mask));
      return;
    }
  }
  filter_by<Isa, T, A>(
      stage, work, [a = within<Isa, T>(first), b = within<Isa, T>(stage.tests[1])](Vector word) {
        const auto one = a(word);
        const auto other = b(word);
        return Isa::template bits_of_mask<T>(Tests == 1 ? one : decltype(one)(one & other));
      });
}

template <class Isa>
void count_rows(const CountRows & /*stage*/, const Work &work) {
  std::uint64_t *const kept = work.bitmap_out();
  invert_bitmap<Isa>(kept, work.bitmaps_in(), work.count);
  work.context.rows = count_set_bits<Isa>(kept, work.count);
}

template <class Isa, class T, std::size_t Count>
void compact_buffers(const Byte *const (&from)[Count], Byte *const (&to)[Count],
                     const std::uint64_t *bitmap, std::size_t count) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t at_once = vectors_to_filter<Vector> * Vector::size;
  std::size_t kept_bytes = 0;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0; first < count; first += at_once) {
    const std::uint64_t bits = bits_from<at_once>(bitmap, first);
    SIMDGRAY_UNROLL
    for (std::size_t lane = 0; lane < at_once; lane += Vector::size) {
      const auto kept = unsigned(bits >> lane & all_lanes<Vector>);
      const auto put = compressor<Isa, T>(kept);
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < Count; ++i) {
        put(to[i] + kept_bytes, load_vector<Isa, T>(from[i] + (first + lane) * sizeof(T)));
      }
      kept_bytes += sizeof(T) * count_ones<Vector::size>(kept);
    }
  }
}

template <class Isa, class T, std::size_t Count>
void compact(const Compact & /*stage*/, const Work &work) {
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    compact_buffers<Isa, T, Count>({work.input(I)...}, {work.output(I)...}, work.bitmaps_in(),
                                   work.count);
  }(std::make_index_sequence<Count>());
}

template <class Isa, Selection F>
void header_word(const HeaderWord &stage, const Work &work) {
  using T = std::uint32_t;
  const Headers &headers = work.context.headers;
  if (headers.shared != nullptr) {
    const auto word = repeat<Isa, T>(read<T>(headers.shared + stage.offset));
    const std::size_t count = F == Selection::marked ? work.context.rows : work.count;
    store_each<Isa, T>(work.with(work.out, count), NoPrefetch{}, [word] { return word; });
    return;
  }
  const auto *const words =
      reinterpret_cast<const Byte *>(headers.words + stage.number * headers.pitch);
  if constexpr (F == Selection::marked) {
    compact_buffers<Isa, T, 1>({words}, {work.out}, work.bitmaps_in(), work.count);
  } else {
    std::memcpy(work.out, words, work.count * sizeof(T));
  }
}

// Numbers eight records at a time. A table gives the positions of the kept ones among the eight.
template <class Isa, Selection F>
void iota(const Iota &stage, const Work &work) {
  using Vector = Lanes<Isa, std::uint64_t>;
  static constexpr ConstantTable<Byte, 256 * 8> kept_lanes(
      [](std::size_t i) { return kept_lane(i / 8, i % 8); });
  const std::uint64_t *const bitmap = work.bitmaps_in();
  const std::size_t ahead = work.context.out_ahead;
  const std::uint64_t first_record = work.context.first_record;
  std::uint64_t scan = stage.channels == 1 ? first_record : first_record / stage.channels;
  Byte *to = work.out;
  if (F == Selection::marked && stage.channels != 1) { // a scan is kept whole
    for (std::size_t first = 0; first < work.count; first += stage.channels, ++scan) {
      write(to, scan);
      to += sizeof scan * bits_from<1>(bitmap, first);
    }
    return;
  }
  Vector base(scan);
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    std::uint64_t bits = F == Selection::marked ? bitmap[first / group] : UINT64_MAX;
    SIMDGRAY_UNROLL
    for (std::size_t done = 0; done < group; done += 8, bits >>= 8) {
      Widened<Isa, std::uint64_t, Byte> lanes{kept_lanes.bytes() + 8 * (bits & 0xFF)};
      prefetch_lines<Isa>(to + ahead);
      SIMDGRAY_UNROLL
      for (std::size_t at = 0; at < 8 * sizeof(std::uint64_t); at += sizeof(Vector)) {
        store_vector(to + at, base + lanes.next());
      }
      to += sizeof(std::uint64_t) * count_ones(bits & 0xFF);
      base = base + Vector(std::uint64_t{8});
    }
  }
}

} // namespace
} // namespace simdgray::kernels
