// The buffer in which short series of records are copied together, with their header's words beside
// each record.
#pragma once

#include "reader.hpp"

namespace simdgray::run {

constexpr std::size_t collected_bytes = 8192;
constexpr std::size_t collected_header_words = 8192;
constexpr std::size_t collecting_slack = 1024; // so that the steps need no copy of the last group
static_assert(plan::longest_whole_frame <= collected_bytes);

// The class copies all that it needs from the reader, so that a loop need not load it again after
// each store.
class PayloadBuffer {
public:
  PayloadBuffer(const Reader &reader, const Workspace &space, std::size_t count)
      : records_(space.records.data()), words_(space.header_words.data()),
        pitch_(space.header_pitch), offsets_(reader.rows.header_words),
        first_offset_(offsets_.empty() ? 0 : offsets_.front()),
        header_bytes_(static_cast<std::size_t>(reader.framing.frame.header_bytes)),
        record_bits_(reader.framing.format.record_bits), by_record_(reader.framing.by_record),
        tiny_bytes_(offsets_.size() > 1 ? 0 : std::min(head_slack, few * record_bits_ / 8)),
        full_(space.most_collected - records_in(longest_short_payload)), count_(count) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  // Whether a short frame might not fit.
  [[nodiscard]] bool is_full() const { return count_ > full_; }

  // Adds a frame's records; head_slack bytes of its payload must be readable. Most frames this
  // short have a record or two, and copies of a fixed size spare them an unpredictable branch.
  void put_frame(const Byte *head, std::size_t bytes) {
    if (bytes <= tiny_bytes_) [[likely]] {
      const auto word = read<std::uint32_t>(head + first_offset_);
      std::memcpy(records_ + count_ * (record_bits_ / 8), head + header_bytes_, head_slack);
      std::fill_n(words_ + count_, few, word);
      count_ += records_in(bytes);
    } else {
      put(head + header_bytes_, records_in(bytes), head, head_slack);
    }
  }

  // Adds records that fill whole bytes.
  void put(const Byte *first, std::size_t count, const Byte *head, std::size_t readable) {
    Byte *const to = records_ + count_ * record_bits_ / 8;
    const std::size_t bytes = count * record_bits_ / 8;
    if (bytes <= head_slack && head_slack <= readable) {
      std::memcpy(to, first, head_slack);
    } else {
      std::memcpy(to, first, bytes);
    }
    std::uint32_t *words = words_ + count_;
    for (const unsigned offset : offsets_) {
      const auto word = read<std::uint32_t>(head + offset);
      std::fill_n(words, few, word);
      if (count > few) {
        std::fill_n(words, count, word);
      }
      words += pitch_;
    }
    count_ += count;
  }

private:
  static constexpr std::size_t few = 4; // header words in one store

  [[nodiscard]] std::size_t records_in(std::size_t bytes) const {
    return static_cast<std::size_t>(by_record_.divide_small(8 * bytes));
  }

  Byte *records_;
  std::uint32_t *words_;
  std::size_t pitch_;
  std::span<const std::uint16_t> offsets_;
  std::size_t first_offset_;
  std::size_t header_bytes_;
  std::size_t record_bits_;
  Divisor by_record_;
  std::size_t tiny_bytes_;
  std::size_t full_;
  std::size_t count_;
};

} // namespace simdgray::run
