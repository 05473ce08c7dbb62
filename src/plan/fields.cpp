// Chooses the steps that load, check, decode and unwrap one field. The choices depend on how wide
// the field, its items and its values are.
#include "fields.hpp"

#include "kernels/scalar.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

bool is_swapped(const BitField &field) { return field.big_endian != host_is_big_endian; }

// The variant of an Extract that loads whole items into lanes of that size. Notes any loads past
// the items.
Extract::Variant extracting(Builder &steps, const BitField &field, unsigned lane,
                            Decoding decoding) {
  const bool is_dense = field.items.bytes == lane && (!is_swapped(field) || lane == 1);
  if (field.items.bytes != lane) {
    steps.reads_past(field.items.place);
  }
  return {lane_of(lane),
          is_dense                    ? Access::direct
          : field.items.bytes == lane ? Access::shuffled
                                      : Access::strided,
          is_dense && load_for(field, lane).shift == 0 ? Shift::unshifted : Shift::shifted,
          decoding};
}

Extract extract_of(const BitField &field, unsigned lane, const Conversion &conversion) {
  return {.items = {Byte(field.items.bytes), is_swapped(field)},
          .shift = Byte(load_for(field, lane).shift),
          .mask = low_bits(field.width),
          .invert = conversion.invert,
          .bias = conversion.bias};
}

// Wires a step that loads a lane of each item from that offset. Notes any loads past the
// items.
auto through_window(Builder &steps, const BitField &field, unsigned offset, Operand out) {
  if (!fills_lane(field)) {
    steps.reads_past(field.items.place, field.items.bytes > window_bytes ? 64 + window_bytes : 64);
  }
  const unsigned start = field.items.bytes > window_bytes ? offset : 0;
  return [=](Wiring &step) {
    step.each = step.marked = field.items.each;
    step.in[0] = field.items;
    step.out[0] = out;
    step.window = {field.items.bytes, start, offset - start, is_swapped(field)};
  };
}

// The field is loaded into lanes as wide as its values, or twice as wide if it straddles one byte
// more.
void pick(Builder &steps, const BitField &field, bool gray, const Operand &target) {
  const bool is_lanes =
      field.items.bytes == 2 * target.bytes && fills_lane(field) && !is_swapped(field);
  const unsigned lane =
      is_lanes ? field.items.bytes : std::max(lane_bytes_for(field), target.bytes);
  const auto [offset, shift] = load_for(field, lane);
  steps.add(Pick{shift, field.width},
            {lane_of(lane), lane != target.bytes ? Narrowing::half : Narrowing::none,
             stride_class(field.items.bytes),
             is_lanes            ? Access::direct
             : fills_lane(field) ? Access::shuffled
                                 : Access::strided,
             code_of(gray)},
            through_window(steps, field, offset, target));
}

// The field of a word from the lowest to the highest bit of a mask, which must not be 0.
BitField covering(const BitField &word, std::uint64_t mask) {
  const auto low = static_cast<unsigned>(std::countr_zero(mask));
  return word.part(low, static_cast<unsigned>(std::bit_width(mask)) - low);
}

// The test stages need items that fill their lanes, so any other field is first copied into lanes.
BitField for_checking(Builder &steps, const BitField &field) {
  return fills_lane(field) ? field : alone_in_lanes(steps, field, lane_bytes_for(field.width));
}

// Extracts a field and checks the status bits. Where the whole item fits a lane, one step does
// both.
void extract_and_check(Builder &steps, const BitField &field, const Conversion &conversion,
                       const Operand &target, const StatusCheck *check) {
  const unsigned lane = target.bytes;
  if (check != nullptr && conversion.gray && conversion.invert == 0 && conversion.bias == 0 &&
      field.items.bytes <= lane && (check->ok == 0 || std::has_single_bit(check->mask))) {
    Extract stage = extract_of(field, lane, conversion);
    stage.status_bits = check->mask << load_for(check->word, lane).shift;
    stage.valid_if_any_set = check->ok != 0;
    steps.mark(Fault::status, target.each, [&](BitmapId failed) {
      steps.add(stage, extracting(steps, field, lane, Decoding::checked), field.items, target,
                failed);
    });
    return;
  }
  if (check != nullptr) {
    const int low = std::countr_zero(check->mask);
    steps.mark(Fault::status, target.each, [&](BitmapId failed) {
      test(steps, covering(check->word, check->mask), {check->mask >> low, check->ok >> low, 0},
           failed);
    });
  }
  extract(steps, field, conversion, target);
}

// Marks the Gray-excess indices that are out of range; `bias` has been subtracted from them.
// Returns the bitmap, or 0 if every index is valid.
BitmapId check_range(Builder &steps, const Operand &indices, const Coding &coding,
                     std::uint64_t bias) {
  if (coding.lowest == 0) {
    return 0;
  }
  return steps.mark(Fault::range, indices.each, [&](BitmapId failed) {
    test(steps, BitField::whole(indices), {UINT64_MAX, coding.lowest - bias, coding.span}, failed);
  });
}

void resize(Builder &steps, const Operand &items, const Conversion &conversion,
            const Operand &target) {
  if (items.bytes > target.bytes) {
    extract(steps, BitField::whole(items).part(0, 8 * target.bytes), conversion, target);
  } else {
    steps.add(Widen{conversion.invert, conversion.bias},
              {lane_of(target.bytes), lane_of(items.bytes)}, items, target);
  }
}

} // namespace

Coding coding_of(const simdgray_layout &layout, bool gray) {
  const std::uint64_t mask = low_bits(layout.bits);
  const std::uint64_t span = schema::span_of(layout);
  const std::uint64_t excess = (mask - span) / 2;
  const std::uint64_t sign = schema::negative_readings(layout);
  const bool wrap = (layout.flags & SIMDGRAY_WRAP) != 0;
  const std::uint64_t zero = wrap ? schema::zero_modulo_steps(layout) : 0;
  const std::uint64_t half = schema::negative_angles(layout);
  return {
      .invert = (layout.invert ^ (gray ? simdgray_to_gray(sign) : sign)) & mask,
      .lowest = excess,
      .span = span,
      .origin = excess + sign,
      .bias = excess + sign + static_cast<std::uint64_t>(layout.zero),
      .least = 0 - half,
      .home = zero < half ? zero + half : zero - half,
      .gray = gray,
      .wrap = wrap,
      .forward = (layout.flags & SIMDGRAY_FORWARD) != 0,
  };
}

// ---- Lanes --------------------------------------------------------------------------------------

unsigned lane_bytes_for(const BitField &field) {
  return lane_bytes_for(std::max(field.low % 8 + field.width, slice_bits));
}

// The lane is placed to lie within its item. If the item is shorter, the lane begins with it.
Load load_for(const BitField &field, unsigned lane_bytes) {
  const unsigned end = field.offset + field.bytes;
  const unsigned first =
      field.big_endian ? end - (field.low + field.width + 7) / 8 : field.offset + field.low / 8;
  const unsigned offset =
      field.items.bytes > lane_bytes ? std::min(first, field.items.bytes - lane_bytes) : 0;
  return {offset,
          field.low + 8 * (field.big_endian ? offset + lane_bytes - end : field.offset - offset)};
}

BitField in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes) {
  const auto [offset, shift] = load_for(field, lane_bytes);
  Operand lanes = field.items;
  if (field.items.bytes > lane_bytes && lane_bytes == sizeof(Slice)) {
    lanes = steps.scratch(lanes.each, lane_bytes);
    steps.add(Gather{},
              {stride_class(field.items.bytes),
               fills_lane(field) ? Access::shuffled : Access::strided, 1},
              through_window(steps, field, offset, lanes));
  } else if (field.items.bytes != lane_bytes || is_swapped(field)) {
    lanes = steps.scratch(lanes.each, lane_bytes);
    extract(steps, {field.items, field.big_endian, offset, lane_bytes, 0, 8 * lane_bytes}, {},
            lanes);
  }
  return BitField::whole(lanes).part(shift, field.width);
}

BitField mirrored(Builder &steps, const BitField &field) {
  BitField copy = field;
  copy.items = steps.scratch(field.items.each, field.items.bytes);
  steps.add(Mirror{8 * field.items.bytes}, {}, field.items, copy.items);
  return copy;
}

// ---- Checks -------------------------------------------------------------------------------------

void test(Builder &steps, const BitField &field, const Interval &valid, BitmapId failed) {
  const BitField lanes = for_checking(steps, field);
  const Operand &items = lanes.items;
  const unsigned shift = load_for(lanes, items.bytes).shift;
  const Order order = is_swapped(lanes) && items.bytes > 1 ? Order::swapped : Order::host;
  steps.add(Test{{valid.mask << shift, valid.low << shift, valid.span << shift}},
            {lane_of(items.bytes), order}, items, {}, failed);
}

void check_parity(Builder &steps, const BitField &word, std::uint64_t mask, bool odd) {
  const BitField lanes = for_checking(steps, covering(word, mask));
  const Operand &items = lanes.items;
  mask = mask >> std::countr_zero(mask) << load_for(lanes, items.bytes).shift;
  if (is_swapped(lanes)) { // a parity does not depend on the order, so only the mask is swapped
    mask = byte_swapped(mask) >> (64 - 8 * items.bytes);
  }
  steps.mark(Fault::parity, items.each, [&](BitmapId failed) {
    steps.add(Parity{mask, odd}, {lane_of(items.bytes)}, items, {}, failed);
  });
}

// ---- Values -------------------------------------------------------------------------------------

// Items that fit the lanes of their values need no picking.
void extract(Builder &steps, const BitField &field, const Conversion &conversion,
             const Operand &target) {
  const auto [gray, invert, bias] = conversion;
  const bool offset = invert != 0 || bias != 0;
  const Lane lane = lane_of(target.bytes);
  const bool fits = field.items.bytes <= target.bytes;
  if (fits) {
    const Decoding decoding = !gray ? Decoding::plain : offset ? Decoding::offset : Decoding::gray;
    steps.add(extract_of(field, target.bytes, conversion),
              extracting(steps, field, target.bytes, decoding), field.items, target);
  } else {
    pick(steps, field, gray, target);
  }
  if (offset && !(gray && fits)) { // decoding distributes over XOR, so `invert` can follow it
    steps.add(Widen{gray ? simdgray_from_gray(invert) : invert, bias}, {lane, lane}, target,
              target);
  }
}

BitField alone_in_lanes(Builder &steps, const BitField &field, unsigned lane_bytes) {
  const Operand lanes = steps.scratch(field.items.each, lane_bytes);
  extract(steps, field, {}, lanes);
  return BitField::whole(lanes).part(0, field.width);
}

Operand resized(Builder &steps, const Operand &values, bool is_signed, unsigned lane_bytes) {
  if (values.bytes == lane_bytes) {
    return values;
  }
  const bool extends = is_signed && values.bytes < lane_bytes;
  const std::uint64_t sign = extends ? std::uint64_t{1} << (8 * values.bytes - 1) : 0;
  const Operand target = steps.scratch(values.each, lane_bytes);
  resize(steps, values, {.invert = sign, .bias = sign}, target);
  return target;
}

Operand turned_back(Builder &steps, const Operand &values, const Coding &coding) {
  const Operand readings = steps.scratch(values.each, values.bytes);
  const std::uint64_t rotation = coding.home != 0 ? coding.span + 1 - coding.home : 0;
  steps.add(Wrap{coding.least, coding.span, rotation, 0, coding.least}, {lane_of(values.bytes)},
            values, readings);
  return readings;
}

void decode(Builder &steps, const BitField &field, const Coding &coding, const Operand &target,
            const StatusCheck *check) {
  const unsigned size = target.bytes;
  const unsigned least = lane_bytes_for(field.width);
  // Narrow lanes decode faster, but do not always gain enough to pay for widening them afterwards.
  const bool as_values = size > least && (coding.wrap || !coding.gray ||
                                          (size == 2 * least && field.items.bytes > least));
  const unsigned lane = as_values || size == field.items.bytes ? size : least;
  const bool at_once = lane == size && !coding.wrap;
  const Operand indices = at_once ? target : steps.scratch(target.each, lane);
  const std::uint64_t bias = at_once ? coding.bias : 0;
  extract_and_check(steps, field, {coding.gray, coding.invert, bias}, indices, check);
  check_range(steps, indices, coding, bias);
  if (coding.wrap) {
    steps.add(Wrap{coding.lowest, coding.span, coding.home, coding.least, coding.bias},
              {lane_of(lane)}, indices, lane == size ? target : indices);
  }
  if (lane != size) {
    resize(steps, indices, {.bias = coding.wrap ? 0 : coding.bias}, target);
  }
}

void track(Builder &steps, const BitField &field, const Coding &coding, const Tracking &tracking,
           Operand out, const StatusCheck *check) {
  // A lane must hold the sum of eight moves, with its sign. Forward moves are up to twice as long.
  const unsigned spare_bits = coding.forward ? 4 : 3;
  const unsigned lane = lane_bytes_for(std::min(field.width + spare_bits, 64U));
  if (tracking.channels > 1) {
    steps.scratch(out.each, lane); // for the moves, and for the scan before the first
    steps.writes_past();
  }
  const Operand indices = steps.scratch(out.each, lane);
  extract_and_check(steps, field, {coding.gray, coding.invert}, indices, check);
  BitmapId held = check_range(steps, indices, coding, 0);
  for (const BitmapId bitmap :
       {tracking.also_held, steps.faults(Fault::status), steps.faults(Fault::parity)}) {
    held = steps.either(out.each, held, bitmap);
  }
  steps.mark(Fault::jump, out.each, [&](BitmapId jumps) {
    const Wiring wiring{
        .each = out.each, .in = {indices}, .out = {out}, .bitmaps_in = {held}, .bitmap_out = jumps};
    tracking.channels > 1
        ? steps.add(UnwrapChannels{coding, tracking.max_step, tracking.memory, tracking.channels},
                    {lane_of(lane)}, wiring)
        : steps.add(Unwrap{coding, tracking.tracker}, {lane_of(lane)}, wiring);
  });
  steps.plan.carries_state = true;
}

} // namespace simdgray::plan
