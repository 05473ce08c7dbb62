// Several ways to read each made-up frame, with every count, shift and mask a constant. The samples
// are column 0, and the header's fields follow. Each loop takes and returns a number of rows.
#pragma once

#include "made_up_frames.hpp"
#include "schema_loops.hpp"

#include <numeric>

namespace {

template <size_t Number>
struct Framed {
  static constexpr MadeUpFrame format{RACE_SEED, Number};
  static constexpr unsigned width = format.sample.width;
  static constexpr bool is_packed = format.record_bits % 8 != 0;
  using Code = Holding<width + (format.tracks ? 1 : 0)>; // with its status bit
  using Value = std::conditional_t<format.tracks, int64_t, Code>;

  // So many bits, from that one on in the order in which they are sent.
  template <unsigned Width, unsigned MostSkipped>
  static auto bits_at(const uint8_t *bytes, size_t start) {
    using Word = Holding<Width + MostSkipped>;
    const Word word = swapped_if<format.big_endian>(load<Word>(bytes, start / 8));
    const size_t shift = format.big_endian ? 8 * sizeof word - Width - start % 8 : start % 8;
    return bits<Holding<Width>, Width - 1, 0>(word >> shift);
  }

  static Code code(const uint8_t *payload, size_t i) {
    constexpr unsigned status = format.tracks ? 1 : 0;
    constexpr unsigned low = format.sample.low - status;
    if constexpr (is_packed) {
      constexpr unsigned skipped = 8 - std::gcd(format.record_bits, 8U);
      return bits_at<width + status, skipped>(payload, i * format.record_bits);
    } else {
      return bits<Code, low + width + status - 1, low>(
          bits_at<format.record_bits, 0>(payload + i * (format.record_bits / 8), 0));
    }
  }

  // Calls visit(i, its code) for each record of a frame. Eight at a time, all shifts are constants.
  template <bool ByEights>
  static void for_each_code(const uint8_t *frame, auto visit) {
    const uint8_t *const payload = frame + format.header_bytes;
    const auto some = [&]<size_t... K>(size_t eight, std::index_sequence<K...>) {
      (visit(8 * eight + K, code(payload + eight * format.record_bits, K)), ...);
    };
    if constexpr (ByEights) {
      for (size_t eight = 0; eight < format.count() / 8; ++eight) {
        some(eight, std::make_index_sequence<8>());
      }
      some(format.count() / 8, std::make_index_sequence<format.count() % 8>());
    } else {
      for (size_t i = 0; i < format.count(); ++i) {
        visit(i, code(payload, i));
      }
    }
  }

  static void put_header(const uint8_t *frame, void *__restrict out, size_t pitch, size_t number) {
    const auto put = [&]<size_t K>(std::integral_constant<size_t, K> /*field*/) {
      constexpr BitRange field = format.fields[K];
      const auto value = bits_at<field.width, 0>(
          frame, format.big_endian ? 8 * format.header_bytes - field.low - field.width : field.low);
      std::fill_n(column<Holding<field.width>>(out, pitch, 1 + K) + number * format.scans,
                  format.scans, value);
    };
    [&]<size_t... K>(std::index_sequence<K...>) {
      (put(std::integral_constant<size_t, K>()), ...);
    }(std::make_index_sequence<format.field_count>());
  }

  // Follows each channel, which holds its position while it is faulty.
  struct Axes {
    Code readings[format.channels];
    int64_t positions[format.channels];
    size_t faults = 0;

    explicit Axes(const uint8_t *frame) {
      for (size_t i = 0; i < format.channels; ++i) {
        positions[i] = readings[i] = reading_of(code(frame + format.header_bytes, i));
      }
    }
    static Code reading_of(Code x) { return from_gray<Code, width>(Code(x >> 1)); }
    int64_t follow(size_t i, Code reading, bool is_faulty) {
      reading = is_faulty ? readings[i] : reading;
      positions[i] += int32_t(uint32_t(reading - readings[i]) << (32 - width)) >> (32 - width);
      readings[i] = reading;
      faults += is_faulty ? 1 : 0;
      return positions[i];
    }
  };
};

template <size_t Number, bool ByEights>
[[gnu::flatten]] size_t frames_in_one_pass(const void *__restrict in, void *__restrict out,
                                           size_t pitch, size_t n) {
  using F = Framed<Number>;
  const auto *frame = static_cast<const uint8_t *>(in);
  auto *__restrict values = static_cast<typename F::Value *>(out);
  typename F::Axes axes(frame);
  for (size_t k = 0; k < n / F::format.count(); ++k) {
    F::put_header(frame, out, pitch, k);
    F::template for_each_code<ByEights>(frame, [&](size_t i, typename F::Code code) {
      if constexpr (F::format.tracks) {
        values[i] = axes.follow(i % F::format.channels, axes.reading_of(code), (code & 1) != 0);
      } else {
        values[i] = from_gray<typename F::Code, F::width>(code);
      }
    });
    frame += F::format.bytes();
    values += F::format.count();
  }
  [[maybe_unused]] static volatile size_t faults;
  faults = axes.faults;
  return n;
}

// Collects the codes of a batch that stays in the cache, and decodes them in a loop that
// vectorises.
template <size_t Number, bool ByEights>
[[gnu::flatten]] size_t frames_in_two_passes(const void *__restrict in, void *__restrict out,
                                             size_t pitch, size_t n) {
  using F = Framed<Number>;
  using Code = typename F::Code;
  constexpr size_t count = F::format.count();
  constexpr size_t batch = 1024 / count;
  const auto *frame = static_cast<const uint8_t *>(in);
  typename F::Axes axes(frame);
  for (size_t first = 0; first < n / count; first += batch) {
    alignas(64) Code codes[batch * count];
    const size_t frames = std::min(batch, n / count - first);
    for (size_t k = 0; k < frames; ++k, frame += F::format.bytes()) {
      F::put_header(frame, out, pitch, first + k);
      F::template for_each_code<ByEights>(
          frame, [&](size_t i, Code code) { codes[k * count + i] = code; });
    }
    auto *__restrict values = static_cast<typename F::Value *>(out) + first * count;
    if constexpr (F::format.tracks) {
      alignas(64) Code readings[batch * count];
      for (size_t i = 0; i < frames * count; ++i) {
        readings[i] = axes.reading_of(codes[i]);
      }
      for (size_t at = 0; at < frames * count; at += F::format.channels) {
        for (size_t i = 0; i < F::format.channels; ++i) {
          values[at + i] = axes.follow(i, readings[at + i], (codes[at + i] & 1) != 0);
        }
      }
    } else {
      for (size_t i = 0; i < frames * count; ++i) {
        values[i] = from_gray<Code, F::width>(codes[i]);
      }
    }
  }
  [[maybe_unused]] static volatile size_t faults;
  faults = axes.faults;
  return n;
}

template <size_t Number>
constexpr SchemaWays frame_ways = {
    frames_in_one_pass<Number, false>, frames_in_one_pass<Number, true>,
    frames_in_two_passes<Number, false>, frames_in_two_passes<Number, true>};

} // namespace
