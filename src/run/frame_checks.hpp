// The tests of a frame that need more than its header's bits: CRCs, and sync by the trailer.
#pragma once

#include "crc/byte_crc.hpp"

namespace simdgray::run {

using FrameItems = crc::Items<const Byte>;

struct FrameChecks {
  explicit FrameChecks(const schema::Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return head_sync && trailer_sync && parity && trailer_tests_; }

  // So many frames of that size are tested at once, and are still in the cache when they are read.
  static std::size_t batch_of(std::size_t frame_bytes) {
    return std::clamp<std::size_t>(16384 / frame_bytes, 1, crc::ByteCrc::most_at_once);
  }

  // These two tell how many of the first frames pass.
  [[nodiscard]] std::size_t count_with_sync_in_trailer(FrameItems frames) const {
    for (const Test &test : trailer_tests_) {
      std::size_t passed = 0;
      while (passed < frames.count &&
             test.passing.holds(test.field.get(frames[passed], frames.size))) {
        ++passed;
      }
      frames.count = passed;
    }
    return frames.count;
  }

  [[nodiscard]] std::size_t count_with_sync_crcs(FrameItems frames) const {
    for (const crc::ByteCrc &crc : trailer_sync) {
      for (std::size_t first = 0; first < frames.count; first += crc::ByteCrc::most_at_once) {
        if (const std::uint64_t wrong =
                crc.find_wrong(frames.part(first, crc::ByteCrc::most_at_once))) {
          frames.count = first + static_cast<unsigned>(std::countr_zero(wrong));
        }
      }
    }
    return frames.count;
  }

  // Returns a bit for each frame whose CRC is wrong. Without trailer bits, only their headers need
  // to be there.
  [[nodiscard]] std::uint64_t find_damaged(const FrameItems &frames) const {
    std::uint64_t wrong = 0;
    for (const crc::ByteCrc &crc : parity) {
      wrong |= crc.find_wrong({frames.first,
                               crc.part == schema::Part::header ? head_bytes_ : frames.size,
                               frames.pitch, frames.count});
    }
    return wrong;
  }

  Array<crc::ByteCrc> head_sync; // of a header or, without frames, of a record
  Array<crc::ByteCrc> trailer_sync;
  Array<crc::ByteCrc> parity; // of headers and trailers

private:
  struct Test {
    crc::ByteField field;
    Interval passing;
  };

  Array<Test> trailer_tests_;
  std::size_t head_bytes_;
};

} // namespace simdgray::run
