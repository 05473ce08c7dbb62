#include "layout_plan.hpp"

#include "fields.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

bool has(const simdgray_layout &layout, unsigned flag) { return (layout.flags & flag) != 0; }

// The one column's values, which have this size.
Target add_column(Builder &steps, std::size_t value_bytes) {
  static constexpr Byte sizes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
  steps.plan.value_bytes = &sizes[value_bytes];
  return {steps.column(sizes[value_bytes]), sizes[value_bytes]};
}

Field word_of(const Builder &steps, const simdgray_layout &layout) {
  const unsigned bytes = schema::geometry_of(layout).word_size();
  return {Place::records,
          Each::row,
          has(layout, SIMDGRAY_BIG_ENDIAN),
          static_cast<unsigned>(steps.plan.record_bits / 8),
          layout.word_offset,
          bytes,
          0,
          8 * bytes};
}

// `convert` gets the field, and the check of the status or null.
void plan_reading(Builder &steps, const simdgray_layout &layout, auto convert) {
  Field word = word_of(steps, layout);
  if (has(layout, SIMDGRAY_REVERSED_BITS)) {
    word = mirrored(steps, word.stride > 8 ? in_lanes(steps, word, lane_bytes_for(word)) : word);
  }
  if (layout.parity_mask != 0) {
    check_parity(steps, word, layout.parity_mask, has(layout, SIMDGRAY_ODD_PARITY));
  }
  const StatusCheck status{word, layout.status_mask, layout.status_ok};
  convert(word.part(layout.shift, layout.bits), layout.status_mask != 0 ? &status : nullptr);
}

// The word in a copy of some bytes of each record, as they lie.
Field copy_of(Builder &steps, const Field &word) {
  const unsigned lane = lane_bytes_for(word);
  const unsigned offset = load_for(word, lane).offset;
  const Field bytes{word.place, word.each, host_is_big_endian, word.stride, offset, lane,
                    0,          8 * lane};
  return {in_lanes(steps, bytes, lane).place,
          word.each,
          word.big_endian,
          lane,
          word.offset - offset,
          word.bytes,
          0,
          word.width};
}

} // namespace

void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  const Target column = add_column(steps, size_of(type));
  plan_reading(steps, layout, [&](const Field &field, const StatusCheck *check) {
    decode(steps, field, coding_of(layout), column, check);
  });
}

void plan_tracking(Builder &steps, const simdgray_layout &layout) {
  const Target column = add_column(steps, sizeof(std::int64_t));
  plan_reading(steps, layout, [&](const Field &field, const StatusCheck *check) {
    track(steps, field, coding_of(layout), {}, column.place, check);
  });
}

// The words of records that no lane holds are taken to a strip and back.
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  steps.plan.encodes = true;
  Target values = add_column(steps, size_of(type));
  const Field in_records = word_of(steps, layout);
  const Field stored = in_records.stride > 8 ? copy_of(steps, in_records) : in_records;
  const Field word = has(layout, SIMDGRAY_REVERSED_BITS) ? mirrored(steps, stored) : stored;
  const unsigned lane = bytes_of(lane_of(word.stride));
  if (word.stride != lane) {
    steps.reads_past(word.place);
  }

  const Coding coding = coding_of(layout);
  const std::uint64_t lowest = coding.wrap ? 0 : coding.lowest - coding.bias;
  // Values that have to be resized or turned back are tested first.
  const Among among = values.value_bytes == lane && !coding.wrap ? Among::all : Among::marked;
  const Order order =
      lane > 1 && word.big_endian != host_is_big_endian ? Order::swapped : Order::host;
  steps.mark(Fault::range, [&](MarkRow failed) {
    if (among == Among::marked) {
      test(steps, values.rows(), {UINT64_MAX, lowest, coding.span}, failed);
      values = resized(steps, values, type >= SIMDGRAY_I8, lane);
      values = coding.wrap ? turned_back(steps, values, coding) : values;
    }
    const Encoding encoding{lowest, coding.span, coding.lowest - lowest, coding.invert, failed};
    steps.add(Insert{encoding, Byte(word.stride), Byte(load_for(word, lane).shift + layout.shift),
                     low_bits(layout.bits)},
              {lane_of(lane), word.stride == lane ? Reach::dense : Reach::close, order, among},
              Each::row, values.place, word.place);
  });

  if (word.place != stored.place) {
    steps.add(Mirror{8 * word.stride}, {}, Each::row, word.place, stored.place);
  }
  if (stored.place != Place::records) {
    steps.add(Put{in_records.stride, layout.word_offset, Byte(stored.offset)}, {word.bytes},
              Each::row, stored.place);
  }
}

} // namespace simdgray::plan
