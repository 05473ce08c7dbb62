// The stages that repeat what a header or a scan has, once for each of its records.
#pragma once

#include "bitmaps.hpp"

namespace simdgray::kernels {
namespace {

// Calls visit(the number of a word of a bitmap, the mask of its bits that are in the range).
inline void for_words_in(std::size_t first, std::size_t count, auto visit) {
  for (const std::size_t end = first + count; first < end; first = whole_groups(first) + group) {
    visit(first / group, low_bits(end - first < group ? end - first : group) << first % group);
  }
}

template <class Isa, class T, Selection F>
void repeat_each(const Repeat &stage, const Work &work) {
  const std::size_t records = work.context.per_header;
  const std::size_t most = records / stage.records;
  const std::uint64_t *const kept = work.bitmaps_in();
  const Byte *from = work.in;
  Byte *to = work.out;
  SIMDGRAY_NO_UNROLL
  for (std::size_t first = 0, count = work.count; first < count; first += records) {
    std::size_t times = most;
    if (F == Selection::marked && stage.records != 1) { // a scan is kept whole
      times *= bits_from<1>(kept, first);
    } else if (F == Selection::marked) {
      times = 0;
      for_words_in(first, records, [&](std::size_t word, std::uint64_t range) {
        times += count_ones(kept[word] & range);
      });
    }
    const auto value = repeat<Isa, T>(read<T>(from));
    from += sizeof(T);
    Byte *at = std::exchange(to, to + times * sizeof(T));
    SIMDGRAY_NO_UNROLL
    do {
      store_vector(at, value);
      at += sizeof value;
    } while (at < to);
  }
}

// Faults are few, so this visits only the marked scans.
inline void expand_bitmap(const ExpandBitmap &stage, const Work &work) {
  std::uint64_t *const bitmap = work.bitmap_out();
  std::memset(bitmap, 0, padded(work.count * stage.channels) / 8);
  for_each_set_bit(work.bitmaps_in(), work.count, [&](std::size_t scan) {
    for_words_in(scan * stage.channels, stage.channels,
                 [&](std::size_t word, std::uint64_t range) { bitmap[word] |= range; });
  });
}

} // namespace
} // namespace simdgray::kernels
