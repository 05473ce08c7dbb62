#include "framing.hpp"

namespace simdgray::schema {

Framing::Framing(const Schema &schema)
    : format(schema), by_record(format.record_bits), frame(schema.frame),
      reads_header(schema.reads_header), has_sync(schema.count(Statement::Kind::sync) != 0),
      head_bytes(frame.kind == Frame::Kind::none && has_sync ? format.record_bits / 8
                                                             : frame.head_bytes()),
      runs_((schema.count(Statement::Kind::sync) + 1) * std::size(frame.length.bits)),
      tests_(schema.count(Statement::Kind::sync)),
      unstated_payload_(frame.kind == Frame::Kind::fixed
                            ? frame.size - frame.header_bytes - frame.trailer_bytes
                            : endless) {
  if (!*this) {
    return;
  }
  Test *test = tests_.data();
  for (const Statement &each : schema.statements) {
    if (each.kind == Statement::Kind::sync) {
      const Bits bits = each.condition.list.view();
      *test++ = never_holds(each.condition) ? Test{add_runs(bits.first(1)), {2, 0}} // no bit is 2
                                            : Test{add_runs(bits), range_of(each.condition)};
    }
  }
  if (frame.kind == Frame::Kind::stated) {
    length_ = add_runs(frame.length.view());
    bound_length();
  }
  usual = as_usual();
}

Framing::Runs Framing::add_runs(Bits bits) {
  constexpr unsigned longest = 57; // fits eight bytes, wherever in one it begins
  Run *const first = &runs_[runs_used_];
  while (!bits.empty()) {
    const unsigned width = run_width(bits, longest);
    const unsigned low = bits[width - 1] % first_header_bit;
    const unsigned highest_byte = (low + width - 1) / 8;
    runs_[runs_used_++] =
        format.big_endian ? Run{static_cast<std::uint16_t>(head_bytes - 1 - highest_byte),
                                Byte(low + 56 - 8 * highest_byte), Byte(width)}
                          : Run{static_cast<std::uint16_t>(low / 8), Byte(low % 8), Byte(width)};
    bits = bits.subspan(width);
  }
  return {first, runs_.data() + runs_used_};
}

void Framing::bound_length() {
  const auto plus = static_cast<std::uint64_t>(frame.plus);
  if (frame.plus < 0) {
    least_length_ = (0 - plus - 1) / frame.times + 1;
  }
  if (frame.plus > static_cast<std::int64_t>(endless)) {
    frame.plus = endless;
  } else {
    most_length_ = (endless - plus) / frame.times;
  }
}

std::optional<UsualHeader> Framing::as_usual() const {
  constexpr unsigned small_bits = 30; // so that no length overflows
  const bool swap = format.big_endian != kernels::host_is_big_endian;
  UsualHeader header{0, 0, 0, 0, swap, 0, 0, 0, unstated_payload_};
  if (format.reversed_bits || tests_.size() > 1 || length_.size() > 1) {
    return std::nullopt;
  }
  for (const Test &test : tests_) {
    const Run &run = test.runs.front();
    if (test.runs.size() != 1 || test.range.span != 0 ||
        test.range.low > kernels::low_bits(run.width)) {
      return std::nullopt;
    }
    const auto as_it_lies = [&](std::uint64_t bits) {
      return swap ? kernels::byte_swapped(bits << run.low) : bits << run.low;
    };
    header.sync_offset = run.offset;
    header.sync_mask = as_it_lies(kernels::low_bits(run.width));
    header.sync_value = as_it_lies(test.range.low);
  }
  for (const Run &run : length_) {
    if (run.width > 62 - small_bits || frame.times >> small_bits != 0) {
      return std::nullopt;
    }
    header.length_offset = run.offset;
    header.length_low = run.low;
    header.length_mask = kernels::low_bits(run.width);
    header.times = frame.times;
    header.plus = static_cast<std::uint64_t>(frame.plus);
  }
  return header;
}

} // namespace simdgray::schema
