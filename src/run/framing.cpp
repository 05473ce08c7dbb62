// Compiles a schema's `sync` tests and its length field into shifts and masks for the framer.
#include "framing.hpp"

namespace simdgray::run {
namespace {

bool tests_head(const Statement &each) {
  return each.kind == Statement::Kind::sync && !each.condition.list.of_trailer;
}
bool tests_trailer(const Statement &each) {
  return each.kind == Statement::Kind::sync && each.condition.list.of_trailer;
}

std::size_t count_of(const Schema &schema, bool (*is_wanted)(const Statement &)) {
  return static_cast<std::size_t>(std::ranges::count_if(schema.statements, is_wanted));
}

Array<crc::ByteCrc> crcs_of(const Schema &schema, Crc::Role role,
                            std::initializer_list<Part> parts) {
  return crc::ByteCrc::all_of(schema, [&](const Crc &each) {
    return each.role == role && std::ranges::count(parts, each.bits.part()) != 0;
  });
}

} // namespace

FrameChecks::FrameChecks(const Schema &schema)
    : head_sync(crcs_of(schema, Crc::Role::sync, {Part::record, Part::header})),
      trailer_sync(crcs_of(schema, Crc::Role::sync, {Part::trailer})),
      parity(crcs_of(schema, Crc::Role::parity, {Part::header, Part::trailer})),
      trailer_tests_(count_of(schema, tests_trailer)), head_bytes_(schema.frame.head_bytes()) {
  for (Test *test = trailer_tests_.data(); const Statement &each : schema.statements) {
    if (trailer_tests_ && tests_trailer(each)) {
      *test++ = {{each.condition.list.view(), schema.written.bytes_of(Part::trailer), schema},
                 interval_of(each.condition)};
    }
  }
}

Framing::Framing(const Schema &schema)
    : channels(schema.records_in_scan()),
      format{schema.record_bits * channels, schema.big_endian, schema.reversed_bits},
      by_record(format.record_bits), frame(schema.frame), reads_header(schema.reads_header),
      has_sync(schema.has_sync()),
      head_bytes(frame.kind == Frame::Kind::none && has_sync ? format.record_bits / 8
                                                             : frame.head_bytes()),
      checks(schema),
      longest_frame(frame.is_held_whole ? std::min<std::size_t>(frame.longest(), longest_held_frame)
                                        : 0),
      pieces_((count_of(schema, tests_head) + 1) * std::size(frame.length.bits)),
      tests_(count_of(schema, tests_head)),
      unstated_payload_(frame.kind == Frame::Kind::fixed
                            ? frame.size - frame.header_bytes - frame.trailer_bytes
                            : endless) {
  frame.count /= channels;
  if (!*this) {
    return;
  }
  Test *test = tests_.data();
  for (const Statement &each : schema.statements) {
    if (tests_head(each)) {
      const Bits bits = each.condition.list.view();
      *test++ = {add_pieces(bits), interval_of(each.condition)};
    }
  }
  if (frame.kind == Frame::Kind::stated) {
    length_ = add_pieces(frame.length.view());
    bound_length();
  }
  usual = as_usual();
}

Framing::Pieces Framing::add_pieces(Bits bits) {
  constexpr unsigned longest = 57; // so many bits fit eight bytes, wherever in a byte they begin
  Piece *const first = &pieces_[pieces_used_];
  while (!bits.empty()) {
    const unsigned width = run_width(bits, longest);
    const unsigned low = bits[width - 1] % first_header_bit;
    const unsigned highest_byte = (low + width - 1) / 8;
    pieces_[pieces_used_++] =
        format.big_endian ? Piece{static_cast<std::uint16_t>(head_bytes - 1 - highest_byte),
                                  Byte(low + 56 - 8 * highest_byte), Byte(width)}
                          : Piece{static_cast<std::uint16_t>(low / 8), Byte(low % 8), Byte(width)};
    bits = bits.subspan(width);
  }
  return {first, pieces_.data() + pieces_used_};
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
  const bool swap = format.big_endian != host_is_big_endian;
  UsualHeader header{0, 0, 0, 0, swap, 0, 0, 0, unstated_payload_};
  if (format.reversed_bits || tests_.size() > 1 || length_.size() > 1 ||
      checks.head_sync.size() != 0) {
    return std::nullopt;
  }
  for (const Test &test : tests_) {
    const Piece &piece = test.pieces.front();
    if (test.pieces.size() != 1 || test.interval.span != 0 || test.interval.mask == 0 ||
        test.interval.low > low_bits(piece.width)) {
      return std::nullopt;
    }
    const auto as_it_lies = [&](std::uint64_t bits) {
      return swap ? byte_swapped(bits << piece.low) : bits << piece.low;
    };
    header.sync_offset = piece.offset;
    header.sync_mask = as_it_lies(low_bits(piece.width));
    header.sync_value = as_it_lies(test.interval.low);
  }
  for (const Piece &piece : length_) {
    if (piece.width > 62 - small_bits || frame.times >> small_bits != 0) {
      return std::nullopt;
    }
    header.length_offset = piece.offset;
    header.length_low = piece.low;
    header.length_mask = low_bits(piece.width);
    header.times = frame.times;
    header.plus = static_cast<std::uint64_t>(frame.plus);
  }
  return header;
}

} // namespace simdgray::run
