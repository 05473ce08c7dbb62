// The verdict on a stream that has ended: which of its bytes gave no record, and why.
#pragma once

#include <simdgray/simdgray.hpp>

#include <algorithm>

namespace simdgray::common {

struct StreamEnd {
  std::uint64_t skipped; // bytes; they deserve a warning
  std::uint64_t first_skipped;
  simdgray_cut cut; // anything but SIMDGRAY_CUT_NONE is an error
  std::uint64_t cut_offset;
  bool lacks_records; // the fixed frame at that offset does; that deserves a warning
};

// For a reader that has been given `size` bytes in all.
inline StreamEnd judge_end(const reader &packets, std::uint64_t size) {
  const simdgray_stream stream = packets.describe();
  StreamEnd end{packets.skipped(), stream.first_skipped, static_cast<simdgray_cut>(stream.cut),
                stream.cut_offset, stream.cut == SIMDGRAY_CUT_NONE && stream.cut_offset != size};
  // What is left of a stream with sync may as well be noise, unless a header has promised more.
  if ((stream.flags & SIMDGRAY_SYNC) != 0 &&
      (end.cut == SIMDGRAY_CUT_RECORD || end.cut == SIMDGRAY_CUT_HEADER)) {
    end.skipped += size - end.cut_offset;
    end.first_skipped = std::min(end.first_skipped, end.cut_offset);
    end.cut = SIMDGRAY_CUT_NONE;
  }
  return end;
}

// Ends the frame. True if that cut anything short, even between two records.
inline bool end_datagram(reader &packets) {
  const std::uint64_t whole_until = packets.describe().cut_offset;
  return packets.end_frame() || packets.describe().cut_offset != whole_until;
}

} // namespace simdgray::common
