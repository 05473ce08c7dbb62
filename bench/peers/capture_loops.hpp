// Loops for whole captures: frames, sync and references. `n` is their bytes.
#pragma once

#include "schema_loops.hpp"

#include <utility>

namespace {

// ---- Timepix4 times, made whole by the latest heartbeat ----

inline int64_t whole_time(uint64_t word, uint64_t beat) {
  return int64_t(beat) + int16_t(from_gray(uint16_t(word >> 30)) - uint16_t(beat));
}

// Calls hit(word, the latest heartbeat's time).
void for_each_hit(const void *in, size_t first, size_t end, uint64_t &beat, auto hit) {
  for (size_t i = first; i < end; ++i) {
    const auto word = load<uint64_t>(in, 8 * i);
    const auto type = bits<uint8_t, 62, 55>(word);
    if (type < 224) {
      hit(word, beat);
    } else if (type == 224) {
      beat = bits<uint64_t, 47, 0>(word);
    }
  }
}

size_t times_in_one_pass(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                         size_t n) {
  size_t rows = 0;
  uint64_t latest = 0;
  for_each_hit(in, 0, n / 8, latest, [&](uint64_t word, uint64_t beat) {
    static_cast<int64_t *>(out)[rows++] = whole_time(word, beat);
  });
  return rows;
}

size_t times_in_two_passes(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                           size_t n) {
  size_t rows = 0;
  uint64_t latest = 0;
  for (size_t first = 0; first < n / 8; first += 1024) {
    alignas(64) uint16_t codes[1024];
    alignas(64) uint64_t beats[1024];
    size_t count = 0;
    for_each_hit(in, first, std::min(first + 1024, n / 8), latest,
                 [&](uint64_t word, uint64_t beat) {
                   codes[count] = uint16_t(word >> 30);
                   beats[count++] = beat;
                 });
    fill<int64_t>(static_cast<int64_t *>(out) + rows, count,
                  [&](size_t i) { return whole_time(uint64_t{codes[i]} << 30, beats[i]); });
    rows += count;
  }
  return rows;
}

// ---- The same in chunks, with the pixel and the half of the chip ----

// Calls visit(packets, their count, the half) for each chunk.
void for_each_timepix4_chunk(const void *in, size_t n, auto visit) {
  for (size_t at = 0; at + 8 <= n;) {
    const auto header = load<uint64_t>(in, at);
    if (uint32_t(header) != 0x34585054) {
      ++at;
      continue;
    }
    const size_t end = std::min(n, at + 8 + (header >> 48));
    visit(static_cast<const uint8_t *>(in) + at + 8, (end - at - 8) / 8, uint8_t(header >> 32 & 1));
    at = end;
  }
}

template <bool InOnePass>
[[gnu::flatten]] size_t timepix4_hits(const void *__restrict in, void *__restrict out, size_t pitch,
                                      size_t n) {
  size_t rows = 0;
  uint64_t latest[2] = {};
  for_each_timepix4_chunk(in, n, [&](const uint8_t *packets, size_t count, uint8_t half) {
    auto *__restrict const pixels = column<uint32_t>(out, pitch, 1) + rows;
    auto *__restrict const times = column<int64_t>(out, pitch, 2) + rows;
    const auto put = [&](size_t i, uint64_t word, uint64_t beat) {
      pixels[i] = bits<uint32_t, 62, 46>(word);
      times[i] = whole_time(word, beat);
    };
    alignas(64) uint64_t words[InOnePass ? 1 : 65536 / 8];
    size_t hits = 0;
    uint64_t known = latest[half];
    for_each_hit(packets, 0, count, known, [&](uint64_t word, uint64_t beat) {
      if constexpr (InOnePass) {
        put(hits++, word, beat);
      } else {
        words[hits] = word;
        times[hits++] = int64_t(beat);
      }
    });
    for (size_t i = 0; !InOnePass && i < hits; ++i) {
      put(i, words[i], uint64_t(times[i]));
    }
    latest[half] = known;
    std::memset(column<uint8_t>(out, pitch, 0) + rows, half, hits);
    rows += hits;
  });
  return rows;
}

// ---- Timepix3 hits in chunks ----

// The chip takes the place of bits that no column needs.
struct ChunkedHit : LittleEndian<uint64_t> {
  static auto row(Word w) {
    return std::tuple(uint8_t(w), from_gray(bits<uint16_t, 43, 30>(w)), bits<uint16_t, 29, 20>(w));
  }
};

// Calls visit(word, whether it is a hit) for each packet, and `between` after each chunk.
void for_each_packet(const void *in, size_t n, auto visit, auto between) {
  for (size_t at = 0; at + 8 <= n;) {
    const auto header = load<uint64_t>(in, at);
    if (uint32_t(header) != 0x33585054) {
      ++at;
      continue;
    }
    const size_t end = std::min(n, at + 8 + (header >> 48));
    for (at += 8; at + 8 <= end; at += 8) {
      const auto word = load<uint64_t>(in, at);
      visit((word & ~uint64_t{255}) | uint8_t(header >> 32), word >> 60 == 11);
    }
    at = end;
    between();
  }
}

template <bool Branching>
[[gnu::flatten]] size_t chunks_in_one_pass(const void *__restrict in, void *__restrict out,
                                           size_t pitch, size_t n) {
  const Table<ChunkedHit> table{out, pitch};
  size_t rows = 0;
  const auto put = [&](uint64_t word, bool kept) {
    if (!Branching || kept) {
      table.for_each_column([&](auto k) { table.put(k, rows, word); });
      rows += kept ? 1 : 0;
    }
  };
  for_each_packet(in, n, put, [] {});
  return rows;
}

[[gnu::flatten]] size_t chunks_in_two_passes(const void *__restrict in, void *__restrict out,
                                             size_t pitch, size_t n) {
  constexpr size_t enough = 512;
  alignas(64) uint64_t words[enough + 65536 / 8];
  size_t rows = 0;
  size_t count = 0;
  const auto convert = [&](size_t least) {
    if (count >= least) {
      Table<ChunkedHit>{out, pitch}.put_all<false>(rows, count, [&](size_t i) { return words[i]; });
      rows += std::exchange(count, 0);
    }
  };
  const auto collect = [&](uint64_t word, bool kept) {
    words[count] = word;
    count += kept ? 1 : 0;
  };
  for_each_packet(in, n, collect, [&] { convert(enough); });
  convert(0);
  return rows;
}

// ---- VMM3 hits with the marker of their chip ----

template <bool Branching>
[[gnu::flatten]] size_t hits_with_markers(const void *__restrict in, void *__restrict out,
                                          size_t pitch, size_t n) {
  const Table<Vmm3> table{out, pitch};
  uint64_t markers[64] = {};
  size_t rows = 0;
  for (size_t at = 0; at + 6 <= n; at += 6) {
    const uint64_t word = __builtin_bswap64(load<uint64_t>(in, at)) >> 16;
    const bool hit = Vmm3::kept(word);
    if (!Branching || !hit) {
      markers[word >> 10 & 63] =
          (word >> 16) << 10 | (word & 1023); // a hit's goes to the upper half
    }
    if (!Branching || hit) {
      table.for_each_column([&](auto k) { table.put(k, rows, word); });
      column<uint64_t>(out, pitch, table.width)[rows] = markers[word >> 38 & 31];
      rows += hit ? 1 : 0;
    }
  }
  return rows;
}

[[gnu::flatten]] size_t markers_in_two_passes(const void *__restrict in, void *__restrict out,
                                              size_t pitch, size_t n) {
  const Table<Vmm3> table{out, pitch};
  uint64_t markers[64] = {};
  size_t rows = 0;
  for (size_t at = 0; at + 6 <= n;) {
    alignas(64) uint64_t words[1024];
    size_t count = 0;
    for (const size_t end = std::min(n, at + 6 * 1024); at + 6 <= end; at += 6) {
      const uint64_t word = words[count] = __builtin_bswap64(load<uint64_t>(in, at)) >> 16;
      markers[word >> 10 & 63] = (word >> 16) << 10 | (word & 1023);
      column<uint64_t>(out, pitch, table.width)[rows + count] = markers[word >> 38 & 31];
      count += Vmm3::kept(word) ? 1 : 0;
    }
    table.put_all<false>(rows, count, [&](size_t i) { return words[i]; });
    rows += count;
  }
  return rows;
}

// ---- A serial encoder, between 0xAA and 0x55 ----

// Calls take(code) for up to `most` records from `at` on, and returns their number.
size_t find_records(const void *in, size_t &at, size_t n, size_t most, auto take) {
  size_t count = 0;
  while (at + 4 <= n && count < most) {
    const auto word = load<uint32_t>(in, at);
    if ((word & 0xFF0000FF) == 0x550000AA) [[likely]] {
      take(count++, uint16_t(__builtin_bswap32(word) >> 8 & 0x1FFF));
      at += 4;
    } else {
      ++at;
    }
  }
  return count;
}

size_t serial_in_one_pass(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                          size_t n) {
  size_t at = 0;
  return find_records(in, at, n, SIZE_MAX, [out](size_t row, uint16_t code) {
    static_cast<uint16_t *>(out)[row] = from_gray(code);
  });
}

size_t serial_in_two_passes(const void *__restrict in, void *__restrict out, size_t /*pitch*/,
                            size_t n) {
  size_t rows = 0;
  for (size_t at = 0; at + 4 <= n;) {
    alignas(64) uint16_t codes[2048];
    const size_t count =
        find_records(in, at, n, 2048, [&](size_t i, uint16_t code) { codes[i] = code; });
    fill<uint16_t>(static_cast<uint16_t *>(out) + rows, count,
                   [&](size_t i) { return from_gray(codes[i]); });
    rows += count;
  }
  return rows;
}

constexpr CaptureLoops capture_loops = {
    .times = {times_in_one_pass, times_in_two_passes},
    .timepix4 = {timepix4_hits<true>, timepix4_hits<false>},
    .chunks = {chunks_in_one_pass<false>, chunks_in_two_passes, chunks_in_one_pass<true>},
    .markers = {hits_with_markers<false>, markers_in_two_passes, hits_with_markers<true>},
    .serial = {serial_in_one_pass, serial_in_two_passes}};

} // namespace
