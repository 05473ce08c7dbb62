// A CRC of frames that overlap, in constant time for each.
//
// After damage, each false header would cost the CRC of a whole frame. But a CRC is linear: that of
// a range follows from the registers of one long run at its two ends. So this keeps the register at
// the start of every block of the stream, and runs over each block only once.
#pragma once

#include "byte_crc.hpp"

namespace simdgray::crc {

class SlidingCrc {
public:
  SlidingCrc(const ByteCrc &crc, std::size_t longest_frame) : crc_(&crc) {
    const Register of_block = crc.polynomial().after_zeros(block_bytes);
    factors_[0] = crc.polynomial().after_zeros(0);
    for (std::size_t blocks = 1; blocks <= longest_frame / block_bytes; ++blocks) {
      factors_[blocks] = crc.polynomial().product(factors_[blocks - 1], of_block);
    }
  }

  // Forgets the registers, for a new stream.
  void reset() { end_block_ = 0; }

  // Whether the frame at that offset of the stream has the right CRC. The offsets must not fall
  // from call to call.
  bool is_right(const Byte *frame, std::size_t size, std::uint64_t offset) {
    const Polynomial &polynomial = crc_->polynomial();
    const Messages message = crc_->messages_in({frame, size});
    if (message.length < 4 * block_bytes) {
      return crc_->find_wrong({frame, size}) == 0;
    }
    const std::uint64_t begin = offset + static_cast<std::uint64_t>(message.first - frame);
    const std::uint64_t first = (begin + block_bytes - 1) / block_bytes;
    const std::uint64_t last = (begin + message.length) / block_bytes;
    const auto start_of = [&](std::uint64_t block) {
      return message.first + (block * block_bytes - begin);
    };
    const auto at = [&](std::uint64_t block) -> Register & {
      return registers_[block % most_blocks];
    };
    // Extends the long run to the frame's last block. It may begin with any register, as that
    // cancels out.
    for (end_block_ = std::max(end_block_, first); end_block_ < last; ++end_block_) {
      at(end_block_ + 1) = polynomial.after(at(end_block_), start_of(end_block_), block_bytes);
    }
    Register result = polynomial.after(crc_->start(), message.first,
                                       static_cast<std::size_t>(start_of(first) - message.first));
    result = polynomial.product(result ^ at(first), factors_[last - first]) ^ at(last);
    result = polynomial.after(result, start_of(last), (begin + message.length) % block_bytes);
    return crc_->is_right(frame, size, result);
  }

private:
  static constexpr std::size_t block_bytes = 256;
  static constexpr std::size_t most_blocks = schema::longest_held_frame / block_bytes + 1;

  const ByteCrc *crc_;
  std::uint64_t end_block_ = 0; // the latest block whose register is known
  Register registers_[most_blocks] = {};
  Register factors_[most_blocks] = {}; // what so many blocks multiply a register by
};

} // namespace simdgray::crc
