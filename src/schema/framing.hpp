// What a schema says of finding its records, in a form that is quick to apply to each header.
#pragma once

#include "kernels/scalar.hpp"
#include "schema.hpp"

#include <optional>

namespace simdgray::schema {

using kernels::Byte;

// So many bytes after a head may be read with it.
constexpr std::size_t head_slack = 32;

class Framing {
public:
  explicit Framing(const Schema &schema);
  // False if there was no memory.
  explicit operator bool() const { return runs_ && tests_; }

  Format format;
  Frame frame;
  bool reads_header;
  bool has_sync;
  // What is held against `sync`: the start of a header or, without frames, a record.
  std::size_t head_bytes;

  [[nodiscard]] bool is_in_sync(const Byte *head) const {
    for (const Test &test : tests_) {
      if (!test.range.holds(value_of(test.runs, head))) {
        return false;
      }
    }
    return true;
  }

  // An open frame's payload, and a length that no stream has.
  static constexpr std::uint64_t endless = UINT64_MAX / 8;

  // Nothing if that is negative.
  [[nodiscard]] std::optional<std::uint64_t> payload_bytes(const Byte *head) const {
    if (frame.kind != Frame::Kind::stated) {
      return unstated_payload_;
    }
    const std::uint64_t length = value_of(length_, head);
    if (length < least_length_) {
      return std::nullopt;
    }
    return length <= most_length_ ? length * frame.times + static_cast<std::uint64_t>(frame.plus)
                                  : endless;
  }

  [[nodiscard]] std::uint64_t records_in(std::uint64_t bits) const {
    // A short frame takes less time than a division. The product is exact for so few bits.
    return bits < 1U << 22 ? bits * reciprocal_ >> reciprocal_shift : bits / format.record_bits;
  }

private:
  // Bits that lie side by side in eight bytes from `offset` on.
  struct Run {
    std::uint16_t offset;
    Byte low;
    Byte width;
  };
  using Runs = std::span<const Run>;
  struct Test {
    Runs runs;
    Range range;
  };
  static constexpr unsigned reciprocal_shift = 40;

  Runs add_runs(Bits bits);
  void bound_length();

  [[nodiscard]] std::uint64_t value_of(Runs runs, const Byte *head) const {
    const auto bits_of = [&](const Run &run) {
      auto word = kernels::read<std::uint64_t>(head + run.offset);
      word = format.big_endian != kernels::host_is_big_endian ? kernels::byte_swapped(word) : word;
      if (format.reversed_bits) [[unlikely]] {
        word = kernels::mirror_bytes(word);
      }
      return word >> run.low & kernels::low_bits(run.width);
    };
    std::uint64_t value = bits_of(runs.front());
    for (const Run &run : runs.subspan(1)) {
      value = value << run.width | bits_of(run);
    }
    return value;
  }

  Array<Run> runs_;
  std::size_t runs_used_ = 0;
  Array<Test> tests_;
  Runs length_;
  // The lengths that give neither a negative payload nor an endless one.
  std::uint64_t least_length_ = 0;
  std::uint64_t most_length_ = 0;
  std::uint64_t unstated_payload_;
  std::uint64_t reciprocal_;
};

} // namespace simdgray::schema
