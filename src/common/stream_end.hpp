// The verdict on a stream that has ended: which of its bytes gave no record, and why.
#pragma once

#include <simdgray/simdgray.h>

#include <algorithm>

namespace simdgray::common {

struct StreamEnd {
  std::uint64_t skipped; // bytes; they deserve a warning
  std::uint64_t first_skipped;
  simdgray_cut cut; // anything but SIMDGRAY_CUT_NONE is an error
  std::uint64_t cut_offset;
};

// For a reader that has been given `size` bytes in all.
inline StreamEnd judge_end(const simdgray_reader *reader, std::uint64_t size) {
  simdgray_stream stream{sizeof stream, 0, 0, 0, 0, 0, 0};
  simdgray_reader_describe(reader, &stream);
  StreamEnd end{simdgray_reader_skipped(reader), stream.first_skipped,
                static_cast<simdgray_cut>(stream.cut), stream.cut_offset};
  // What is left of a stream with sync may as well be noise, unless a header has promised more.
  if ((stream.flags & SIMDGRAY_SYNC) != 0 &&
      (end.cut == SIMDGRAY_CUT_RECORD || end.cut == SIMDGRAY_CUT_HEADER)) {
    end.skipped += size - end.cut_offset;
    end.first_skipped = std::min(end.first_skipped, end.cut_offset);
    end.cut = SIMDGRAY_CUT_NONE;
  }
  return end;
}

} // namespace simdgray::common
