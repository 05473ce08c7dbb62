// The stages of `from`, `near` and `zero NAME`. They give a row a value from an earlier record,
// called its source, or hold it against another column.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Lists the sources by walking the set bits of a bitmap. Their number in a group is small and hard
// to predict, so the loop always writes two entries, and the surplus is overwritten.
inline void find_sources(const FindSources & /*stage*/, const Work &work) {
  constexpr std::size_t at_once = 2;
  const std::uint64_t *const others = work.bitmaps_in(0);
  const std::uint64_t *const kept = work.bitmaps_in(1);
  Byte *end = work.out;
  std::size_t rows = 0;
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    const std::uint64_t is_row = kept != nullptr ? kept[first / group] : UINT64_MAX;
    std::uint64_t sources = ~others[first / group];
    Byte *to = std::exchange(end, end + count_ones(sources) * sizeof(SourceRecord));
    do {
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < at_once;
           ++i, sources &= sources - 1, to += sizeof(SourceRecord)) {
        const std::uint64_t before = below_lowest(sources);
        write(to + offsetof(SourceRecord, record), std::uint16_t(first + count_ones(before)));
        write(to + offsetof(SourceRecord, first_row),
              std::uint16_t(rows + count_ones(is_row & before)));
      }
    } while (sources != 0);
    rows += count_ones(is_row);
  }
  while (end != work.out && read<SourceRecord>(end - sizeof(SourceRecord)).record >= work.count) {
    end -= sizeof(SourceRecord);
  }
  work.context.sources = static_cast<std::size_t>(end - work.out) / sizeof(SourceRecord);
}

template <std::size_t Size>
void take_sources(const TakeSources &stage, const Work &work) {
  const Byte *const sources = work.input(1);
  const std::size_t stride = work.step.in[0].bytes;
  const Byte *const items = work.in + stage.offset;
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = 0, count = work.count; i < count; ++i) {
    const std::size_t record = read<SourceRecord>(sources + i * sizeof(SourceRecord)).record;
    std::memcpy(work.out + i * Size, items + record * stride, Size);
  }
}

inline std::size_t key_at(const Byte *keys, std::size_t i) {
  return read<Slice>(keys + i * sizeof(Slice));
}

// Whether `lane_bits`, which takes a vector, gives a bit for any of the items.
template <class Isa, class T>
bool any_of(const Byte *items, std::size_t count, auto lane_bits) {
  constexpr std::size_t lanes = Lanes<Isa, T>::size;
  std::uint64_t bitmap = 0;
  std::size_t first = 0;
  const auto bits_here = [&] { return lane_bits(load_vector<Isa, T>(items + first * sizeof(T))); };
  SIMDGRAY_NO_UNROLL
  for (; first + lanes <= count; first += lanes) {
    bitmap |= bits_here();
  }
  return bitmap != 0 || (first != count && (bits_here() & low_bits(count - first)) != 0);
}

// Goes through a batch's rows and sources in their order. The reader's memory has the latest value
// for each key, and after those a flag for each key that has had one.
template <class Isa, class T>
class Recaller {
  using Vector = Lanes<Isa, T>;

public:
  Recaller(const Recall &stage, const Work &work)
      : latest_(work.context.state.memory + stage.memory),
        is_known_(latest_ + stage.keys * sizeof(T)), stand_in_(static_cast<T>(stage.stand_in)),
        sources_(work.input(Recall::sources)), source_count_(work.context.sources),
        values_(work.input(Recall::values)),
        source_keys_(stage.keys > 1 ? work.input(Recall::source_keys) : nullptr),
        missing_(work.bitmap_out()), out_(work.out), rows_(work.context.rows) {}

  // The quick way, where all rows have one key. The value is then a constant between two sources,
  // and make(value, row) gives a vector of rows. The loop overshoots by design: the rows past the
  // next source are written again, and a short run then needs no branch on its length.
  void fill(std::size_t key, std::size_t ahead, auto make) const {
    constexpr std::size_t at_once = Vector::size > 16 ? Vector::size : 16;
    const auto fill_rows = [&](std::size_t row, std::size_t end) {
      Vector value(read<T>(latest_ + key * sizeof(T)));
      if (is_known_[key] == 0) [[unlikely]] {
        value = Vector(stand_in_);
        mark_missing(row, end);
      }
      SIMDGRAY_NO_UNROLL
      do {
        prefetch_lines<Isa, at_once * sizeof(T) / cache_line>(out_ + row * sizeof(T) + ahead);
        SIMDGRAY_UNROLL
        for (std::size_t done = 0; done < at_once; done += Vector::size) {
          store_vector(out_ + (row + done) * sizeof(T), make(value, row + done));
        }
        row += at_once;
      } while (row < end);
    };
    between_sources(fill_rows, [&](std::size_t i) {
      const std::size_t own = source_keys_ != nullptr ? key_at(source_keys_, i) : 0;
      remember(own, i);
      is_known_[own] = 1;
    });
  }

  // The general way, with a table look-up for each row. It overshoots as `fill` does. A key that
  // has had no source gives 0, so the flags are checked only if some row is 0.
  void look_up(Byte *keys) const {
    constexpr std::size_t at_once = 12;
    std::memset(keys + rows_ * sizeof(Slice), 0, at_once * sizeof(Slice));
    const auto fill_rows = [&](std::size_t row, std::size_t end) {
      SIMDGRAY_NO_UNROLL
      do {
        SIMDGRAY_UNROLL
        for (std::size_t done = 0; done < at_once; done += 4) {
          // The loop is bound by its loads, so one fetches four keys.
          const auto four = read<std::uint64_t>(keys + (row + done) * sizeof(Slice));
          SIMDGRAY_UNROLL
          for (std::size_t i = 0; i < 4; ++i) {
            const auto key =
                static_cast<Slice>(four >> slice_bits * (host_is_big_endian ? 3 - i : i));
            write(out_ + (row + done + i) * sizeof(T), read<T>(latest_ + key * sizeof(T)));
          }
        }
        row += at_once;
      } while (row < end);
    };
    between_sources(fill_rows, [&](std::size_t i) { remember(key_at(source_keys_, i), i); });

    const auto check_rows = [&](std::size_t row, std::size_t end) {
      for (; row < end; ++row) {
        if (is_known_[key_at(keys, row)] == 0) {
          write(out_ + row * sizeof(T), stand_in_);
          mark_missing(row, row + 1);
        }
      }
    };
    const auto learn = [&](std::size_t i) { is_known_[key_at(source_keys_, i)] = 1; };
    if (any_of<Isa, T>(out_, rows_, [](Vector x) { return Isa::disjoint(x, x); })) {
      between_sources(check_rows, learn);
    } else {
      between_sources([](std::size_t /*row*/, std::size_t /*end*/) {}, learn);
    }
  }

private:
  // Calls visit(first, end) for the rows before each source and then take(the source's number).
  // Last, it calls visit for the remaining rows.
  void between_sources(auto visit, auto take) const {
    std::size_t row = 0;
    for (std::size_t i = 0; i < source_count_; ++i) {
      const std::size_t end = read<SourceRecord>(sources_ + i * sizeof(SourceRecord)).first_row;
      visit(std::exchange(row, end), end);
      take(i);
    }
    visit(row, rows_);
  }

  void remember(std::size_t key, std::size_t source) const {
    write(latest_ + key * sizeof(T), read<T>(values_ + source * sizeof(T)));
  }

  void mark_missing(std::size_t row, std::size_t end) const {
    SIMDGRAY_NO_UNROLL
    for (; row < end; ++row) {
      missing_[row / group] |= std::uint64_t{1} << row % group;
    }
  }

  Byte *latest_;
  Byte *is_known_;
  T stand_in_;
  const Byte *sources_;
  std::size_t source_count_;
  const Byte *values_;
  const Byte *source_keys_; // null without `where`
  std::uint64_t *missing_;
  Byte *out_;
  std::size_t rows_;
};

template <class Isa, class T>
SIMDGRAY_KERNEL void look_up_rows(const Recall &stage, const Work &work) {
  Recaller<Isa, T>(stage, work).look_up(work.input(Recall::row_keys));
}

// make(values, row) gives the output for a vector of rows.
template <class Isa, class T>
void recall_with(const Recall &stage, const Work &work, auto make) {
  const std::size_t rows = work.context.rows;
  clear_bitmap<Isa>(work.bitmap_out(), rows);
  const std::size_t keyed_rows = stage.keys > 1 ? rows : 0;
  Byte *const keys = work.input(Recall::row_keys);
  const std::size_t key = keyed_rows != 0 ? key_at(keys, 0) : 0;
  const auto differs = [first = repeat<Isa, Slice>(key)](auto x) {
    return Isa::disjoint(x ^ first, x ^ first) ^ all_lanes<decltype(x)>;
  };
  if (!any_of<Isa, Slice>(keys, keyed_rows, differs)) {
    Recaller<Isa, T>(stage, work).fill(key, work.context.out_ahead, make);
    return;
  }
  look_up_rows<Isa, T>(stage, work);
  SIMDGRAY_NO_UNROLL
  for (std::size_t row = 0; row < rows; row += Lanes<Isa, T>::size) {
    Byte *const at = work.out + row * sizeof(T);
    store_vector(at, make(load_vector<Isa, T>(at), row));
  }
}

template <class Isa, class T>
void blank(const Blank & /*stage*/, const Work &work) {
  using Vector = Lanes<Isa, T>;
  const std::uint64_t *const bitmap = work.bitmaps_in();
  Byte *const values = work.out;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = find_bit(bitmap, work.count, true) / Vector::size * Vector::size,
                   count = work.count;
       first < count; first += Vector::size) {
    Byte *const at = values + first * sizeof(T);
    store_vector(at, Isa::select(Isa::template mask_of<T>(bits_from<Vector::size>(bitmap, first)),
                                 repeat<Isa, T>(0), load_vector<Isa, T>(at)));
  }
}

template <class Isa, class T>
void subtract(const Subtract &stage, const Work &work) {
  Loader<Isa, T> values(work.in);
  Loader<Isa, T> zeros(work.input(1));
  const auto mask = repeat<Isa, T>(stage.mask);
  const auto least = repeat<Isa, T>(stage.least);
  store_each<Isa, T>(work, NoPrefetch{},
                     [&] { return least + ((values.next() - zeros.next() - least) & mask); });
}

// Returns a function of references and values, which gives the number with a value's low bits that
// is nearest to its reference.
template <class Isa>
auto nearest(const Cycle &cycle) {
  return [mask = repeat<Isa, std::uint64_t>(cycle.mask),
          back = repeat<Isa, std::uint64_t>(cycle.farthest_back)](auto reference, auto value) {
    const auto earliest = reference - back;
    return earliest + ((value - earliest) & mask);
  };
}

template <class Isa, class Item>
void bring_near(const Near &stage, const Work &work) {
  Widened<Isa, std::uint64_t, Item> values{work.in};
  Loader<Isa, std::uint64_t> references(work.input(1));
  const auto whole = nearest<Isa>(stage.cycle);
  store_each<Isa, std::uint64_t>(work, NoPrefetch{},
                                 [&] { return whole(references.next(), values.next()); });
}

template <class Isa, class T, Gives G>
void recall(const Recall &stage, const Work &work) {
  if constexpr (G == Gives::reference) {
    recall_with<Isa, T>(stage, work, [](auto values, std::size_t /*row*/) { return values; });
  } else {
    const auto make = [items = work.in, whole = nearest<Isa>(stage.cycle)](auto references,
                                                                           std::size_t row) {
      return whole(references, Isa::template widen<std::uint64_t, T>(items + row * sizeof(T)));
    };
    recall_with<Isa, std::uint64_t>(stage, work, make);
  }
}

} // namespace
} // namespace simdgray::kernels
