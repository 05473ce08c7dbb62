#include "planner.hpp"

#include "kernels/scalar.hpp"

#include <algorithm>

namespace simdgray::api {
namespace {

using kernels::first_row;
using kernels::Reach;

// For 1, 2, 4 and 8.
unsigned log2_of(unsigned size) { return size / 2 - size / 8; }
unsigned variant(Reach reach) { return static_cast<unsigned>(reach); }

// The part of a word from the lowest to the highest bit of a mask, which is not 0.
Field covering(const Field &word, std::uint64_t mask) {
  const auto low = static_cast<unsigned>(std::countr_zero(mask));
  return word.part(low, static_cast<unsigned>(std::bit_width(mask)) - low);
}

} // namespace

// ---- Steps and their memory ---------------------------------------------------------------------

Step &Planner::add_kernel(unsigned row, unsigned lane, Place in, Place out) {
  ++plan_.step_count;
  Step &step = last();
  step.kernel = static_cast<std::uint16_t>(kernels::lane_widths * row + log2_of(lane));
  step.in = in;
  step.out = out;
  step.marks = step.faults = step.shift = 0;
  step.swap = step.delivers = false;
  step.before_keep = before_keep_;
  step.column = column_;
  step.value_bytes = value_bytes_;
  step.offset = 0;
  step.invert = step.bias = 0;
  return step;
}

// The narrowest lanes that hold the field and can be filled from items this far apart.
Planner::Feed Planner::feed_for(const Field &field, unsigned least_lane) {
  const bool swap = field.big_endian != host_is_big_endian && field.stride > 1;
  const Feed whole{field.stride, swap ? Reach::swapped : Reach::dense, 0, field.low};
  if (field.stride == least_lane) {
    return whole;
  }
  const unsigned lowest = field.low / 8;
  const unsigned highest = (field.low + field.width - 1) / 8;
  const unsigned lane =
      lane_for(8 * std::max(std::max(highest - lowest + 1, (field.stride + 1) / 2), least_lane));
  if (field.stride == lane || (field.stride == 2 * lane && lane < 8 && (!swap || lane == 1))) {
    return whole; // shifting and narrowing those beats a gather
  }
  const unsigned first = field.big_endian ? field.stride - 1 - highest : lowest;
  const unsigned offset = field.stride < lane ? 0 : std::min(first, field.stride - lane);
  return {lane, field.stride < lane ? Reach::close : Reach::far, offset,
          field.low - 8 * (field.big_endian ? field.stride - offset - lane : offset)};
}

Step &Planner::add_fed(unsigned row, unsigned lane, const Field &field, const Feed &feed,
                       Place out) {
  Step &step = add_kernel(row, lane, field.place, out);
  step.shift = static_cast<Byte>(feed.shift);
  step.swap = field.big_endian != host_is_big_endian;
  step.inset = static_cast<Byte>(feed.inset);
  step.stride = field.stride;
  if (field.place == Place::records && feed.reach > Reach::swapped &&
      field.stride != 2 * feed.lane) {
    reads_past_groups(64);
  }
  return step;
}

void Planner::reads_past_groups(unsigned bytes) {
  plan_.overhang = std::max(plan_.overhang, bytes);
}

Place Planner::strip(Use use, unsigned item_bytes) {
  Place &place = strips_[static_cast<unsigned>(use)];
  if (place == Place::records) {
    place = static_cast<Place>(static_cast<unsigned>(Place::first_strip) + plan_.strips++);
  }
  plan_.strip_item_log2 =
      std::max(plan_.strip_item_log2, static_cast<Byte>(std::bit_width(item_bytes - 1)));
  return place;
}

MarkRow Planner::row_towards(MarkRow &total) {
  MarkRow &row = total == 0 ? total : spare_row_;
  return row = row != 0 ? row : ++plan_.mark_rows;
}

void Planner::merge(MarkRow total, MarkRow row, bool replace) {
  if (row != total) {
    Step &step = add<Stage::merge_marks>(1, 0, Place::records, Place::records);
    step.marks = total;
    step.faults = row;
    step.mask = replace ? 0 : UINT64_MAX;
  }
}

void Planner::begin_column(std::size_t number, unsigned value_bytes) {
  column_ = static_cast<Byte>(number);
  value_bytes_ = static_cast<Byte>(value_bytes);
  plan_.value_bytes = std::max(plan_.value_bytes, value_bytes_);
}

// ---- Words --------------------------------------------------------------------------------------

Field Planner::pick(std::uint32_t offset, unsigned bytes, bool big_endian, Use use) {
  const unsigned lane = lane_for(8 * bytes);
  Step &step = add<Stage::pick>(1, bytes - 1, Place::records, strip(use, lane));
  step.offset = offset;
  step.stride = plan_.record_bits / 8;
  return {step.out, big_endian, lane, big_endian ? 8 * (lane - bytes) : 0, 8 * bytes};
}

Place Planner::mirror(Place in, std::uint64_t item_bits, Place out) {
  add<Stage::mirror>(1, 0, in, out).stride = item_bits;
  if (in == Place::records && item_bits % 8 != 0) {
    reads_past_groups(64 + 1);
  }
  return out;
}

Field Planner::word(std::uint32_t offset, unsigned bytes, bool big_endian, bool reversed_bits) {
  const auto stride = static_cast<unsigned>(plan_.record_bits / 8);
  Field whole = stride > kernels::widest_gathered
                    ? pick(offset, bytes, big_endian, Use::word)
                    : Field{Place::records, big_endian, stride,
                            8 * (big_endian ? stride - offset - bytes : offset), 8 * bytes};
  if (reversed_bits) [[unlikely]] {
    whole.place =
        mirror(whole.place, std::uint64_t{8} * whole.stride, strip(Use::mirrored, whole.stride));
  }
  return whole;
}

// ---- Checks -------------------------------------------------------------------------------------

void Planner::test(const Field &field, const Interval &sound, MarkRow &total) {
  const Feed feed = feed_for(field, 1);
  Step &step =
      add_fed(first_row(Stage::test) + variant(feed.reach), feed.lane, field, feed, field.place);
  step.test = shifted(sound, feed.shift);
  step.marks = row_towards(total);
  merge(total, step.marks);
}

void Planner::check_status(const StatusCheck &check) {
  const int low = std::countr_zero(check.mask);
  test(covering(check.word, check.mask), {check.mask >> low, check.ok >> low, 0},
       faults(Fault::status));
}

void Planner::check_parity(const Field &word, std::uint64_t mask, bool odd) {
  const Field field = covering(word, mask);
  const Feed feed = feed_for(field, 1);
  const bool swapped = feed.reach == Reach::swapped;
  Step &step = add_fed(first_row(Stage::parity) + variant(swapped ? Reach::dense : feed.reach),
                       feed.lane, field, feed, field.place);
  mask = mask >> std::countr_zero(mask) << feed.shift;
  step.test = {swapped ? kernels::byte_swapped(mask) >> (64 - 8 * feed.lane) : mask, odd ? 1U : 0U,
               0};
  step.marks = row_towards(faults(Fault::parity));
  merge(faults(Fault::parity), step.marks);
}

// Returns the row of this column's own marks, if it can have any.
MarkRow Planner::check_range(Place indices, unsigned lane, const Coding &coding,
                             std::uint64_t bias) {
  if (coding.lowest == 0) {
    return 0;
  }
  const bool is_first = faults(Fault::range) == 0;
  test(Field::lanes(indices, lane, 8 * lane), {UINT64_MAX, coding.lowest - bias, coding.span},
       faults(Fault::range));
  return is_first ? faults(Fault::range) : spare_row_;
}

// ---- Columns ------------------------------------------------------------------------------------

void Planner::extract(Field field, unsigned lane, bool gray, std::uint64_t invert,
                      std::uint64_t bias, Place out, const StatusCheck *check) {
  const unsigned row = !gray                  ? first_row(Stage::extract_plain)
                       : (invert | bias) != 0 ? first_row(Stage::extract_offset)
                                              : first_row(Stage::extract_gray);
  if (check != nullptr && row == first_row(Stage::extract_gray) && field.stride <= lane &&
      (check->ok == 0 || (check->mask & (check->mask - 1)) == 0)) {
    const Feed feed = feed_for(check->word, lane); // the whole item fits
    const unsigned shift = feed.shift + field.low - check->word.low;
    const bool bare = feed.reach == Reach::dense && shift == 0;
    Step &step =
        add_fed(first_row(Stage::extract_checked) + (bare ? kernels::bare : variant(feed.reach)),
                lane, field, feed, out);
    step.shift = static_cast<Byte>(shift);
    step.mask = low_bits(field.width);
    step.test = shifted({check->mask, check->ok, 0}, feed.shift);
    step.marks = row_towards(faults(Fault::status));
    return;
  }
  if (check != nullptr) {
    check_status(*check);
  }

  Feed feed = feed_for(field, lane);
  const unsigned between = feed.reach == Reach::dense ? feed.lane / 4 : feed.lane / 2;
  const auto way_to = [&](unsigned to) {
    return feed.lane == 4 * to                             ? kernels::narrowed_twice
           : feed.lane == 2 * to                           ? kernels::narrowed + variant(feed.reach)
           : feed.reach == Reach::dense && feed.shift == 0 ? kernels::bare
                                                           : variant(feed.reach);
  };
  if (between > lane) [[unlikely]] {
    const Place narrower = strip(Use::narrowing, between);
    add_fed(first_row(Stage::extract_plain) + way_to(between), between, field, feed, narrower)
        .mask = low_bits(field.width);
    field = Field::lanes(narrower, between, field.width);
    feed = {between, Reach::dense, 0, 0};
  }
  Step &step = add_fed(row + way_to(lane), lane, field, feed, out);
  step.mask = low_bits(field.width);
  step.invert = invert;
  step.bias = bias;
  if (!gray && (invert | bias) != 0) {
    widen(out, lane, lane, invert, bias, out);
  }
}

void Planner::widen(Place in, unsigned from, unsigned to, std::uint64_t invert, std::uint64_t bias,
                    Place out) {
  Step &step = add<Stage::widen>(to, log2_of(from), in, out);
  step.invert = invert;
  step.bias = bias;
}

void Planner::resize(Place in, unsigned from, unsigned to, std::uint64_t invert, std::uint64_t bias,
                     Place out) {
  if (from > to) {
    extract(Field::lanes(in, from, 8 * to), to, false, invert, bias, out);
  } else {
    widen(in, from, to, invert, bias, out);
  }
}

void Planner::decode(const Field &field, const Coding &coding, const StatusCheck *check) {
  const unsigned size = value_bytes_;
  const unsigned least = lane_for(field.width);
  // Narrow lanes decode faster, but not always by enough to pay for widening them again.
  const bool as_values =
      size > least && (coding.wrap || !coding.gray || (size == 2 * least && field.stride > least));
  const unsigned lane = as_values || size == field.stride ? size : least;
  const bool at_once = lane == size && !coding.wrap;
  const Place indices = at_once ? Place::column : strip(Use::index, lane);
  const std::uint64_t bias = at_once ? coding.bias : 0;
  extract(field, lane, coding.gray, coding.invert, bias, indices, check);
  check_range(indices, lane, coding, bias);
  if (coding.wrap) {
    Step &step = add<Stage::wrap>(lane, 0, indices, lane == size ? Place::column : indices);
    step.test = {UINT64_MAX, coding.lowest, coding.span};
    step.rotation = coding.home;
    step.bias = coding.bias;
  }
  if (lane != size) {
    resize(indices, lane, size, 0, coding.wrap ? 0 : coding.bias, Place::column);
  }
  last().delivers = true;
}

void Planner::track(const Field &field, const Coding &coding, const StatusCheck *check) {
  constexpr unsigned spare_bits = 3; // see unwrap.hpp
  const unsigned lane = lane_for(std::min(field.width + spare_bits, 64U));
  const Place indices = strip(Use::index, lane);
  extract(field, lane, coding.gray, coding.invert, 0, indices, check);
  MarkRow held = check_range(indices, lane, coding, 0);
  for (const MarkRow row : {faults(Fault::status), faults(Fault::parity)}) {
    if (row != 0 && held != 0) {
      held_row_ = held_row_ != 0 ? held_row_ : ++plan_.mark_rows;
      merge(held_row_, held, true);
      merge(held = held_row_, row);
    }
    held = held != 0 ? held : row;
  }
  Step &step = add<Stage::unwrap>(lane, 0, indices, Place::column);
  step.coding = &coding;
  step.faults = held;
  step.marks = row_towards(faults(Fault::jump));
  step.delivers = true;
  merge(faults(Fault::jump), step.marks);
}

// The words of records that no lane holds are taken to a strip and back.
void Planner::encode(const simdgray_layout &layout, unsigned word_bytes, const Coding &coding,
                     bool signed_values) {
  const auto stride = static_cast<unsigned>(plan_.record_bits / 8);
  const bool big_endian = (layout.flags & SIMDGRAY_BIG_ENDIAN) != 0;
  const bool reversed = (layout.flags & SIMDGRAY_REVERSED_BITS) != 0;
  const bool picked = stride > 8;
  const unsigned lane = lane_for(8 * (picked ? word_bytes : stride));
  const unsigned offset = picked ? 0 : layout.word_offset;
  plan_.encodes = true;

  const Place unmirrored =
      picked ? pick(layout.word_offset, word_bytes, big_endian, Use::word).place : Place::records;
  const unsigned item_bytes = picked ? lane : stride;
  const Place words =
      reversed ? mirror(unmirrored, std::uint64_t{8} * item_bytes, strip(Use::mirrored, lane))
               : unmirrored;
  if (words == Place::records && item_bytes != lane) {
    reads_past_groups(64);
  }

  const Interval sound{UINT64_MAX, coding.wrap ? 0 : coding.lowest - coding.bias, coding.span};
  const bool at_once = value_bytes_ == lane && !coding.wrap;
  Place values = Place::column;
  if (!at_once) {
    test(Field::lanes(values, value_bytes_, 8U * value_bytes_), sound, faults(Fault::range));
  }
  if (value_bytes_ != lane) {
    const std::uint64_t sign =
        signed_values && value_bytes_ < lane ? 1U << (8 * value_bytes_ - 1) : 0;
    values = strip(Use::index, lane);
    resize(Place::column, value_bytes_, lane, sign, sign, values);
  }
  if (coding.wrap) {
    Step &step = add<Stage::wrap>(lane, 0, values, strip(Use::index, lane));
    step.test = sound;
    step.rotation = coding.home != 0 ? coding.span + 1 - coding.home : 0;
    values = step.out;
  }

  const unsigned way =
      (item_bytes != lane ? 2U : 0U) + (lane > 1 && big_endian != host_is_big_endian ? 1U : 0U);
  Step &step = at_once ? add<Stage::insert>(lane, way, values, words)
                       : add<Stage::insert_unmarked>(lane, way, values, words);
  step.stride = item_bytes;
  step.shift =
      static_cast<Byte>(layout.shift + 8 * (big_endian ? lane - offset - word_bytes : offset));
  step.mask = low_bits(layout.bits);
  step.invert = coding.invert;
  step.bias = coding.wrap ? coding.lowest : coding.bias;
  step.test = sound;
  step.marks = at_once ? row_towards(faults(Fault::range)) : faults(Fault::range);

  if (reversed) {
    mirror(words, std::uint64_t{8} * item_bytes, unmirrored);
  }
  if (picked) {
    Step &back = add<Stage::put>(1, word_bytes - 1, unmirrored, Place::records);
    back.stride = stride;
    back.test.low = layout.word_offset;
  }
}

} // namespace simdgray::api
