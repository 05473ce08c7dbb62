// How a Framer takes the frames of a schema with trailer bits: each when its last byte has come.
// Frames are read where they lie, and only one that is cut by the end of a buffer is copied.
#pragma once

#include "framer.hpp"

namespace simdgray::run {

void Framer::feed_whole_frames(const Byte *bytes, std::size_t size, auto &sink) {
  for (std::size_t used = 0; used != size;) {
    std::size_t added = std::min(size - used, needed_ - held_);
    if (held_ <= used) { // all that is held lies in this buffer too
      used -= std::exchange(held_, 0);
      used += take_whole_frames(bytes + used, size - used, size - used, offset_ + used, sink);
      added = size - used;
    }
    // There is room for two frames, so bytes move only after a frame's worth has been dropped.
    if (held_ == 0 || held_from_ + held_ + added + head_slack > hold_.size()) {
      std::memmove(hold_.data(), hold_.data() + std::exchange(held_from_, 0), held_);
    }
    hold(bytes + used, added);
    used += added;
    const std::size_t taken = take_whole_frames(
        hold_.data() + held_from_, held_, hold_.size() - held_from_, offset_ + used - held_, sink);
    held_from_ += taken;
    held_ -= taken;
  }
  offset_ += size;
}

// Takes the whole frames at the start of the bytes. Returns how many bytes it has taken or skipped,
// and notes how many the next frame needs.
std::size_t Framer::take_whole_frames(const Byte *bytes, std::size_t size, std::size_t readable,
                                      std::uint64_t offset, auto &sink) {
  const Framing &framing = *framing_;
  const auto around = static_cast<std::size_t>(frame().header_bytes + frame().trailer_bytes);
  for (std::size_t at = 0;;) {
    needed_ = std::max<std::size_t>(framing.head_bytes, 1);
    if (size - at < needed_ || readable - at < framing.head_bytes + head_slack) {
      return at;
    }
    const std::uint64_t payload = framing.payload_bytes(bytes + at);
    if (payload > framing.longest_frame - around) {
      skip(offset + at++, sink);
      continue;
    }
    needed_ = around + static_cast<std::size_t>(payload);
    if (size - at < needed_) {
      return at;
    }
    const std::size_t by_headers =
        frame().kind == Frame::Kind::fixed ? count_by_headers(bytes + at, size - at) : 1;
    const std::size_t count =
        count_by_trailers({bytes + at, needed_, needed_, by_headers}, offset + at);
    if (count == 0) {
      skip(offset + at++, sink);
    } else {
      in_sync_ += count;
      sink.take(Frames{bytes + at, readable - at, needed_, count});
      at += count * needed_;
    }
  }
}

} // namespace simdgray::run
