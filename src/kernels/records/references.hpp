// The stages that give a row a value from an earlier record, its source, or from another column.
#pragma once

#include "marks.hpp"

namespace simdgray::kernels {
namespace {

// Sources are few, so they are taken one by one.
inline void find_sources(const FindSources &stage, const Pass &pass) {
  const std::uint64_t *const others = row_of(pass.context, stage.others);
  const std::uint64_t *const kept = stage.kept != 0 ? row_of(pass.context, stage.kept) : nullptr;
  Byte *to = pass.out;
  std::size_t rows = 0;
  for (std::size_t first = 0, count = pass.count; first < count; first += group) {
    const std::uint64_t is_row = kept != nullptr ? kept[first / group] : UINT64_MAX;
    std::uint64_t sources =
        ~others[first / group] & low_bits(count - first < group ? count - first : group);
    for (; sources != 0; sources &= sources - 1, to += sizeof(Source)) {
      const std::uint64_t before = ~sources & (sources - 1);
      write(to, Source{static_cast<std::uint16_t>(first + count_ones(before)),
                       static_cast<std::uint16_t>(rows + count_ones(is_row & before))});
    }
    rows += count_ones(is_row);
  }
  pass.context.sources = static_cast<std::size_t>(to - pass.out) / sizeof(Source);
}

template <class T>
void take_sources(const TakeSources &stage, const Pass &pass) {
  const Byte *const sources = address_of(pass.context, stage.sources);
  const std::size_t stride = stage.stride;
  SIMDGRAY_NO_UNROLL
  for (std::size_t i = 0, count = pass.count; i < count; ++i) {
    const std::size_t record = read<Source>(sources + i * sizeof(Source)).record;
    write(pass.out + i * sizeof(T), read<T>(pass.in + record * stride));
  }
}

// Calls fill(first, end) for the rows before each source, then take(its number), and lastly fill
// for the rest.
void between_sources(const Recall &stage, const Context &context, auto fill, auto take) {
  const Byte *const sources = address_of(context, stage.sources);
  std::size_t row = 0;
  for (std::size_t i = 0, count = context.sources; i < count; ++i) {
    const std::size_t end = read<Source>(sources + i * sizeof(Source)).first_row;
    fill(row, end);
    take(i);
    row = end;
  }
  fill(row, context.rows);
}

// Between two sources the value is a constant.
template <class Isa, class T>
void recall(const Recall &stage, const Pass &pass) {
  constexpr std::size_t rows_at_once =
      sizeof(Lanes<Isa, T>) > 16 * sizeof(T) ? Lanes<Isa, T>::size : 16;
  Byte *const value = pass.context.state.memory + stage.memory;
  Byte &is_known = value[sizeof(T)];
  const Byte *const values = pass.in;
  Byte *const out = pass.out;
  T latest = is_known != 0 ? read<T>(value) : static_cast<T>(stage.stand_in);
  const auto fill = [&](std::size_t row, std::size_t end) {
    const Lanes<Isa, T> repeated(latest);
    store_vector(out + row * sizeof(T), repeated);
    row += Lanes<Isa, T>::size - row % Lanes<Isa, T>::size; // the rest is aligned
    SIMDGRAY_NO_UNROLL
    do {
      for (std::size_t i = 0; i < rows_at_once; i += Lanes<Isa, T>::size) {
        store_vector(out + (row + i) * sizeof(T), repeated);
      }
      row += rows_at_once;
    } while (row < end);
  };
  between_sources(stage, pass.context, fill,
                  [&](std::size_t i) { latest = read<T>(values + i * sizeof(T)); });

  const bool has_source = pass.context.sources != 0;
  const std::size_t rows = pass.context.rows;
  const std::size_t unknown = is_known != 0 ? 0
                              : has_source
                                  ? read<Source>(address_of(pass.context, stage.sources)).first_row
                                  : rows;
  Byte *const known = address_of(pass.context, stage.known);
  std::memset(known, 0, unknown);
  std::memset(known + unknown, 1, rows - unknown);
  write(value, latest);
  is_known |= has_source ? Byte{1} : Byte{0};
}

// The table holds each value XORed with the stand-in, so that it can begin as zeros.
template <class T>
void recall_by_key(const Recall &stage, const Pass &pass) {
  Byte *const table = pass.context.state.memory + stage.memory;
  Byte *const is_known = table + stage.keys * sizeof(T);
  const Byte *const source_keys = address_of(pass.context, stage.source_keys);
  const Byte *const row_keys = address_of(pass.context, stage.row_keys);
  Byte *const known = address_of(pass.context, stage.known);
  const Byte *const values = pass.in;
  Byte *const out = pass.out;
  const auto stand_in = static_cast<T>(stage.stand_in);
  const auto fill = [=](std::size_t row, std::size_t end) {
    SIMDGRAY_NO_UNROLL
    for (; row < end; ++row) {
      const std::size_t key = read<Slice>(row_keys + row * sizeof(Slice));
      write<T>(out + row * sizeof(T), read<T>(table + key * sizeof(T)) ^ stand_in);
      known[row] = is_known[key];
    }
  };
  between_sources(stage, pass.context, fill, [=](std::size_t i) {
    const std::size_t key = read<Slice>(source_keys + i * sizeof(Slice));
    write<T>(table + key * sizeof(T), read<T>(values + i * sizeof(T)) ^ stand_in);
    is_known[key] = 1;
  });
}

template <class Isa, class T>
void blank(const Blank &stage, const Pass &pass) {
  using Vector = Lanes<Isa, T>;
  const std::uint64_t *const marks = row_of(pass.context, stage.marks);
  Byte *const values = pass.out;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = find_mark(marks, pass.count, true) / Vector::size * Vector::size,
                   count = pass.count;
       first < count; first += Vector::size) {
    Byte *const at = values + first * sizeof(T);
    store_vector(at, Isa::select(Isa::template mask_of<T>(marks_from<Vector::size>(marks, first)),
                                 repeat<Isa, T>(0), load_vector<Isa, T>(at)));
  }
}

template <class Isa, class T>
void subtract(const Subtract &stage, const Pass &pass) {
  Words<Isa, T> values(pass.in);
  Words<Isa, T> zeros(address_of(pass.context, stage.zeros));
  const auto mask = repeat<Isa, T>(stage.mask);
  store_each<Isa, T>(pass, NoPrefetch{}, [&] { return (values.next() - zeros.next()) & mask; });
}

template <class Isa, class Item>
void bring_near(const Near &stage, const Pass &pass) {
  using std::uint64_t;
  Widened<Isa, uint64_t, Item> values{pass.in};
  Words<Isa, uint64_t> references(address_of(pass.context, stage.references));
  const auto mask = repeat<Isa, uint64_t>(stage.mask);
  const auto back = repeat<Isa, uint64_t>(stage.farthest_back);
  store_each<Isa, uint64_t>(pass, NoPrefetch{}, [&] {
    const auto earliest = references.next() - back;
    return earliest + ((values.next() - earliest) & mask);
  });
}

} // namespace
} // namespace simdgray::kernels
