// What a schema says about finding its records, in a form that is quick to apply to each header.
#pragma once

#include "backends.hpp"
#include "frame_checks.hpp"
#include "kernels/scalar.hpp"
#include "schema/schema.hpp"

#include <optional>

namespace simdgray::run {

using namespace schema;

// So many bytes after a head may be read with it.
constexpr std::size_t head_slack = 32;

// Stands for the size of a payload where no frame begins.
constexpr std::uint64_t no_frame = UINT64_MAX;

// The fast path for the usual header, which has some fixed bits and a length. It takes a dozen
// instructions, which matters where a frame has only a record or two.
struct UsualHeader {
  std::size_t sync_offset;
  std::uint64_t sync_mask; // of the bytes as they lie in memory
  std::uint64_t sync_value;
  std::size_t length_offset;
  bool swap;
  unsigned length_low;
  std::uint64_t length_mask;
  std::uint64_t times;
  std::uint64_t plus;

  [[nodiscard]] bool is_in_sync(const Byte *head) const {
    return (read<std::uint64_t>(head + sync_offset) & sync_mask) == sync_value;
  }

  // A negative length comes out too large for any frame.
  [[nodiscard]] std::uint64_t payload_bytes(const Byte *head) const {
    if (!is_in_sync(head)) {
      return no_frame;
    }
    const auto word = read<std::uint64_t>(head + length_offset);
    const auto length = (swap ? byte_swapped(word) : word) >> length_low & length_mask;
    if (times == 1) [[likely]] { // the next header's address waits for this result
      return length + plus;
    }
    return length * times + plus;
  }
};

class Framing {
public:
  explicit Framing(const Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return checks && pieces_ && tests_; }

  // A scan is whole or absent. So with channels, `format` describes a scan as if it were one
  // record.
  unsigned channels;
  RecordFormat format;
  Divisor by_record; // divides by the bits of a record
  Frame frame;
  bool reads_header;
  bool has_sync;
  // The bytes that `sync` tests: the start of a header or, without frames, a record.
  std::size_t head_bytes;
  std::optional<UsualHeader> usual;
  FrameChecks checks;
  std::size_t longest_frame; // if frames are held whole, and else 0

  // Whether records simply follow each other from the first byte on.
  [[nodiscard]] bool is_plain() const { return frame.kind == Frame::Kind::none && !has_sync; }

  [[nodiscard]] bool is_in_sync(const Byte *head) const {
    for (const Test &test : tests_) {
      if (!test.interval.holds(value_of(test.pieces, head))) {
        return false;
      }
    }
    return std::ranges::all_of(checks.head_sync, [&](const crc::ByteCrc &crc) {
      return crc.find_wrong({head, head_bytes}) == 0;
    });
  }

  // The payload of an open frame. It is longer than any stream.
  static constexpr std::uint64_t endless = UINT64_MAX / 8;

  // Returns `no_frame` if the head is out of sync, or the length negative.
  [[nodiscard]] std::uint64_t payload_bytes(const Byte *head) const {
    if (!is_in_sync(head)) {
      return no_frame;
    }
    if (frame.kind != Frame::Kind::stated) {
      return unstated_payload_;
    }
    const std::uint64_t length = value_of(length_, head);
    if (length < least_length_) {
      return no_frame;
    }
    return length <= most_length_ ? length * frame.times + static_cast<std::uint64_t>(frame.plus)
                                  : endless;
  }

  [[nodiscard]] std::uint64_t records_in(std::uint64_t bits) const {
    return by_record.divide(bits);
  }

  [[nodiscard]] std::uint64_t records_of(std::uint64_t payload_bytes) const {
    return frame.kind == Frame::Kind::fixed ? frame.count : records_in(8 * payload_bytes);
  }

private:
  // Bits that lie side by side in eight bytes from `offset` on.
  struct Piece {
    std::uint16_t offset;
    Byte low;
    Byte width;
  };
  using Pieces = std::span<const Piece>;
  struct Test {
    Pieces pieces;
    Interval interval;
  };

  Pieces add_pieces(Bits bits);
  void bound_length();
  [[nodiscard]] std::optional<UsualHeader> as_usual() const;

  [[nodiscard]] std::uint64_t value_of(Pieces pieces, const Byte *head) const {
    const auto bits_of = [&](const Piece &piece) {
      auto word = read<std::uint64_t>(head + piece.offset);
      word = format.big_endian != host_is_big_endian ? byte_swapped(word) : word;
      if (format.reversed_bits) [[unlikely]] {
        word = mirror_bytes(word);
      }
      return word >> piece.low & low_bits(piece.width);
    };
    std::uint64_t value = bits_of(pieces.front());
    for (const Piece &piece : pieces.subspan(1)) {
      value = value << piece.width | bits_of(piece);
    }
    return value;
  }

  Array<Piece> pieces_;
  std::size_t pieces_used_ = 0;
  Array<Test> tests_;
  Pieces length_;
  // The range of lengths that give neither a negative payload nor an endless one.
  std::uint64_t least_length_ = 0;
  std::uint64_t most_length_ = 0;
  std::uint64_t unstated_payload_;
};

} // namespace simdgray::run
