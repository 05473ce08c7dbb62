// Fills each batch with codes, and starts again at the end of their cycle.
#include "sequence.hpp"

#include "io/little_endian.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {
namespace {

template <class T>
void make_codes(std::uint64_t first, char *to, std::size_t count) {
  std::ignore = sequence(static_cast<T>(first), std::span(reinterpret_cast<T *>(to), count));
}

} // namespace

SequenceSource::SequenceSource(unsigned bits, std::uint64_t first,
                               std::optional<std::uint64_t> count, bool shows_progress)
    : size_(layout{.bits = bits}.word_size()), last_index_(low_bits(bits)), index_(first),
      left_(count), progress_(shows_progress, 0) {
  codes_.reset(batch_bytes);
}

void SequenceSource::fill(Batch &batch) {
  constexpr decltype(&make_codes<std::uint8_t>) by_size[] = {
      make_codes<std::uint8_t>, make_codes<std::uint16_t>, make_codes<std::uint32_t>,
      make_codes<std::uint64_t>};
  const auto wanted = static_cast<std::size_t>(
      std::min<std::uint64_t>(batch_bytes / size_, left_.value_or(UINT64_MAX)));
  std::size_t made = 0;
  // A cycle that is shorter than the batch is made once, and then copied.
  for (; made < wanted && made <= last_index_ && !batch.is_last;) {
    const auto count = static_cast<std::size_t>(
        std::min<std::uint64_t>(wanted - made - 1, last_index_ - index_) + 1);
    by_size[std::countr_zero(size_)](index_, codes_.data() + made * size_, count);
    made += count;
    index_ = (index_ + count) & last_index_;
    batch.is_last = !left_ && index_ == 0;
  }
  for (std::size_t count = 0; made < wanted && !batch.is_last; made += count) {
    const auto cycles = static_cast<std::size_t>(made & ~last_index_);
    count = std::min(cycles, wanted - made);
    std::memcpy(codes_.data() + made * size_, codes_.data() + (made - cycles) * size_,
                count * size_);
    index_ = (index_ + count) & last_index_;
  }
  swap_on_big_endian(codes_.data(), made, size_);
  if (left_) {
    batch.is_last = (*left_ -= made) == 0;
  }
  batch.series = {{.columns = {column()}, .rows = made}};
  progress_.advance(made * size_);
}

} // namespace simdgray::cli
