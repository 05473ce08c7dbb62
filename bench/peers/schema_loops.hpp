// A loop for each schema. Column k begins k * pitch bytes into the output. Each returns its rows.
#pragma once

#include "formats.hpp"

#include <algorithm>

// The columns are apart, which no compiler can know from a pitch.
#ifdef __clang__
#define COLUMNS_ARE_APART _Pragma("clang loop vectorize(assume_safety)")
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define COLUMNS_ARE_APART _Pragma("GCC ivdep")
#endif

namespace {

template <class T>
T *column(void *out, size_t pitch, size_t number) {
  return reinterpret_cast<T *>(static_cast<uint8_t *>(out) + number * pitch);
}

template <class Format>
struct Table {
  using Word = typename Format::Word;
  using Row = decltype(Format::row(Word()));
  static constexpr size_t width = std::tuple_size_v<Row>;
  static constexpr bool drops = requires { Format::kept(Word()); };
  static constexpr bool numbered = requires { Format::numbered; };

  void *__restrict out;
  size_t pitch;

  static void for_each_column(auto visit) {
    [&]<size_t... K>(std::index_sequence<K...>) {
      (visit(std::integral_constant<size_t, K>()), ...);
    }(std::make_index_sequence<width>());
  }

  // Calls visit(word, its record's number, whether it is kept) for one batch.
  static void for_each_word(const void *in, size_t first, size_t n, auto visit) {
    for (size_t i = 0; i < std::min(Format::batch, n - first); i += Format::period) {
      [&]<size_t... K>(std::index_sequence<K...>) {
        const auto take = [&](Word word, size_t record) {
          if constexpr (drops) {
            visit(word, record, Format::kept(word));
          } else {
            visit(word, record, true);
          }
        };
        (take(Format::word(in, first, i, K), first + i + K), ...);
      }(std::make_index_sequence<Format::period>());
    }
  }

  template <size_t K>
  void put(std::integral_constant<size_t, K> /*number*/, size_t row, Word word) const {
    column<std::tuple_element_t<K, Row>>(out, pitch, K)[row] = std::get<K>(Format::row(word));
  }

  void number(size_t row, size_t record) const {
    if constexpr (numbered) {
      column<uint64_t>(out, pitch, width)[row] = record;
    }
  }

  template <bool ByColumn>
  void put_all(size_t first_row, size_t count, auto word_at) const {
    if constexpr (ByColumn) {
      for_each_column([&](auto k) {
        COLUMNS_ARE_APART
        for (size_t i = 0; i < count; ++i) {
          put(k, first_row + i, word_at(i));
        }
      });
    } else {
      COLUMNS_ARE_APART
      for (size_t i = 0; i < count; ++i) {
        const Word word = word_at(i);
        for_each_column([&](auto k) { put(k, first_row + i, word); });
      }
    }
  }
};

template <class Format, bool Branching>
[[gnu::flatten]] size_t in_one_pass(const void *__restrict in, void *__restrict out, size_t pitch,
                                    size_t n) {
  const Table<Format> table{out, pitch};
  size_t rows = 0;
  for (size_t first = 0; first < n; first += Format::batch) {
    table.for_each_word(in, first, n, [&](auto word, size_t record, bool kept) {
      if (!Branching || kept) {
        table.for_each_column([&](auto k) { table.put(k, rows, word); });
        table.number(rows, record);
        rows += kept ? 1 : 0;
      }
    });
  }
  return rows;
}

// Collects the words of a batch that stays in the cache, then converts them in loops that
// vectorise.
template <class Format, bool ByColumn>
[[gnu::flatten]] size_t in_two_passes(const void *__restrict in, void *__restrict out, size_t pitch,
                                      size_t n) {
  const Table<Format> table{out, pitch};
  size_t rows = 0;
  for (size_t first = 0; first < n; first += Format::batch) {
    alignas(64) typename Format::Word words[Format::batch];
    size_t count = 0;
    table.for_each_word(in, first, n, [&](auto word, size_t record, bool kept) {
      words[count] = word;
      table.number(rows + count, record);
      count += kept ? 1 : 0;
    });
    table.template put_all<ByColumn>(rows, count, [&](size_t i) { return words[i]; });
    rows += count;
  }
  return rows;
}

// Where every record is a row, the loops vectorise as they are.
template <class Format, bool ByColumn>
[[gnu::flatten]] size_t without_dropping(const void *__restrict in, void *__restrict out,
                                         size_t pitch, size_t n) {
  const Table<Format> table{out, pitch};
  const size_t batch = ByColumn ? Format::batch : n;
  for (size_t first = 0; first < n; first += batch) {
    table.template put_all<ByColumn>(first, std::min(batch, n - first),
                                     [&](size_t i) { return Format::word(in, first, i, 0); });
  }
  return n;
}

template <class Format>
constexpr SchemaWays ways() {
  if constexpr (Table<Format>::drops || Format::period != 1) {
    return {in_one_pass<Format, false>, in_two_passes<Format, false>, in_two_passes<Format, true>,
            Table<Format>::drops ? in_one_pass<Format, true> : nullptr};
  } else {
    return {without_dropping<Format, false>, in_two_passes<Format, false>,
            without_dropping<Format, true>};
  }
}

// Four values to five bytes.
size_t unpack_bytewise(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                       size_t n) {
  const auto *const p = static_cast<const uint8_t *>(in);
  auto *const values = static_cast<uint16_t *>(out);
  for (size_t i = 0; i < n / 4; ++i) {
    values[4 * i] = from_gray(uint16_t(p[5 * i] << 2 | p[5 * i + 1] >> 6));
    values[4 * i + 1] = from_gray(uint16_t((p[5 * i + 1] & 63) << 4 | p[5 * i + 2] >> 4));
    values[4 * i + 2] = from_gray(uint16_t((p[5 * i + 2] & 15) << 6 | p[5 * i + 3] >> 2));
    values[4 * i + 3] = from_gray(uint16_t((p[5 * i + 3] & 3) << 8 | p[5 * i + 4]));
  }
  return n;
}

// Unpacks a batch from whole words, then decodes it in a loop that vectorises.
size_t unpack_by_words(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                       size_t n) {
  auto *const values = static_cast<uint16_t *>(out);
  for (size_t first = 0; first < n; first += 2048) {
    const size_t end = std::min(n, first + 2048);
    for (size_t i = first / 4; i < end / 4; ++i) {
      const uint64_t word = __builtin_bswap64(load<uint64_t>(in, 5 * i));
      for (size_t k = 0; k < 4; ++k) {
        values[4 * i + k] = word >> (54 - 10 * k) & 1023;
      }
    }
    for (size_t i = first; i < end; ++i) {
      values[i] = from_gray(values[i]);
    }
  }
  return n;
}

size_t unscramble(const void *__restrict in, void *__restrict out, size_t /*pitch*/, size_t n) {
  fill<uint16_t>(out, n, [in](size_t i) {
    const auto word = load<uint16_t>(in, 2 * i);
    const auto gather = [word](auto... bits) {
      uint16_t code = 0;
      int place = sizeof...(bits);
      ((code |= uint16_t((word >> bits & 1) << --place)), ...);
      return code;
    };
    return from_gray(gather(3, 9, 0, 7, 11, 5, 1, 10, 6, 2, 8, 4));
  });
  return n;
}

size_t one_layout(const void *__restrict in, void *__restrict out, size_t /*pitch*/, size_t n) {
  decode_be32(in, out, n);
  return n;
}

constexpr SchemaLoops schema_loops = {.packets = ways<Packets>(),
                                      .vmm3 = ways<Vmm3>(),
                                      .packed = {unpack_bytewise, unpack_by_words},
                                      .scrambled = {unscramble},
                                      .layout = {one_layout},
                                      .timepix3 = ways<Timepix3>(),
                                      .timepix4 = ways<Timepix4>(),
                                      .skiroc = ways<Skiroc>(),
                                      .hardroc = ways<Hardroc>(),
                                      .packed_ssi = ways<PackedSsi>(),
                                      .tdc = ways<Tdc>(),
                                      .two_axes = ways<TwoAxes>(),
                                      .gimbal = ways<Gimbal>(),
                                      .mirrored = ways<Mirrored>()};

} // namespace
