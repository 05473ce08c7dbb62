// Plans the loads of a schema's words, and remembers each, so that later fields reuse it.
#include "words.hpp"

#include "frames.hpp"

#include <numeric>

namespace simdgray::plan {
namespace {

unsigned width_of(Bits bits) { return static_cast<unsigned>(bits.size()); }

} // namespace

Words::Words(Builder &steps, const schema::Schema &schema)
    : steps_(steps), schema_(schema), map_(schema), loaded_(map_.words().size()) {
  if (!map_) {
    return;
  }
  header_offsets = Array<std::uint16_t>(map_.words().size() - map_.record_words());
  for (std::size_t i = 0; i < header_offsets.size(); ++i) {
    const Word &word = map_.words()[map_.record_words() + i];
    header_offsets[i] =
        static_cast<std::uint16_t>(load_for(in_head(word), header_word_bytes).offset);
  }
}

// ---- Words --------------------------------------------------------------------------------------

BitField Words::in_head(const Word &word) const {
  const unsigned size = schema_.head_bytes();
  return {{Place::none, Each::record, size},
          schema_.big_endian,
          0,
          size,
          8 * (word.first_byte - first_header_byte),
          8 * (word.end_byte - word.first_byte)};
}

BitField Words::repeated(const BitField &of_headers, const Scope &scope) {
  const unsigned lane = lane_bytes_for(of_headers.width);
  BitField field =
      of_headers.items.bytes == lane ? of_headers : alone_in_lanes(steps_, of_headers, lane);
  const Operand items = std::exchange(field.items, steps_.scratch(scope.each, lane));
  repeat(steps_, items, scope.kept, field.items);
  return field;
}

BitField Words::unframe_header(unsigned low, unsigned width) {
  const unsigned start = schema_.big_endian ? 8 * schema_.head_bytes() - low - width : low;
  return unframe(steps_, schema_, Each::header, {start, 0, Byte(width), {}},
                 lane_bytes_for(start % 8 + width));
}

BitField Words::fetch_from_header(const Word &word, const Scope &scope) {
  const BitField head = in_head(word);
  if (scope.each != Each::header && counts_headers()) {
    return repeated(*copy_of(word, {Each::header}).field, scope);
  }
  if (has_whole_frames()) {
    return unframe_header(head.low, head.width);
  }
  const Operand buffer = steps_.scratch(scope.each, header_word_bytes);
  const auto number = static_cast<std::uint16_t>(number_of(word) - map_.record_words());
  steps_.add(HeaderWord{header_offsets[number], number}, {scope.selection()},
             Wiring{.each = scope.each == Each::header ? Each::header : Each::record,
                    .out = {buffer},
                    .bitmaps_in = {scope.kept}});
  const BitField field{
      buffer,    head.big_endian, 0, header_word_bytes, load_for(head, header_word_bytes).shift,
      head.width};
  return schema_.reversed_bits ? mirrored(steps_, field) : field;
}

BitField Words::fetch_from_records(const Word &word) {
  const unsigned low = 8 * word.first_byte;
  const unsigned width = std::min(8 * word.end_byte, schema_.record_bits) - low;
  if (schema_.is_packed()) {
    return unpack(low, width);
  }
  const unsigned size = schema_.record_bytes();
  if (has_whole_frames() && (size <= 4 || size == 8)) {
    return unframe(steps_, schema_, Each::record,
                   {first_record_bit(), Byte(width), Byte(width), {}}, lane_bytes_for(width));
  }
  if (has_whole_frames() && !copied_records_) {
    copied_records_ = join_records(steps_, schema_);
  }
  const Operand records = copied_records_.value_or(Operand{Place::records, Each::record, size});
  const BitField field{records, schema_.big_endian, 0, size, low, width};
  // Loading from a long record is slow, so a word that serves several steps is copied out once.
  const bool is_shared =
      schema_.reversed_bits || (word.has_wide_field && word.fields > 1 && width <= dword_bits);
  const BitField items =
      size > 8 && is_shared ? in_lanes(steps_, field, lane_bytes_for(field)) : field;
  return schema_.reversed_bits ? mirrored(steps_, items) : items;
}

BitField Words::unpack(unsigned low, unsigned width) {
  const unsigned bits = schema_.record_bits;
  PackedField field{schema_.big_endian ? bits - low - width : low, std::uint16_t(bits), Byte(width),
                    schema_.big_endian};
  const unsigned skipped = width == bits ? 8 - std::gcd(bits, 8U) : 7;
  // The lanes must be wide enough that the records for one window of them lie within two windows of
  // input, with some bytes to spare for rounding.
  const unsigned apart = std::min(64U, (4 * bits + 6) / 7);
  // A short record gets a slice even if it lies in three bytes, unless its frame would leave half
  // of the slices empty.
  const bool gets_slice = bits < slice_bits && (!has_whole_frames() || steps_.plan.unit > 8);
  const unsigned lane =
      lane_bytes_for(gets_slice ? slice_bits : std::max({width + skipped, apart, slice_bits}));
  if (has_whole_frames()) {
    field.start += first_record_bit();
    return unframe(steps_, schema_, Each::record, field, lane);
  }
  const Operand lanes = steps_.scratch(Each::record, lane);
  const Operand records{Place::records, Each::record, schema_.record_bytes()};
  if (bits > 8 * window_bytes) {
    steps_.add(Unpack{field, schema_.reversed_bits}, {Lane::u64, Length::long_records, Code::plain},
               records, lanes);
  } else {
    if (schema_.reversed_bits && !copied_records_) {
      copied_records_ = steps_.scratch(Each::record, records.bytes);
      steps_.add(Mirror{bits}, {}, records, *copied_records_);
    }
    steps_.add(Unpack{field, false}, {lane_of(lanes.bytes), Length::short_records, Code::plain},
               copied_records_.value_or(records), lanes);
    steps_.reads_past(Place::records, 2 * 64 + window_bytes + 1);
  }
  return BitField::whole(lanes).part(0, width);
}

const BitField &Words::lanes_of(const Word &word) {
  std::optional<BitField> &lanes = loaded_[number_of(word)].lanes;
  if (!lanes) {
    const BitField &field = *copy_of(word, {}).field;
    lanes = in_lanes(steps_, field, lane_bytes_for(field));
  }
  return *lanes;
}

BitField Words::kept_of(const BitField &lanes, const Scope &rows) {
  const Operand kept = steps_.scratch(Each::row, lanes.items.bytes);
  steps_.add(Compact{}, {lane_of(kept.bytes), 1},
             Wiring{.in = {lanes.items}, .out = {kept}, .bitmaps_in = {rows.kept}});
  return BitField::whole(kept).part(lanes.low, lanes.width);
}

Words::Copy &Words::copy_of(const Word &word, const Scope &scope) {
  Copy &copy = loaded_[number_of(word)].copies[static_cast<unsigned>(scope.each)];
  if (copy.sources != scope.sources.place) {
    copy = {{}, scope.sources.place, {}};
  }
  if (copy.field) {
    return copy;
  }
  BitField field{};
  if (scope.each == Each::source) {
    const BitField &from = *copy_of(word, {}).field;
    const unsigned lane = lane_bytes_for(from);
    const auto [offset, shift] = load_for(from, lane);
    field = {steps_.scratch(Each::source, lane), from.big_endian, 0, lane, shift, from.width};
    steps_.add(
        TakeSources{offset}, {lane_of(lane)},
        Wiring{.each = Each::source, .in = {from.items, scope.sources}, .out = {field.items}});
    steps_.reads_past(from.items.place, from.items.bytes < lane ? lane : 0);
  } else if (word.is_of_header()) {
    field = fetch_from_header(word, scope);
  } else if (scope.each == Each::row) {
    field = kept_of(lanes_of(word), scope);
  } else {
    field = fetch_from_records(word);
  }
  copy.field = field;
  return copy;
}

// Whether records are dropped from the whole word, rather than from each of its slices. Slices are
// faster than a word in 8-byte lanes, or one that must first be copied from a long record. But a
// wide field needs that copy anyway.
bool Words::is_dropped_whole(const Word &word) const {
  return schema_.record_bytes() <= 4 || schema_.is_packed() || word.is_of_header() ||
         word.has_wide_field;
}

// Slices pay if several fields share their gather, and the items have more than 4 bytes.
bool Words::is_sliced(const Word &word, const Scope &scope) {
  if (scope.each == Each::row && !is_dropped_whole(word)) {
    return true;
  }
  return scope.each != Each::source && map_.narrow_fields > 1 &&
         copy_of(word, scope).field->items.bytes > 2 * sizeof(Slice);
}

BitField Words::slice_of(const Word &word, unsigned number, const Scope &scope) {
  const bool is_dropped_alone = scope.each == Each::row && !is_dropped_whole(word);
  const BitField &whole = *copy_of(word, is_dropped_alone ? Scope() : scope).field;
  std::optional<BitField> &slice =
      loaded_[number_of(word)].copies[static_cast<unsigned>(scope.each)].slices[number];
  const unsigned low = number * slice_bits;
  if (!slice) {
    slice = is_dropped_alone
                ? kept_of(slice_of(word, number, {}), scope)
                : in_lanes(steps_, whole.part(low, std::min(slice_bits, whole.width - low)),
                           sizeof(Slice));
  }
  return *slice;
}

// ---- Bits ---------------------------------------------------------------------------------------

std::optional<BitField> Words::in_one_slice(const Word &word, Bits run, const Scope &scope) {
  const unsigned low = word.position_of(run.back());
  if (low % slice_bits + run.size() > slice_bits) {
    return std::nullopt;
  }
  return slice_of(word, low / slice_bits, scope).part(low % slice_bits, width_of(run));
}

std::optional<BitField> Words::find(Bits bits, const Scope &scope) {
  if (are_repeated(bits, scope)) {
    return repeated(locate(bits, {Each::header}), scope);
  }
  if (scope.each == Each::header && has_whole_frames() &&
      schema::run_width(bits, 64 - bits.back() % 8) == bits.size()) {
    return unframe_header(bits.back() - schema::first_header_bit, width_of(bits));
  }
  const Word *const word = map_.word_with(bits);
  if (word == nullptr) {
    return std::nullopt;
  }
  return bits.size() <= slice_bits && is_sliced(*word, scope)
             ? in_one_slice(*word, bits, scope)
             : copy_of(*word, scope).field->part(word->position_of(bits.back()), width_of(bits));
}

BitField Words::locate(Bits bits, const Scope &scope) {
  const std::optional<BitField> found = find(bits, scope);
  return found ? *found : assemble(steps_, in_slices(bits, scope));
}

BitField Words::locate_for_testing(Bits bits) {
  const Word *const word = map_.word_with(bits);
  if (word == nullptr || word->is_of_header()) {
    return locate(bits, {});
  }
  if (is_dropped_whole(*word)) {
    return lanes_of(*word).part(word->position_of(bits.back()), width_of(bits));
  }
  const std::optional<BitField> found = in_one_slice(*word, bits, {});
  return found ? *found : locate(bits, {});
}

std::pair<BitField, std::uint64_t> Words::locate_in_any_order(Bits bits, const Scope &scope) {
  const auto [lowest, highest] = std::ranges::minmax(bits);
  const Word &word = *map_.word_with({&highest, 1});
  std::uint64_t mask = 0;
  if (map_.word_with(bits) == nullptr && lowest / 8U >= word.first_byte) {
    for (const unsigned bit : bits) {
      mask ^= std::uint64_t{1} << word.position_of(bit);
    }
  }
  if (mask == 0) {
    return {locate(bits, scope), low_bits(bits.size())};
  }
  return {scope.each == Each::record ? lanes_of(word) : *copy_of(word, scope).field, mask};
}

ScatteredBits Words::in_slices(Bits bits, const Scope &scope) {
  ScatteredBits found{.each = scope.each, .count = width_of(bits)};
  for (std::size_t i = 0; i < bits.size(); ++i) {
    const Word &word = *map_.word_with(bits.subspan(i, 1));
    const unsigned position = word.position_of(bits[i]);
    const BitField slice = slice_of(word, position / slice_bits, scope);
    found.bits[i] = {slice.items.place, Byte(slice.low + position % slice_bits), true};
  }
  return found;
}

} // namespace simdgray::plan
