// Plans the loading of short fixed frames, and works out the shuffles that take several at once.
#include "frames.hpp"

#include "kernels/scalar.hpp"

namespace simdgray::plan {
namespace {

Unframe::Variant unframing(const PackedField &field, unsigned lane, Code code) {
  return {lane_of(lane), field.record_bits % 8 != 0 ? Packing::bits : Packing::bytes, code};
}

// Fills a shuffle whose lanes take the fields of one frame after another, for frames that lie
// `frame_bytes` apart in its input. Returns how many frames fit.
Byte fill_control(const Unframe &stage, unsigned lane, unsigned frame_bytes,
                  std::span<Byte> control) {
  const PackedField &field = stage.field;
  const bool swap = field.big_endian != host_is_big_endian;
  unsigned i = 0;
  for (; i < control.size() / lane; ++i) {
    const unsigned start = field.start % 8 + i % stage.count * field.record_bits;
    const unsigned frame = i / stage.count * frame_bytes;
    const unsigned end = (start + field.width + 7) / 8;
    if (frame + end > control.size() || end > frame_bytes || start % 8 + field.width > 8 * lane) {
      break;
    }
    for (unsigned byte = 0; byte < lane; ++byte) { // the bytes beyond the field do not matter
      control[i * lane + byte] =
          Byte((frame + start / 8 + (swap ? lane - 1 - byte : byte)) % long_window_bytes);
    }
  }
  return Byte(i / stage.count);
}

// Works out the shuffles and shifts for a stage's field and count.
Unframe with_shuffles(Unframe stage, unsigned lane) {
  const PackedField &field = stage.field;
  const unsigned frame_bytes = stage.frame_bytes;
  stage.pieces = 4;
  stage.in_short_window = fill_control(stage, lane, frame_bytes, {stage.control, window_bytes});
  stage.in_long_window = fill_control(stage, lane, frame_bytes, stage.control);
  while (stage.pieces > 1 && fill_control(stage, lane, window_bytes / stage.pieces,
                                          stage.control_of_pieces) < stage.pieces) {
    stage.pieces /= 2;
  }
  for (unsigned i = 0; i < std::size(stage.shifts); ++i) {
    const unsigned skipped = (field.start + i % stage.count * field.record_bits) % 8;
    stage.shifts[i] = Byte(field.big_endian ? 8 * lane - field.width - skipped : skipped);
  }
  return stage;
}

void add_unframe(Builder &steps, const schema::Schema &schema, const PackedField &field,
                 unsigned count, unsigned lane, const Operand &out) {
  constexpr unsigned farthest_load = 3 * 64;
  const unsigned frame_bytes = steps.plan.frame_bytes;
  // A short header shares its cache lines with the records.
  const bool fetches = steps.plan.steps.empty() || schema.frame.header_bytes > cache_line / 2;
  steps.add(with_shuffles({field, std::uint16_t(frame_bytes), std::uint16_t(count), fetches}, lane),
            unframing(field, lane, Code::plain), {Place::records, Each::header, frame_bytes}, out);
  steps.reads_past(Place::records, farthest_load);
  steps.writes_past();
}

} // namespace

bool takes_whole_frames(const schema::Schema &schema) {
  constexpr unsigned most_records = 4096;
  const schema::Frame &frame = schema.frame;
  const auto is_of_record = [](const schema::Crc &crc) {
    return crc.bits.part() == schema::Part::record;
  };
  return schema.joined_head_bytes == 0 && std::ranges::none_of(schema.crcs, is_of_record) &&
         frame.kind == schema::Frame::Kind::fixed && frame.size <= longest_whole_frame &&
         frame.count <= most_records && frame.count * schema.record_bits < 8 * long_series_bytes &&
         frame.has_gaps &&
         schema.record_bits <= 8 * (schema.is_packed() ? window_bytes : long_window_bytes);
}

void set_unframe(Step &step, const Unframe &stage, Code code) {
  const unsigned lane = step.out[0].bytes;
  set_stage(step, with_shuffles(stage, lane), unframing(stage.field, lane, code));
}

// With reversed bits, loading in the other byte order finds the same bits, but from the last to the
// first. They are then mirrored in their lanes.
BitField unframe(Builder &steps, const schema::Schema &schema, Each each, PackedField field,
                 unsigned lane_bytes) {
  const Operand lanes = steps.scratch(each, lane_bytes);
  field.big_endian = schema.has_top_bit_first();
  add_unframe(steps, schema, field, each == Each::header ? 1 : steps.plan.unit, lane_bytes, lanes);
  if (!schema.reversed_bits) {
    return BitField::whole(lanes).part(0, field.width);
  }
  BitField reversed = mirrored(steps, BitField::whole(lanes));
  reversed.big_endian = !host_is_big_endian;
  return alone_in_lanes(steps, reversed.part(8 * lane_bytes - field.width, field.width),
                        lane_bytes);
}

Operand join_records(Builder &steps, const schema::Schema &schema) {
  const Operand records = steps.scratch(Each::record, schema.record_bytes());
  const PackedField bytes{static_cast<unsigned>(8 * schema.frame.header_bytes), 8, 8, false};
  add_unframe(steps, schema, bytes, steps.plan.unit * records.bytes, 1, records);
  return records;
}

void repeat(Builder &steps, const Operand &of_headers, BitmapId kept, const Operand &target) {
  const unsigned records = target.each == Each::scan ? steps.plan.channels : 1;
  steps.add(Repeat{records, steps.plan.unit / records},
            {lane_of(target.bytes), kept != 0 ? Selection::marked : Selection::all},
            Wiring{.in = {of_headers}, .out = {target}, .bitmaps_in = {kept}});
  steps.writes_past();
}

} // namespace simdgray::plan
