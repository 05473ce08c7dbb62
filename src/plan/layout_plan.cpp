#include "layout_plan.hpp"

#include "fields.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

bool has(const simdgray_layout &layout, unsigned flag) { return (layout.flags & flag) != 0; }

// Where it lies in the records, or in a strip if they are longer than `longest` or mirrored.
Field word_of(Builder &steps, const simdgray_layout &layout, unsigned longest) {
  const unsigned bytes = schema::geometry_of(layout).word_size();
  const auto stride = static_cast<unsigned>(steps.plan.record_bits / 8);
  const bool big_endian = has(layout, SIMDGRAY_BIG_ENDIAN);
  const unsigned offset = layout.word_offset;
  return stride > longest ? pick(steps, Place::records, offset, bytes, big_endian)
                          : Field{Place::records, big_endian, stride,
                                  8 * (big_endian ? stride - offset - bytes : offset), 8 * bytes};
}

Field as_sent(Builder &steps, const simdgray_layout &layout, const Field &word) {
  const Place place = has(layout, SIMDGRAY_REVERSED_BITS)
                          ? mirror(steps, word.place, 8 * word.stride, steps.strip(word.stride))
                          : word.place;
  return {place, word.big_endian, word.stride, word.low, word.width};
}

// `convert` gets the field, and the check of the status or null.
void plan_reading(Builder &steps, const simdgray_layout &layout, unsigned value_bytes,
                  auto convert) {
  steps.begin_column(value_bytes);
  const Field word = as_sent(steps, layout, word_of(steps, layout, widest_gathered));
  if (layout.parity_mask != 0) {
    check_parity(steps, word, layout.parity_mask, has(layout, SIMDGRAY_ODD_PARITY));
  }
  const StatusCheck status{word, layout.status_mask, layout.status_ok};
  convert(word.part(layout.shift, layout.bits), layout.status_mask != 0 ? &status : nullptr);
  steps.end_column();
}

// For values that the stage cannot test as it inserts them. Returns where they are, in lanes.
Place prepare_values(Builder &steps, const Coding &coding, const Interval &sound,
                     simdgray_type type, unsigned lane) {
  const auto size = static_cast<unsigned>(size_of(type));
  steps.mark(Fault::range, [&](MarkRow failed) {
    test(steps, Field::lanes(Place::column, size, 8 * size), sound, failed);
  });
  const Place values = steps.strip(lane);
  if (size != lane) {
    const bool extends = type >= SIMDGRAY_I8 && size < lane;
    resize(steps, {Place::column, size}, extends ? extending_sign(size) : Conversion{},
           {values, lane});
  }
  if (coding.wrap) {
    const std::uint64_t rotation = coding.home != 0 ? coding.span + 1 - coding.home : 0;
    steps.add(Wrap{sound.low, sound.span, rotation, 0}, {lane_of(lane)},
              size != lane ? values : Place::column, values);
  }
  return values;
}

} // namespace

void plan_decoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  const Target column{Place::column, static_cast<unsigned>(size_of(type))};
  plan_reading(steps, layout, column.value_bytes,
               [&](const Field &field, const StatusCheck *check) {
                 decode(steps, field, coding_of(layout), column, check);
               });
}

void plan_tracking(Builder &steps, const simdgray_layout &layout) {
  plan_reading(steps, layout, sizeof(std::int64_t),
               [&](const Field &field, const StatusCheck *check) {
                 track(steps, field, coding_of(layout), {}, Place::column, check);
               });
}

// The words of records that no lane holds are taken to a strip and back.
void plan_encoding(Builder &steps, const simdgray_layout &layout, simdgray_type type) {
  steps.plan.encodes = true;
  steps.begin_column(static_cast<unsigned>(size_of(type)));
  const Field stored = word_of(steps, layout, sizeof(std::uint64_t));
  const Field word = as_sent(steps, layout, stored);
  const unsigned lane = bytes_of(lane_of(word.stride));
  if (word.stride != lane) {
    steps.reads_past(word.place);
  }

  const Coding coding = coding_of(layout);
  const Interval sound{UINT64_MAX, coding.wrap ? 0 : coding.lowest - coding.bias, coding.span};
  // An item is at the start of its lane, which in a big-endian one is the top.
  const unsigned shift = layout.shift + word.low + (word.big_endian ? 8 * (lane - word.stride) : 0);
  const Encoding encoding{Byte(word.stride), Byte(shift), low_bits(layout.bits), coding.invert,
                          coding.wrap ? coding.lowest : coding.bias};
  const Insert::Variant variant{lane_of(lane), word.stride == lane ? Reach::dense : Reach::close,
                                lane > 1 && word.big_endian != host_is_big_endian ? Order::swapped
                                                                                  : Order::host};
  if (size_of(type) == lane && !coding.wrap) {
    steps.mark(Fault::range, [&](MarkRow failed) {
      steps.add(Insert{encoding, sound.low, sound.span, failed}, variant, Place::column,
                word.place);
    });
  } else {
    const Place values = prepare_values(steps, coding, sound, type, lane);
    steps.add(InsertUnmarked{encoding, steps.faults(Fault::range)}, variant, values, word.place);
  }

  if (word.place != stored.place) {
    mirror(steps, word.place, 8 * word.stride, stored.place);
  }
  if (stored.place != Place::records) {
    steps.add(Put{steps.plan.record_bits / 8, layout.word_offset}, {word.width / 8}, stored.place);
  }
}

} // namespace simdgray::plan
