#include "framing.hpp"

namespace simdgray::schema {

Framing::Framing(const Schema &schema)
    : format(schema), frame(schema.frame), reads_header(schema.reads_header),
      has_sync(schema.count(Statement::Kind::sync) != 0),
      head_bytes(frame.kind == Frame::Kind::none && has_sync ? format.record_bits / 8
                                                             : frame.head_bytes()),
      runs_((schema.count(Statement::Kind::sync) + 1) * std::size(frame.length.bits)),
      tests_(schema.count(Statement::Kind::sync)),
      unstated_payload_(frame.kind == Frame::Kind::fixed
                            ? frame.size - frame.header_bytes - frame.trailer_bytes
                            : endless),
      reciprocal_((std::uint64_t{1} << reciprocal_shift) / format.record_bits + 1) {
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
}

Framing::Runs Framing::add_runs(Bits bits) {
  constexpr unsigned longest = 57; // fits eight bytes, wherever in one it begins
  Run *const first = &runs_[runs_used_];
  while (!bits.empty()) {
    unsigned width = 1;
    while (width < std::min<std::size_t>(bits.size(), longest) && bits[width] + width == bits[0]) {
      ++width;
    }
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

} // namespace simdgray::schema
