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
  bool lacks_records; // the fixed frame at that offset does; that deserves a warning
};

inline simdgray_stream stream_of(const simdgray_reader *reader) {
  simdgray_stream stream{sizeof stream, 0, 0, 0, 0, 0, 0};
  simdgray_reader_describe(reader, &stream);
  return stream;
}

// For a reader that has been given `size` bytes in all.
inline StreamEnd judge_end(const simdgray_reader *reader, std::uint64_t size) {
  const simdgray_stream stream = stream_of(reader);
  StreamEnd end{simdgray_reader_skipped(reader), stream.first_skipped,
                static_cast<simdgray_cut>(stream.cut), stream.cut_offset,
                stream.cut == SIMDGRAY_CUT_NONE && stream.cut_offset != size};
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
inline bool end_datagram(simdgray_reader *reader) {
  const std::uint64_t whole_until = stream_of(reader).cut_offset;
  return simdgray_reader_end_frame(reader) != 0 || stream_of(reader).cut_offset != whole_until;
}

} // namespace simdgray::common
