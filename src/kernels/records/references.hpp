// The stages that give a row a value from an earlier record, its source, or from another column.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Sources are few, and their number in a group hard to predict. So several are listed at a time,
// and the surplus is overwritten.
inline void find_sources(const FindSources &stage, const Work &work) {
  constexpr std::size_t at_once = 2;
  const std::uint64_t *const others = row_of(work.context, stage.others);
  const std::uint64_t *const kept = stage.kept != 0 ? row_of(work.context, stage.kept) : nullptr;
  std::size_t listed = 0;
  std::size_t rows = 0;
  for (std::size_t first = 0, count = work.count; first < count; first += group) {
    const std::uint64_t is_row = kept != nullptr ? kept[first / group] : UINT64_MAX;
    std::uint64_t sources =
        ~others[first / group] & low_bits(count - first < group ? count - first : group);
    Byte *to = work.out + listed * sizeof(Source);
    listed += count_ones(sources);
    do {
      SIMDGRAY_UNROLL
      for (std::size_t i = 0; i < at_once; ++i, sources &= sources - 1, to += sizeof(Source)) {
        const std::uint64_t before = ~sources & (sources - 1);
        write(to, Source{static_cast<std::uint16_t>(first + count_ones(before)),
                         static_cast<std::uint16_t>(rows + count_ones(is_row & before))});
      }
    } while (sources != 0);
    rows += count_ones(is_row);
  }
  work.context.sources = listed;
}

template <class T>
void take_sources(const TakeSources &stage, const Work &work) {
  const Byte *const sources = address_of(work.context, stage.sources);
  const std::size_t stride = stage.stride;
  const Byte *const items = work.in + stage.offset;
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = 0, count = work.count; i < count; ++i) {
    const std::size_t record = read<Source>(sources + i * sizeof(Source)).record;
    write(work.out + i * sizeof(T), read<T>(items + record * stride));
  }
}

inline std::size_t first_row_of(const Byte *sources, std::size_t i) {
  return read<Source>(sources + i * sizeof(Source)).first_row;
}

// Calls fill(first, end) for the rows before each source, then take(its number), and lastly fill
// for the rest.
void between_sources(const Recall &stage, const Context &context, auto fill, auto take) {
  const Byte *const sources = address_of(context, stage.sources);
  std::size_t row = 0;
  for (std::size_t i = 0, count = context.sources; i < count; ++i) {
    const std::size_t end = first_row_of(sources, i);
    fill(row, end);
    take(i);
    row = end;
  }
  fill(row, context.rows);
}

// Between two sources the value is a constant. make(it, row) gives a vector of rows. Those past the
// next source are written again, and where sources are close that spares a guess at the loop's end.
template <class Isa, class T>
void fill_from_latest(const Recall &stage, const Work &work, auto make) {
  using Vector = Lanes<Isa, T>;
  constexpr std::size_t at_once = Vector::size > 16 ? Vector::size : 16;
  const Context &context = work.context;
  Byte *const kept = context.state.memory + stage.memory;
  Byte &is_known = kept[sizeof(T)];
  const Byte *const values = address_of(context, stage.values);
  Byte *const out = work.out;
  const std::size_t ahead = context.out_ahead;
  T latest = is_known != 0 ? read<T>(kept) : static_cast<T>(stage.stand_in);
  const auto fill = [&](std::size_t row, std::size_t end) {
    const Vector repeated(latest);
    SIMDGRAY_NO_UNROLL
    do {
      prefetch_lines<Isa, at_once * sizeof(T) / cache_line>(out + row * sizeof(T) + ahead);
      SIMDGRAY_UNROLL
      for (std::size_t done = 0; done < at_once; done += Vector::size) {
        store_vector(out + (row + done) * sizeof(T), make(repeated, row + done));
      }
      row += at_once;
    } while (row < end);
  };
  between_sources(stage, context, fill,
                  [&](std::size_t i) { latest = read<T>(values + i * sizeof(T)); });
  write(kept, latest);

  std::uint64_t *const missing = row_of(context, stage.missing);
  clear_marks<Isa>(missing, context.rows);
  if (is_known == 0) {
    is_known = context.sources != 0 ? 1 : 0;
    const std::size_t end =
        is_known != 0 ? first_row_of(address_of(context, stage.sources), 0) : context.rows;
    for (std::size_t first = 0; first < end; first += group) {
      missing[first / group] = low_bits(end - first < group ? end - first : group);
    }
  }
}

template <class Isa, class T>
void recall(const Recall &stage, const Work &work) {
  fill_from_latest<Isa, T>(stage, work, [](auto latest, std::size_t /*row*/) { return latest; });
}

inline std::size_t key_at(const Byte *keys, std::size_t i) {
  return read<Slice>(keys + i * sizeof(Slice));
}

// This too goes past each source. A key that has had none gives 0.
template <class T>
void look_up_rows(const Recall &stage, const Work &work) {
  constexpr std::size_t at_once = 12;
  const Context &context = work.context;
  Byte *const table = context.state.memory + stage.memory;
  const Byte *const values = address_of(context, stage.values);
  const Byte *const source_keys = address_of(context, stage.source_keys);
  Byte *const row_keys = address_of(context, stage.row_keys);
  Byte *const out = work.out;
  std::memset(row_keys + context.rows * sizeof(Slice), 0, at_once * sizeof(Slice));
  const auto fill = [=](std::size_t row, std::size_t end) {
    SIMDGRAY_NO_UNROLL
    do {
      SIMDGRAY_UNROLL
      for (std::size_t done = 0; done < at_once; done += 4) {
        // The loop is bound by its loads, so one fetches four keys.
        const auto keys = read<std::uint64_t>(row_keys + (row + done) * sizeof(Slice));
        SIMDGRAY_UNROLL
        for (std::size_t i = 0; i < 4; ++i) {
          const auto key =
              static_cast<Slice>(keys >> slice_bits * (host_is_big_endian ? 3 - i : i));
          write(out + (row + done + i) * sizeof(T), read<T>(table + key * sizeof(T)));
        }
      }
      row += at_once;
    } while (row < end);
  };
  between_sources(stage, context, fill, [=](std::size_t i) {
    write(table + key_at(source_keys, i) * sizeof(T), read<T>(values + i * sizeof(T)));
  });
}

template <class Isa, class T>
bool has_zero(const Byte *items, std::size_t count) {
  std::uint64_t zeros = 0;
  const auto zeros_from = [&](std::size_t first) -> std::uint64_t {
    const auto x = load_vector<Isa, T>(items + first * sizeof(T));
    return Isa::disjoint(x, x);
  };
  std::size_t first = 0;
  for (; first + Lanes<Isa, T>::size <= count; first += Lanes<Isa, T>::size) {
    zeros |= zeros_from(first);
  }
  return zeros != 0 || (first != count && (zeros_from(first) & low_bits(count - first)) != 0);
}

template <class Isa, class T>
void recall_by_key(const Recall &stage, const Work &work) {
  look_up_rows<T>(stage, work);
  const Context &context = work.context;
  Byte *const is_known = context.state.memory + stage.memory + stage.keys * sizeof(T);
  const Byte *const source_keys = address_of(context, stage.source_keys);
  const Byte *const row_keys = address_of(context, stage.row_keys);
  std::uint64_t *const missing = row_of(context, stage.missing);
  clear_marks<Isa>(missing, context.rows);
  const auto mark_missing = [&](std::size_t row, std::size_t end) {
    for (; row < end; ++row) {
      if (is_known[key_at(row_keys, row)] == 0) {
        write(work.out + row * sizeof(T), static_cast<T>(stage.stand_in));
        missing[row / group] |= std::uint64_t{1} << row % group;
      }
    }
  };
  const auto learn = [=](std::size_t i) { is_known[key_at(source_keys, i)] = 1; };
  if (has_zero<Isa, T>(work.out, context.rows)) {
    between_sources(stage, context, mark_missing, learn);
  } else {
    between_sources(stage, context, [](std::size_t /*row*/, std::size_t /*end*/) {}, learn);
  }
}

template <class Isa, class T>
void blank(const Blank &stage, const Work &work) {
  using Vector = Lanes<Isa, T>;
  const std::uint64_t *const marks = row_of(work.context, stage.marks);
  Byte *const values = work.out;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = find_mark(marks, work.count, true) / Vector::size * Vector::size,
                   count = work.count;
       first < count; first += Vector::size) {
    Byte *const at = values + first * sizeof(T);
    store_vector(at, Isa::select(Isa::template mask_of<T>(marks_from<Vector::size>(marks, first)),
                                 repeat<Isa, T>(0), load_vector<Isa, T>(at)));
  }
}

template <class Isa, class T>
void subtract(const Subtract &stage, const Work &work) {
  Loader<Isa, T> values(work.in);
  Loader<Isa, T> zeros(address_of(work.context, stage.zeros));
  const auto mask = repeat<Isa, T>(stage.mask);
  store_each<Isa, T>(work, NoPrefetch{}, [&] { return (values.next() - zeros.next()) & mask; });
}

// A function of references and values.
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
  Loader<Isa, std::uint64_t> references(address_of(work.context, stage.references));
  const auto whole = nearest<Isa>(stage.cycle);
  store_each<Isa, std::uint64_t>(work, NoPrefetch{},
                                 [&] { return whole(references.next(), values.next()); });
}

template <class Isa, class Item>
void bring_near_latest(const NearLatest &stage, const Work &work) {
  const auto make = [values = work.in, whole = nearest<Isa>(stage.cycle)](auto latest,
                                                                          std::size_t row) {
    return whole(latest, Isa::template widen<std::uint64_t, Item>(values + row * sizeof(Item)));
  };
  fill_from_latest<Isa, std::uint64_t>(stage.references, work, make);
}

} // namespace
} // namespace simdgray::kernels
