// Frames that nobody chose: a short header, and then a sample of each channel, once or more.
#pragma once

#include "made_up.hpp"

struct MadeUpFrame {
  unsigned channels = 0;
  unsigned scans = 0;
  bool big_endian = false;
  unsigned record_bits = 0;
  BitRange sample;     // Gray code
  bool tracks = false; // it is unwrapped, and the bit below it is set where it is faulty
  unsigned header_bytes = 0;
  std::array<BitRange, 2> fields; // of the header, in the order in which they are sent
  std::size_t field_count = 0;

  constexpr MadeUpFrame(std::uint64_t seed, std::size_t number) {
    Chance chance(seed, made_up_count + number);
    tracks = number % 4 == 0;
    channels = tracks && chance.below(4) != 0
                   ? 2 + chance.below(7)
                   : chance.one_of({2, 3, 4, 6, 7, 8, 12, 16, 19, 24, 32, 48, 64, 100, 128, 256});
    scans = channels <= 16 ? chance.one_of({1, 1, 1, 2, 8}) : 1;
    big_endian = chance.below(2) == 0;
    sample.width = tracks ? chance.one_of({10, 12, 13, 15, 17, 20, 23, 24, 25})
                          : chance.one_of({8, 10, 12, 12, 14, 16, 16, 18, 20, 24, 24, 32});
    const unsigned used = sample.width + (tracks ? 1 : 0);
    const unsigned whole_bytes = (used + 7) / 8 * 8;
    record_bits = chance.one_of({used, whole_bytes, whole_bytes == 24 ? 32 : whole_bytes});
    sample.low = chance.below(2) == 0 ? record_bits - sample.width : used - sample.width;
    header_bytes = chance.one_of({0, 1, 2, 2, 4, 4, 6, 8, 8, 12, 16});
    unsigned start = 0;
    for (const std::size_t wanted = 1 + chance.below(2);
         field_count < wanted && start < 8 * header_bytes; ++field_count) {
      const unsigned width =
          std::min(8 * header_bytes - start, chance.one_of({4, 8, 12, 16, 16, 32, 32, 48, 64}));
      fields[field_count] = {big_endian ? 8 * header_bytes - start - width : start, width};
      start += (width + 7) / 8 * 8;
    }
  }

  [[nodiscard]] constexpr unsigned count() const { return channels * scans; }
  [[nodiscard]] constexpr unsigned bytes() const {
    return header_bytes + (count() * record_bits + 7) / 8;
  }
};
