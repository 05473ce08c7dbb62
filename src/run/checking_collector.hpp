// Stands between the framer and a Collector where frames have a CRC or trailer bits. It tells the
// steps which frames are damaged. If they read the trailer, it also joins its bytes to the
// header's; see schema/joined_head.hpp.
#pragma once

#include "collector.hpp"

namespace simdgray::run {

class CheckingCollector {
public:
  CheckingCollector(Collector &next, const Reader &reader, const Workspace &space)
      : next_(next), framing_(reader.framing), copies_(reader.head_copies),
        head_(space.joined_head.data()) {}

  // Takes records of a frame that is not held whole. Any CRC of such a frame is in its header.
  void take(const RecordSeries &series) {
    if (framing_.checks.find_damaged({series.head, 0}) != 0) {
      next_.take_as_damaged([&] { next_.take(series); });
    } else {
      next_.take(series);
    }
  }

  // Valid frames are passed on in runs, each short enough to be still in the cache. A damaged one
  // goes alone.
  void take(const Frames &frames) {
    const FrameItems all{frames.first, frames.size, frames.size, frames.count};
    const std::size_t batch = FrameChecks::batch_of(frames.size);
    std::size_t passed = 0;
    const auto pass_on_before = [&](std::size_t end) {
      pass_on({all[passed], frames.readable - passed * frames.size, frames.size, end - passed});
      passed = end;
    };
    for (std::size_t first = 0; first < frames.count && framing_.checks.parity.size() != 0;
         first += batch) {
      if ((first - passed) * frames.size >= crc::batch_bytes) {
        pass_on_before(first);
      }
      for (std::uint64_t wrong = framing_.checks.find_damaged(all.part(first, batch)); wrong != 0;
           wrong &= wrong - 1) {
        pass_on_before(first + static_cast<unsigned>(std::countr_zero(wrong)));
        next_.take_as_damaged([&] { pass_on_before(passed + 1); });
      }
    }
    pass_on_before(frames.count);
  }

  void note_gap() { next_.note_gap(); }
  std::size_t count_in_sync(const RecordSeries &series) { return next_.count_in_sync(series); }

private:
  void pass_on(const Frames &frames) {
    const Frame &frame = framing_.frame;
    if (frame.kind == Frame::Kind::fixed && copies_.empty()) {
      next_.take(frames);
      return;
    }
    const auto header_bytes = static_cast<std::size_t>(frame.header_bytes);
    const auto trailer = static_cast<std::size_t>(frames.size - frame.trailer_bytes);
    const auto records = static_cast<std::size_t>(framing_.records_of(trailer - header_bytes));
    for (std::size_t at = 0; at < frames.count * frames.size; at += frames.size) {
      const Byte *const first = frames.first + at;
      for (Byte *to = head_; const HeadCopy &copy : copies_) {
        to = std::copy_n(first + (copy.of_trailer ? trailer : 0) + copy.offset, copy.bytes, to);
      }
      next_.take(RecordSeries{first + header_bytes, frames.readable - at - header_bytes, 0, records,
                              copies_.empty() ? first : head_});
    }
  }

  Collector &next_;
  const Framing &framing_;
  std::span<const HeadCopy> copies_;
  Byte *head_;
};

} // namespace simdgray::run
