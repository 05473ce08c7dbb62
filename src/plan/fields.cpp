#include "fields.hpp"

#include "kernels/scalar.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

bool is_swapped(const Field &field) { return field.big_endian != host_is_big_endian; }

// For a step that is about to load whole items into lanes that hold them.
Extract::Variant extracting(Builder &steps, const Field &field, unsigned lane, Decoding decoding) {
  const bool is_dense = field.stride == lane && (!is_swapped(field) || lane == 1);
  if (field.stride != lane) {
    steps.reads_past(field.place);
  }
  return {lane_of(lane),
          is_dense               ? Reach::dense
          : field.stride == lane ? Reach::swapped
                                 : Reach::close,
          is_dense && load_for(field, lane).shift == 0 ? Shift::unshifted : Shift::shifted,
          decoding};
}

Extract extract_of(const Field &field, unsigned lane, const Conversion &conversion) {
  return {.items = {Byte(field.stride), is_swapped(field)},
          .shift = Byte(load_for(field, lane).shift),
          .mask = low_bits(field.width),
          .invert = conversion.invert,
          .bias = conversion.bias};
}

// For a step that is about to load a lane of each item from that offset.
Window window_for(Builder &steps, const Field &field, unsigned offset) {
  if (!fills_lane(field)) {
    steps.reads_past(field.place, field.stride > window_bytes ? 64 + window_bytes : 64);
  }
  const unsigned start = field.stride > window_bytes ? offset : 0;
  return {field.stride, start, offset - start, is_swapped(field)};
}

// Through lanes as wide as the values or, if the field reaches into one byte more, twice as wide.
void pick(Builder &steps, const Field &field, bool gray, const Target &target) {
  const bool is_lanes =
      field.stride == 2 * target.value_bytes && fills_lane(field) && !is_swapped(field);
  const unsigned lane =
      is_lanes ? field.stride : std::max(lane_bytes_for(field), target.value_bytes);
  const auto [offset, shift] = load_for(field, lane);
  steps.add(Pick{window_for(steps, field, offset), shift, field.width},
            {lane_of(lane), lane != target.value_bytes ? Narrowing::half : Narrowing::none,
             slot_of(field.stride),
             is_lanes            ? Fill::lanes
             : fills_lane(field) ? Fill::full
                                 : Fill::partial,
             code_of(gray)},
            field.each, field.place, target.place);
}

// The bits of a word from the lowest to the highest of a mask, which is not 0.
Field covering(const Field &word, std::uint64_t mask) {
  const auto low = static_cast<unsigned>(std::countr_zero(mask));
  return word.part(low, static_cast<unsigned>(std::bit_width(mask)) - low);
}

// A check takes items that fill their lanes.
Field for_checking(Builder &steps, const Field &field) {
  if (fills_lane(field)) {
    return field;
  }
  const Target lanes = Target::strip(steps, lane_bytes_for(field.width));
  extract(steps, field, {}, lanes);
  return Field::lanes(lanes.place, field.each, lanes.value_bytes, field.width);
}

// One step does both for the usual layout, whose whole item fits a lane.
void extract_and_check(Builder &steps, const Field &field, const Conversion &conversion,
                       const Target &target, const StatusCheck *check) {
  const unsigned lane = target.value_bytes;
  if (check != nullptr && conversion.gray && conversion.invert == 0 && conversion.bias == 0 &&
      field.stride <= lane && (check->ok == 0 || std::has_single_bit(check->mask))) {
    Extract stage = extract_of(field, lane, conversion);
    stage.status_bits = check->mask << load_for(check->word, lane).shift;
    stage.sound_if_any_set = check->ok != 0;
    steps.mark(Fault::status, [&](MarkRow failed) {
      stage.failed = failed;
      steps.add(stage, extracting(steps, field, lane, Decoding::checked), field.each, field.place,
                target.place);
    });
    return;
  }
  if (check != nullptr) {
    const int low = std::countr_zero(check->mask);
    steps.mark(Fault::status, [&](MarkRow failed) {
      test(steps, covering(check->word, check->mask), {check->mask >> low, check->ok >> low, 0},
           failed);
    });
  }
  extract(steps, field, conversion, target);
}

// For indices less `bias`. Returns the row of their marks, if they can have any.
MarkRow check_range(Builder &steps, const Target &indices, const Coding &coding,
                    std::uint64_t bias) {
  if (coding.lowest == 0) {
    return 0;
  }
  return steps.mark(Fault::range, [&](MarkRow failed) {
    test(steps, indices.rows(), {UINT64_MAX, coding.lowest - bias, coding.span}, failed);
  });
}

void resize(Builder &steps, const Target &items, const Conversion &conversion,
            const Target &target) {
  if (items.value_bytes > target.value_bytes) {
    extract(steps, items.rows().part(0, 8 * target.value_bytes), conversion, target);
  } else {
    steps.add(Widen{conversion.invert, conversion.bias},
              {lane_of(target.value_bytes), lane_of(items.value_bytes)}, Each::row, items.place,
              target.place);
  }
}

} // namespace

Coding coding_of(const simdgray_layout &layout, bool gray) {
  const std::uint64_t mask = low_bits(layout.bits);
  const std::uint64_t span = schema::span_of(layout);
  const std::uint64_t excess = (mask - span) / 2;
  const std::uint64_t sign = schema::negative_readings(layout);
  const bool wrap = (layout.flags & SIMDGRAY_WRAP) != 0;
  return {
      .invert = (layout.invert ^ (gray ? simdgray_to_gray(sign) : sign)) & mask,
      .lowest = excess,
      .span = span,
      .origin = excess + sign,
      .bias = excess + sign + static_cast<std::uint64_t>(layout.zero),
      .home = wrap ? schema::zero_modulo_steps(layout) : 0,
      .gray = gray,
      .wrap = wrap,
      .forward = (layout.flags & SIMDGRAY_FORWARD) != 0,
  };
}

// ---- Lanes --------------------------------------------------------------------------------------

unsigned lane_bytes_for(const Field &field) {
  return lane_bytes_for(std::max(field.low % 8 + field.width, slice_bits));
}

// A lane lies within its item, or else begins with it.
Load load_for(const Field &field, unsigned lane_bytes) {
  const unsigned end = field.offset + field.bytes;
  const unsigned first =
      field.big_endian ? end - (field.low + field.width + 7) / 8 : field.offset + field.low / 8;
  const unsigned offset =
      field.stride > lane_bytes ? std::min(first, field.stride - lane_bytes) : 0;
  return {offset,
          field.low + 8 * (field.big_endian ? offset + lane_bytes - end : field.offset - offset)};
}

Field in_lanes(Builder &steps, const Field &field, unsigned lane_bytes) {
  const auto [offset, shift] = load_for(field, lane_bytes);
  Place lanes = field.place;
  if (field.stride > lane_bytes && lane_bytes == sizeof(Slice)) {
    lanes = steps.strip(lane_bytes);
    steps.add(Gather{window_for(steps, field, offset), {lanes}},
              {slot_of(field.stride), fills_lane(field) ? Fill::full : Fill::partial, 1},
              field.each, field.place, lanes);
  } else if (field.stride != lane_bytes || is_swapped(field)) {
    lanes = steps.strip(lane_bytes);
    extract(steps,
            {field.place, field.each, field.big_endian, field.stride, offset, lane_bytes, 0,
             8 * lane_bytes},
            {}, {lanes, lane_bytes});
  }
  return Field::lanes(lanes, field.each, lane_bytes, 0).part(shift, field.width);
}

Field mirrored(Builder &steps, const Field &field) {
  Field copy = field;
  copy.place = steps.strip(field.stride);
  steps.add(Mirror{8 * field.stride}, {}, field.each, field.place, copy.place);
  return copy;
}

// ---- Checks -------------------------------------------------------------------------------------

void test(Builder &steps, const Field &field, const Interval &sound, MarkRow failed) {
  const Field items = for_checking(steps, field);
  const unsigned shift = load_for(items, items.stride).shift;
  const Order order = is_swapped(items) && items.stride > 1 ? Order::swapped : Order::host;
  steps.add(Test{{sound.mask << shift, sound.low << shift, sound.span << shift}, failed},
            {lane_of(items.stride), order}, items.each, items.place);
}

void check_parity(Builder &steps, const Field &word, std::uint64_t mask, bool odd) {
  const Field items = for_checking(steps, covering(word, mask));
  mask = mask >> std::countr_zero(mask) << load_for(items, items.stride).shift;
  if (is_swapped(items)) { // parity does not mind the order
    mask = byte_swapped(mask) >> (64 - 8 * items.stride);
  }
  steps.mark(Fault::parity, [&](MarkRow failed) {
    steps.add(Parity{mask, odd, failed}, {lane_of(items.stride)}, items.each, items.place);
  });
}

// ---- Values -------------------------------------------------------------------------------------

// Items that fit the lanes of their values need no picking.
void extract(Builder &steps, const Field &field, const Conversion &conversion,
             const Target &target) {
  const auto [gray, invert, bias] = conversion;
  const bool offset = invert != 0 || bias != 0;
  const Lane lane = lane_of(target.value_bytes);
  const bool fits = field.stride <= target.value_bytes;
  if (fits) {
    const Decoding decoding = !gray ? Decoding::plain : offset ? Decoding::offset : Decoding::gray;
    steps.add(extract_of(field, target.value_bytes, conversion),
              extracting(steps, field, target.value_bytes, decoding), field.each, field.place,
              target.place);
  } else {
    pick(steps, field, gray, target);
  }
  if (offset && !(gray && fits)) { // decoding distributes over XOR
    steps.add(Widen{gray ? simdgray_from_gray(invert) : invert, bias}, {lane, lane}, field.each,
              target.place, target.place);
  }
}

Target resized(Builder &steps, const Target &values, bool is_signed, unsigned lane_bytes) {
  if (values.value_bytes == lane_bytes) {
    return values;
  }
  const bool extends = is_signed && values.value_bytes < lane_bytes;
  const std::uint64_t sign = extends ? std::uint64_t{1} << (8 * values.value_bytes - 1) : 0;
  const Target target = Target::strip(steps, lane_bytes);
  resize(steps, values, {.invert = sign, .bias = sign}, target);
  return target;
}

Target turned_back(Builder &steps, const Target &values, const Coding &coding) {
  const Target readings = Target::strip(steps, values.value_bytes);
  const std::uint64_t rotation = coding.home != 0 ? coding.span + 1 - coding.home : 0;
  steps.add(Wrap{0, coding.span, rotation, 0}, {lane_of(values.value_bytes)}, Each::row,
            values.place, readings.place);
  return readings;
}

void decode(Builder &steps, const Field &field, const Coding &coding, const Target &target,
            const StatusCheck *check) {
  const unsigned size = target.value_bytes;
  const unsigned least = lane_bytes_for(field.width);
  // Narrow lanes decode faster, but not always by enough to pay for widening them again.
  const bool as_values =
      size > least && (coding.wrap || !coding.gray || (size == 2 * least && field.stride > least));
  const unsigned lane = as_values || size == field.stride ? size : least;
  const bool at_once = lane == size && !coding.wrap;
  const Target indices{at_once ? target.place : steps.strip(lane), lane};
  const std::uint64_t bias = at_once ? coding.bias : 0;
  extract_and_check(steps, field, {coding.gray, coding.invert, bias}, indices, check);
  check_range(steps, indices, coding, bias);
  if (coding.wrap) {
    steps.add(Wrap{coding.lowest, coding.span, coding.home, coding.bias}, {lane_of(lane)},
              Each::row, indices.place, lane == size ? target.place : indices.place);
  }
  if (lane != size) {
    resize(steps, indices, {.bias = coding.wrap ? 0 : coding.bias}, target);
  }
}

void track(Builder &steps, const Field &field, const Coding &coding, const Tracking &tracking,
           Place out, const StatusCheck *check) {
  constexpr unsigned spare_bits = 3; // see unwrap.hpp
  const unsigned lane = lane_bytes_for(std::min(field.width + spare_bits, 64U));
  const Target indices = Target::strip(steps, lane);
  extract_and_check(steps, field, {coding.gray, coding.invert}, indices, check);
  MarkRow held = check_range(steps, indices, coding, 0);
  held = steps.either(held, tracking.also_held);
  held = steps.either(held, steps.faults(Fault::status));
  held = steps.either(held, steps.faults(Fault::parity));
  steps.mark(Fault::jump, [&](MarkRow jumps) {
    steps.add(Unwrap{coding, tracking.tracker, held, jumps}, {lane_of(lane)}, Each::row,
              indices.place, out);
  });
  steps.plan.carries_state = true;
}

} // namespace simdgray::plan
