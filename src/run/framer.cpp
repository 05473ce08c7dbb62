// The parts of the framer that need no sink: capacities, what is cut short, tests of sync, and the
// jumps of scouting.
#include "whole_frames.hpp"

namespace simdgray::run {
namespace {

struct Nowhere {
  static void take(const RecordSeries & /*series*/) {}
  static void take(const Frames & /*frames*/) {}
  static void note_gap() {}
  static std::size_t count_in_sync(const RecordSeries &series) { return series.count; }
};

} // namespace

Framer::Cut Framer::cut() const {
  if (frame().is_held_whole) {
    return {held_ == 0                     ? SIMDGRAY_CUT_NONE
            : held_ < framing_->head_bytes ? SIMDGRAY_CUT_HEADER
                                           : SIMDGRAY_CUT_FRAME,
            offset_ - held_};
  }
  if (frame().kind == Frame::Kind::stated && phase_ == Phase::payload) {
    return {SIMDGRAY_CUT_LENGTH, frame_offset_};
  }
  if (pending() >= 8) { // fewer bits are padding
    return {SIMDGRAY_CUT_RECORD, offset_ - held_};
  }
  if (phase_ == Phase::rest_of_header) {
    return {SIMDGRAY_CUT_HEADER, frame_offset_};
  }
  if (phase_ == Phase::head && held_ != 0) {
    return {SIMDGRAY_CUT_HEADER, offset_ - held_};
  }
  const bool is_unfinished =
      phase_ == Phase::trailer || (frame().kind == Frame::Kind::fixed && phase_ == Phase::payload);
  return is_unfinished ? Cut{SIMDGRAY_CUT_FRAME, frame_offset_} : Cut{SIMDGRAY_CUT_NONE, offset_};
}

// Counts whole periods of the stream and then the rest, so that nothing overflows.
std::size_t Framer::long_capacity(std::size_t size) const {
  if (frame().is_held_whole && size < needed_ - held_) {
    return 0;
  }
  const bool is_fixed =
      (is_regular() || frame().is_held_whole) && frame().kind == Frame::Kind::fixed;
  const std::uint64_t period = is_fixed ? frame().size : record_bits();
  const std::uint64_t each = is_fixed ? frame().count : 8;
  std::uint64_t rest = framing_->records_in(pending() + 8 * (size % period));
  if (is_fixed && frame().is_held_whole) {
    rest = (held_ + size % period) / period * each;
  } else if (is_fixed && offset_ == frame_offset_ &&
             size % period == 0) { // most calls are whole frames
    rest = 0;
  } else if (is_fixed) {
    const auto before = [&](std::uint64_t at) {
      const std::uint64_t payload = at % period - std::min(at % period, frame().header_bytes);
      return at / period * each + std::min(each, framing_->records_in(8 * payload));
    };
    const std::uint64_t in_frame = offset_ - frame_offset_;
    rest = before(in_frame + size % period) - before(in_frame);
  }
  const std::uint64_t most = SIZE_MAX / framing_->channels;
  const bool too_many = rest > most || size / period > (most - rest) / each;
  return too_many ? SIZE_MAX
                  : static_cast<std::size_t>(size / period * each + rest) * framing_->channels;
}

// Counts the whole frames at the start that are in sync. It stops after `cached_bytes`, so that
// they are still in the cache when they are read.
std::size_t Framer::frames_in_sync(const Byte *bytes, std::size_t size, std::size_t cached_bytes) {
  const auto frame_bytes = static_cast<std::size_t>(frame().size);
  const std::size_t with_slack = framing_->head_bytes + head_slack;
  if (size < with_slack) {
    std::memcpy(hold_.data(), bytes, framing_->head_bytes);
    return framing_->is_in_sync(hold_.data()) ? 1 : 0;
  }
  const Byte *const last = bytes + std::min(size - std::max(frame_bytes, with_slack), cached_bytes);
  const auto count_by = [&](const auto &header) {
    std::size_t count = 0;
    for (const Byte *head = bytes; head <= last && header.is_in_sync(head); head += frame_bytes) {
      ++count;
    }
    return count;
  };
  return framing_->usual ? count_by(UsualHeader(*framing_->usual)) : count_by(*framing_);
}

// Counts the frames whose headers are in sync, of which the first is known to be. It tries no more
// frames than have just passed, so that damage wastes no more time than the valid frames cost.
std::size_t Framer::count_by_headers(const Byte *bytes, std::size_t size) {
  const auto frame_bytes = static_cast<std::size_t>(frame().size);
  const auto most_bytes =
      static_cast<std::size_t>(std::min<std::uint64_t>(in_sync_ * frame_bytes, crc::batch_bytes));
  return !framing_->has_sync                        ? size / frame_bytes
         : size < framing_->head_bytes + head_slack ? 1
                                                    : frames_in_sync(bytes, size, most_bytes);
}

std::size_t Framer::count_by_trailers(FrameItems frames, std::uint64_t offset) {
  const FrameChecks &checks = framing_->checks;
  frames.count = checks.count_with_sync_in_trailer(frames);
  if (frames.count != 0 && offset < failed_end_) {
    frames.count = std::ranges::all_of(sliding_,
                                       [&](crc::SlidingCrc &crc) {
                                         return crc.is_right(frames.first, frames.size, offset);
                                       })
                       ? 1
                       : 0;
  } else if (frames.count != 0) {
    frames.count = checks.count_with_sync_crcs(frames);
  } else {
    return 0;
  }
  failed_end_ = frames.count == 0 ? std::max(failed_end_, offset + frames.size) : failed_end_;
  return frames.count;
}

void Framer::follow(const Framer &other) {
  const Framer own = std::exchange(*this, other);
  head_ = own.head_;
  hold_ = own.hold_;
  sliding_ = {};
  std::memcpy(head_, other.head_, framing_->head_bytes);
  std::memcpy(&hold_[held_from_], &other.hold_[held_from_], held_);
}

// Each thread calls it once, so it is built to be small.
[[gnu::cold]] std::size_t Framer::jump_to(const Byte *bytes, std::size_t from, std::size_t until) {
  const bool guesses = framing_->has_sync && frame().kind != Frame::Kind::open;
  // Without damage, fixed frames or bare records begin at multiples of their size.
  const std::uint64_t period = frame().kind == Frame::Kind::fixed             ? frame().size
                               : guesses && frame().kind == Frame::Kind::none ? record_bits() / 8
                                                                              : 0;
  const std::uint64_t end = from + (phase_ == Phase::head ? held_ : offset_ - frame_offset_);
  if (guesses && from != 0) {
    const std::uint64_t to_next = period != 0 ? (period - end % period) % period : 0;
    from += to_next <= until - from ? static_cast<std::size_t>(to_next) : 0;
    offset_ += from;
    end_frame();
    return from;
  }
  const std::size_t passed =
      period != 0 && end >= period ? from - static_cast<std::size_t>(end % period) : 0;
  if (passed != 0) {
    offset_ += passed;
    end_frame();
  }
  Nowhere nowhere;
  feed_any(bytes + passed, from - passed, nowhere);
  return from;
}

bool Framer::agrees_with(const Framer &other) const {
  const bool is_in_frame = phase_ != Phase::head && frame().kind != Frame::Kind::none;
  return phase_ == other.phase_ && held_ == other.held_ &&
         held_first_bit_ == other.held_first_bit_ &&
         (!is_in_frame || frame_offset_ == other.frame_offset_);
}

void Framer::leap(const Framer &other) {
  const std::uint64_t skipped = skipped_ + other.skipped_;
  const std::uint64_t first_skipped = std::min(first_skipped_, other.first_skipped_);
  follow(other);
  skipped_ = skipped;
  first_skipped_ = first_skipped;
}

} // namespace simdgray::run
