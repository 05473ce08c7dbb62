#include "fields.hpp"

#include "kernels/scalar.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

// How a field comes into lanes.
struct Feed {
  unsigned lane_bytes;
  Reach reach;
  Items items;
  unsigned shift; // of the field in its lane
};

// The narrowest lanes that hold the field and can be filled from items this far apart.
Feed feed_for(const Field &field, unsigned least_bytes) {
  const unsigned stride = field.stride;
  const bool swap = field.big_endian != host_is_big_endian;
  const auto items = [&](unsigned inset) { return Items{Byte(stride), Byte(inset), swap}; };
  const Feed whole{stride, swap && stride > 1 ? Reach::swapped : Reach::dense, items(0), field.low};
  if (stride == least_bytes) {
    return whole;
  }
  const unsigned lowest = field.low / 8;
  const unsigned highest = (field.low + field.width - 1) / 8;
  const unsigned lane =
      bytes_of(lane_of(std::max({highest - lowest + 1, (stride + 1) / 2, least_bytes})));
  // Shifting and narrowing whole items beats a gather, unless they have to be swapped too.
  const bool fills_lanes = stride == lane || (stride == 2 * lane && lane < 8);
  if (fills_lanes && swap && lowest == highest) { // a single byte has no order
    return {stride, Reach::dense, items(0), 8 * (stride - 1 - lowest) + field.low % 8};
  }
  if (fills_lanes && (stride == lane || !swap)) {
    return whole;
  }
  const unsigned first = field.big_endian ? stride - 1 - highest : lowest;
  const unsigned inset = stride < lane ? 0 : std::min(first, stride - lane);
  return {lane, stride < lane ? Reach::close : Reach::far, items(inset),
          field.low - 8 * (field.big_endian ? stride - inset - lane : inset)};
}

// The same for a step that is about to be added.
Feed feed_step(Builder &steps, const Field &field, unsigned least_bytes = 1) {
  const Feed feed = feed_for(field, least_bytes);
  if (feed.reach >= Reach::close && field.stride != 2 * feed.lane_bytes) {
    steps.reads_past(field.place);
  }
  return feed;
}

// The part of a word from the lowest to the highest bit of a mask, which is not 0.
Field covering(const Field &word, std::uint64_t mask) {
  const auto low = static_cast<unsigned>(std::countr_zero(mask));
  return word.part(low, static_cast<unsigned>(std::bit_width(mask)) - low);
}

Shift shift_of(Reach reach, unsigned shift) {
  return reach == Reach::dense && shift == 0 ? Shift::unshifted : Shift::shifted;
}

void add_extract(Builder &steps, const Field &field, const Feed &feed, const Conversion &conversion,
                 const Target &target) {
  const auto [gray, invert, bias] = conversion;
  const bool offset = invert != 0 || bias != 0;
  const Narrowing narrowing = feed.lane_bytes == target.value_bytes       ? Narrowing::none
                              : feed.lane_bytes == 2 * target.value_bytes ? Narrowing::half
                                                                          : Narrowing::quarter;
  const Shift shift =
      narrowing == Narrowing::none ? shift_of(feed.reach, feed.shift) : Shift::shifted;
  const Decoding decoding = !gray ? Decoding::plain : offset ? Decoding::offset : Decoding::gray;
  const Lane lane = lane_of(target.value_bytes);
  steps.add(Extract{feed.items, Byte(feed.shift), low_bits(field.width), invert, bias},
            {lane, feed.reach, narrowing, shift, decoding}, field.place, target.place);
  if (offset && !gray) {
    steps.add(Widen{invert, bias}, {lane, lane}, target.place, target.place);
  }
}

// One step does both for the usual layout, whose whole item fits a lane.
void extract_and_check(Builder &steps, const Field &field, const Conversion &conversion,
                       const Target &target, const StatusCheck *check) {
  if (check != nullptr && conversion.gray && conversion.invert == 0 && conversion.bias == 0 &&
      field.stride <= target.value_bytes && (check->ok == 0 || std::has_single_bit(check->mask))) {
    const Feed feed = feed_step(steps, check->word, target.value_bytes);
    const unsigned shift = feed.shift + field.low - check->word.low;
    steps.mark(Fault::status, [&](MarkRow failed) {
      steps.add(ExtractChecked{feed.items, Byte(shift), low_bits(field.width),
                               check->mask << feed.shift, check->ok != 0, failed},
                {lane_of(target.value_bytes), feed.reach, shift_of(feed.reach, shift)}, field.place,
                target.place);
    });
    return;
  }
  if (check != nullptr) {
    check_status(steps, *check);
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
    test(steps, Field::lanes(indices.place, indices.value_bytes, 8 * indices.value_bytes),
         {UINT64_MAX, coding.lowest - bias, coding.span}, failed);
  });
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

// ---- Words --------------------------------------------------------------------------------------

Field pick(Builder &steps, Place records, std::uint32_t offset, unsigned bytes, bool big_endian) {
  const unsigned lane = bytes_of(lane_of(bytes));
  const Place words = steps.strip(lane);
  steps.add(Pick{steps.plan.record_bits / 8, offset}, {bytes}, records, words);
  return {words, big_endian, lane, big_endian ? 8 * (lane - bytes) : 0, 8 * bytes};
}

Place mirror(Builder &steps, Place items, unsigned item_bits, Place out) {
  steps.add(Mirror{item_bits}, {}, items, out);
  if (item_bits % 8 != 0) {
    steps.reads_past(items, 64 + 1);
  }
  return out;
}

// ---- Checks -------------------------------------------------------------------------------------

void test(Builder &steps, const Field &field, const Interval &sound, MarkRow failed) {
  const Feed feed = feed_step(steps, field);
  steps.add(Test{feed.items, shifted(sound, feed.shift), failed},
            {lane_of(feed.lane_bytes), feed.reach}, field.place);
}

void check_status(Builder &steps, const StatusCheck &check) {
  const int low = std::countr_zero(check.mask);
  steps.mark(Fault::status, [&](MarkRow failed) {
    test(steps, covering(check.word, check.mask), {check.mask >> low, check.ok >> low, 0}, failed);
  });
}

void check_parity(Builder &steps, const Field &word, std::uint64_t mask, bool odd) {
  Feed feed = feed_step(steps, covering(word, mask));
  mask = mask >> std::countr_zero(mask) << feed.shift;
  if (feed.reach == Reach::swapped) { // parity does not mind the order
    feed.reach = Reach::dense;
    mask = byte_swapped(mask) >> (64 - 8 * feed.lane_bytes);
  }
  steps.mark(Fault::parity, [&](MarkRow failed) {
    steps.add(Parity{feed.items, mask, odd, failed}, {lane_of(feed.lane_bytes), feed.reach},
              word.place);
  });
}

// ---- Values -------------------------------------------------------------------------------------

void extract(Builder &steps, Field field, const Conversion &conversion, const Target &target) {
  Feed feed = feed_step(steps, field, target.value_bytes);
  const unsigned narrowest_at_once = feed.lane_bytes >> (feed.reach == Reach::dense ? 2 : 1);
  if (narrowest_at_once > target.value_bytes) [[unlikely]] {
    const Target between{steps.strip(narrowest_at_once), narrowest_at_once};
    add_extract(steps, field, feed, {}, between);
    field = Field::lanes(between.place, between.value_bytes, field.width);
    feed = feed_for(field, between.value_bytes);
  }
  add_extract(steps, field, feed, conversion, target);
}

void resize(Builder &steps, const Target &items, const Conversion &conversion,
            const Target &target) {
  if (items.value_bytes > target.value_bytes) {
    extract(steps, Field::lanes(items.place, items.value_bytes, 8 * target.value_bytes), conversion,
            target);
  } else {
    steps.add(Widen{conversion.invert, conversion.bias},
              {lane_of(target.value_bytes), lane_of(items.value_bytes)}, items.place, target.place);
  }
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
              indices.place, lane == size ? target.place : indices.place);
  }
  if (lane != size) {
    resize(steps, indices, {.bias = coding.wrap ? 0 : coding.bias}, target);
  }
}

void track(Builder &steps, const Field &field, const Coding &coding, const Tracking &tracking,
           Place out, const StatusCheck *check) {
  constexpr unsigned spare_bits = 3; // see unwrap.hpp
  const unsigned lane = lane_bytes_for(std::min(field.width + spare_bits, 64U));
  const Target indices{steps.strip(lane), lane};
  extract_and_check(steps, field, {coding.gray, coding.invert}, indices, check);
  MarkRow held = check_range(steps, indices, coding, 0);
  held = steps.either(held, tracking.also_held);
  held = steps.either(held, steps.faults(Fault::status));
  held = steps.either(held, steps.faults(Fault::parity));
  steps.mark(Fault::jump, [&](MarkRow jumps) {
    steps.add(Unwrap{coding, tracking.tracker, held, jumps}, {lane_of(lane)}, indices.place, out);
  });
  steps.plan.carries_state = true;
}

} // namespace simdgray::plan
