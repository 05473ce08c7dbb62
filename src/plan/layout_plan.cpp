// Plans the decoding, tracking and encoding of a layout's one field.
#include "layout_plan.hpp"

#include "fields.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

bool has(const simdgray_layout &layout, unsigned flag) { return (layout.flags & flag) != 0; }

// Adds the plan's one column, whose values have this size.
Operand add_column(Builder &steps, std::size_t value_bytes) {
  static constexpr Byte sizes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
  steps.plan.value_bytes = &sizes[value_bytes];
  return steps.column(Each::record, sizes[value_bytes]);
}

BitField word_of(const Builder &steps, const simdgray_layout &layout) {
  const unsigned bytes = schema::geometry_of(layout).word_size();
  return {{Place::records, Each::record, static_cast<unsigned>(steps.plan.record_bits / 8)},
          has(layout, SIMDGRAY_BIG_ENDIAN),
          layout.word_offset,
          bytes,
          0,
          8 * bytes};
}

// Plans what decoding and tracking share. `convert` gets the field, and the check of the status or
// null.
void plan_reading(Builder &steps, const simdgray_layout &layout, auto convert) {
  BitField word = word_of(steps, layout);
  if (has(layout, SIMDGRAY_REVERSED_BITS)) {
    word =
        mirrored(steps, word.items.bytes > 8 ? in_lanes(steps, word, lane_bytes_for(word)) : word);
  }
  if (layout.parity_mask != 0) {
    check_parity(steps, word, layout.parity_mask, has(layout, SIMDGRAY_ODD_PARITY));
  }
  const StatusCheck status{word, layout.status_mask, layout.status_ok};
  convert(word.part(layout.shift, layout.bits), layout.status_mask != 0 ? &status : nullptr);
}

// Copies a lane's worth of each record to a scratch buffer, unswapped, and returns the word in that
// copy.
BitField copy_of(Builder &steps, const BitField &word) {
  const unsigned lane = lane_bytes_for(word);
  const unsigned offset = load_for(word, lane).offset;
  const BitField bytes{word.items, host_is_big_endian, offset, lane, 0, 8 * lane};
  return {in_lanes(steps, bytes, lane).items,
          word.big_endian,
          word.offset - offset,
          word.bytes,
          0,
          word.width};
}

} // namespace

void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  const Operand column = add_column(steps, size_of(type));
  plan_reading(steps, layout, [&](const BitField &field, const StatusCheck *check) {
    decode(steps, field, coding_of(layout), column, check);
  });
}

void plan_tracking(Builder &steps, const simdgray_layout &layout) {
  const Operand column = add_column(steps, sizeof(std::int64_t));
  plan_reading(steps, layout, [&](const BitField &field, const StatusCheck *check) {
    track(steps, field, coding_of(layout), {}, column, check);
  });
}

// A record of over 8 bytes fits no lane. Its word is copied to a scratch buffer, changed there, and
// put back.
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  steps.plan.encodes = true;
  Operand values = add_column(steps, size_of(type));
  const BitField in_records = word_of(steps, layout);
  const BitField stored = in_records.items.bytes > 8 ? copy_of(steps, in_records) : in_records;
  const BitField word = has(layout, SIMDGRAY_REVERSED_BITS) ? mirrored(steps, stored) : stored;
  const Operand &words = word.items;
  const unsigned lane = bytes_of(lane_of(words.bytes));
  if (words.bytes != lane) {
    steps.reads_past(words.place);
  }

  const Coding coding = coding_of(layout);
  const Insert stage{encoding_of(coding), Byte(words.bytes),
                     Byte(load_for(word, lane).shift + layout.shift), low_bits(layout.bits)};
  // Values that have to be resized or turned back are tested first.
  const bool is_tested_first = values.bytes != lane || coding.wrap;
  const Order order =
      lane > 1 && word.big_endian != host_is_big_endian ? Order::swapped : Order::host;
  steps.mark(Fault::range, Each::record, [&](BitmapId failed) {
    if (is_tested_first) {
      const std::uint64_t lowest = coding.wrap ? coding.least : stage.encoding.lowest;
      test(steps, BitField::whole(values), {UINT64_MAX, lowest, coding.span}, failed);
      values = resized(steps, values, type >= SIMDGRAY_I8, lane);
      values = coding.wrap ? turned_back(steps, values, coding) : values;
    }
    steps.add(stage,
              {lane_of(lane), words.bytes == lane ? Access::direct : Access::strided, order,
               is_tested_first ? Selection::marked : Selection::all},
              [&](Wiring &step) {
                step.in[0] = values;
                step.in[1] = step.out[0] = words;
                (is_tested_first ? step.bitmaps_in[0] : step.bitmap_out) = failed;
              });
  });

  if (words.place != stored.items.place) {
    steps.add(Mirror{8 * words.bytes}, {}, words, stored.items);
  }
  if (stored.items.place != Place::records) {
    steps.add(Put{layout.word_offset, Byte(stored.offset)}, {word.bytes}, stored.items,
              in_records.items);
  }
}

} // namespace simdgray::plan
