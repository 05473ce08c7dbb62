#include "framer.hpp"

namespace simdgray::run {
namespace {

struct Nowhere {
  static void take(const Records & /*series*/) {}
  static void take(const Frames & /*frames*/) {}
  static std::size_t count_in_sync(const Records &series) { return series.count; }
};

} // namespace

Framer::Cut Framer::cut() const {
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
  const bool lacks_records = frame().kind == Frame::Kind::fixed && phase_ == Phase::payload;
  return {SIMDGRAY_CUT_NONE, lacks_records ? frame_offset_ : offset_};
}

// By whole periods of the stream, and then the rest, so that nothing overflows.
std::size_t Framer::long_capacity(std::size_t size) const {
  const bool is_fixed = is_regular() && frame().kind == Frame::Kind::fixed;
  const std::uint64_t period = is_fixed ? frame().size : record_bits();
  const std::uint64_t each = is_fixed ? frame().count : 8;
  std::uint64_t rest = framing_->records_in(pending() + 8 * (size % period));
  if (is_fixed && offset_ == frame_offset_ && size % period == 0) { // most calls are whole frames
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

// Of the first whole frames. It stops while they are still in the cache.
std::size_t Framer::frames_in_sync(const Byte *bytes, std::size_t size) {
  constexpr std::size_t cached_bytes = 256 << 10;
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

// Each thread calls it once or twice, so it is built to be small.
[[gnu::cold]] void Framer::pass_over(const Byte *bytes, std::size_t size) {
  const std::uint64_t end = offset_ - frame_offset_ + size; // from the start of this frame
  if (frame().kind == Frame::Kind::fixed && end >= frame().size) {
    const std::size_t to_last_frame = size - static_cast<std::size_t>(end % frame().size);
    bytes += to_last_frame;
    size -= to_last_frame;
    offset_ += to_last_frame;
    end_frame();
  }
  Nowhere nowhere;
  feed(bytes, size, nowhere);
}

} // namespace simdgray::run
