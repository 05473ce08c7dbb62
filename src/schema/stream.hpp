// Finds the records in a stream that is cut anywhere: skips what lies between those of two frames,
// and holds an unfinished record until the rest of it comes.
#pragma once

#include "schema.hpp"

#include <algorithm>
#include <cstring>

namespace simdgray::schema {

struct Records {
  const std::uint8_t *first;
  std::size_t readable; // bytes from there on
  unsigned first_bit;
  std::size_t count;
};

class Stream {
  using Byte = std::uint8_t;

public:
  Stream(unsigned record_bits, const Frame &frame)
      : bits_(record_bits), reciprocal_((std::uint64_t{1} << 40) / record_bits + 1), frame_(frame),
        payload_end_(frame.offset + (frame.count * record_bits + 7) / 8) {}

  void reset() { in_frame_ = held_bytes_ = held_first_bit_ = 0; }

  [[nodiscard]] bool framed() const { return frame_.size != 0; }

  [[nodiscard]] std::size_t pending() const {
    return 8 * held_bytes_ - held_first_bit_ - held_records_ * bits_;
  }

  // SIZE_MAX if they are more.
  [[nodiscard]] std::size_t completed_by(std::size_t size) const {
    if (!framed() && size < std::size_t{1} << 19) [[likely]] { // exact so far, and no division
      return static_cast<std::size_t>((pending() + 8 * size) * reciprocal_ >> 40);
    }
    const std::uint64_t period = framed() ? frame_.size : bits_;
    const std::uint64_t each = framed() ? frame_.count : 8;
    const std::uint64_t end = in_frame_ + size % period;
    const std::uint64_t rest = !framed() ? (pending() + 8 * end) / bits_
                               : end < period
                                   ? in_frame_by(end) - in_frame_by(in_frame_)
                                   : each + in_frame_by(end - period) - in_frame_by(in_frame_);
    const bool too_many = rest > SIZE_MAX || size / period > (SIZE_MAX - rest) / each;
    return too_many ? SIZE_MAX : static_cast<std::size_t>(size / period * each + rest);
  }

  // Whether these bytes are `count` records and no more, so that they need not be fed.
  [[nodiscard]] bool are_just(std::size_t size, std::size_t count) const {
    return (frame_.size | held_bytes_) == 0 && count * bits_ == 8 * size;
  }

  // Calls take(Records) for each series of the `count` records that these bytes complete.
  void feed(const Byte *bytes, std::size_t size, std::size_t count, auto &take) {
    if (!framed()) {
      feed_payload(bytes, size, size, count, take);
      return;
    }
    for (std::size_t length = 0; size != 0; bytes += length, size -= length) {
      const bool in_payload = in_frame_ >= frame_.offset && in_frame_ < payload_end_;
      const std::uint64_t end = in_payload                  ? payload_end_
                                : in_frame_ < frame_.offset ? frame_.offset
                                                            : frame_.size;
      length = static_cast<std::size_t>(std::min<std::uint64_t>(size, end - in_frame_));
      if (in_payload) {
        const auto records =
            static_cast<std::size_t>(in_frame_by(in_frame_ + length) - in_frame_by(in_frame_));
        if (length < shortest_direct && frame_.count * bits_ % 8 == 0) {
          collect(bytes, length, records, take);
        } else {
          feed_payload(bytes, length, size, records, take);
          if (in_frame_ + length == end) {
            held_bytes_ = held_first_bit_ = 0; // padding
          }
        }
      }
      in_frame_ = in_frame_ + length == frame_.size ? 0 : in_frame_ + length;
    }
    release(take);
  }

private:
  // Shorter payloads are copied together, or starting the steps would take longer than they do.
  static constexpr std::size_t shortest_direct = 2048;
  static constexpr std::size_t collected_bytes = 8192;
  static constexpr std::size_t longest_record = 4096;

  [[nodiscard]] std::uint64_t in_frame_by(std::uint64_t end) const {
    return end >= payload_end_    ? frame_.count
           : end <= frame_.offset ? 0
                                  : (end - frame_.offset) * 8 / bits_;
  }

  void hold(const Byte *bytes, std::size_t size) {
    std::memcpy(held_ + held_bytes_, bytes, size);
    held_bytes_ += size;
  }

  // Holds nothing but the last `bits` bits before `end`.
  void hold_only(const Byte *end, std::size_t bits) {
    held_bytes_ = (bits + 7) / 8;
    held_first_bit_ = static_cast<unsigned>(8 * held_bytes_ - bits);
    held_records_ = 0;
    if (bits != 0) {
      std::memmove(held_, end - held_bytes_, held_bytes_);
    }
  }

  void release(auto &take) {
    if (held_records_ != 0) {
      take(Records{held_, sizeof held_, held_first_bit_, held_records_});
      hold_only(held_ + held_bytes_, pending());
    }
  }

  void collect(const Byte *bytes, std::size_t size, std::size_t count, auto &take) {
    hold(bytes, size);
    held_records_ += count;
    if (held_bytes_ >= collected_bytes) {
      release(take);
    }
  }

  void feed_payload(const Byte *bytes, std::size_t size, std::size_t readable, std::size_t count,
                    auto &take) {
    std::size_t used = 0; // bits
    if (held_bytes_ != 0) [[unlikely]] {
      if (pending() != 0) {
        used = bits_ - pending();
        hold(bytes, std::min(size, (used + 7) / 8));
        if (count == 0) {
          return;
        }
        ++held_records_;
        --count;
      }
      release(take);
    }
    if (count != 0) {
      take(Records{bytes + used / 8, readable - used / 8, static_cast<unsigned>(used % 8), count});
    }
    hold_only(bytes + size, 8 * size - used - count * bits_);
  }

  unsigned bits_;
  std::uint64_t reciprocal_;
  Frame frame_;
  std::uint64_t payload_end_;
  std::uint64_t in_frame_ = 0;
  std::size_t held_bytes_ = 0;
  unsigned held_first_bit_ = 0;
  std::size_t held_records_ = 0; // complete ones; none between calls
  Byte held_[collected_bytes + shortest_direct + longest_record + 1];
};

} // namespace simdgray::schema
