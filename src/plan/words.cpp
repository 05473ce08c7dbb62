#include "words.hpp"

#include <numeric>

namespace simdgray::plan {
namespace {

constexpr unsigned first_header_byte = schema::first_header_bit / 8;
constexpr unsigned header_word_bytes = sizeof(std::uint32_t);

unsigned record_bytes(const schema::Schema &schema) { return (schema.record_bits + 7) / 8; }
bool is_packed(const schema::Schema &schema) { return schema.record_bits % 8 != 0; }

unsigned width_of(Bits bits) { return static_cast<unsigned>(bits.size()); }

// For each byte, the end of the longest run of any statement that begins in it; else 0.
void find_run_ends(const schema::Schema &schema, std::span<std::uint16_t> ends) {
  for (const schema::Statement &each : schema.statements) {
    const bool is_for_framer = each.kind == schema::Statement::Kind::sync &&
                               schema.frame.kind != schema::Frame::Kind::none;
    for (const schema::BitList *list :
         {&each.condition.list, &each.field, &each.source_key, &each.row_key}) {
      for (Bits bits = list->view(); !bits.empty() && !is_for_framer;) {
        const unsigned width = schema::run_width(bits, 64);
        std::uint16_t &end = ends[bits[width - 1] / 8];
        end = std::max(end, static_cast<std::uint16_t>(bits.front() / 8 + 1));
        bits = bits.subspan(width);
      }
    }
  }
}

} // namespace

Words::Words(Builder &steps, const schema::Schema &schema)
    : steps_(steps), schema_(schema), words_(record_bytes(schema) + schema.frame.head_bytes()) {
  const Array<std::uint16_t> run_ends(std::size_t{2} * first_header_byte);
  if (!words_ || !run_ends) {
    return;
  }
  find_run_ends(schema, run_ends);
  if (schema.record_bits <= (is_packed(schema) ? longest_unpacked : 64)) {
    words_[word_count_++] = {.first_byte = 0, .end_byte = record_bytes(schema)};
  } else {
    form_words(run_ends, 0, record_bytes(schema));
  }
  const std::size_t of_records = word_count_;
  form_words(run_ends, first_header_byte, first_header_byte + schema.frame.head_bytes());
  header_offsets = Array<std::uint16_t>(word_count_ - of_records);
  for (std::size_t i = 0; i < header_offsets.size(); ++i) {
    Word &word = words_[of_records + i];
    word.header_number = static_cast<std::uint16_t>(i);
    header_offsets[i] =
        static_cast<std::uint16_t>(load_for(in_head(word), header_word_bytes).offset);
  }
  for (const schema::Statement &each : schema.statements) {
    const bool is_of_rows =
        each.kind != schema::Statement::Kind::keep && each.kind != schema::Statement::Kind::sync;
    note_use(each.has_source() ? each.row_key.view() : each.field.view(), true);
    note_use(each.condition.list.view(), is_of_rows && !each.has_source());
  }
}

void Words::note_use(Bits bits, bool is_of_rows) {
  if (Word *const word = !bits.empty() ? word_with(bits) : nullptr) {
    word->has_wide_field = word->has_wide_field || bits.size() > slice_bits;
    ++word->fields;
  }
  narrow_fields_ +=
      is_of_rows && !bits.empty() && bits.size() <= slice_bits && !schema::is_of_header(bits[0])
          ? 1
          : 0;
}

// A run joins the word before it if it fits, and that leaves no wider lanes for a gap. So words may
// overlap, but only a run that is too long for one is cut.
void Words::form_words(std::span<std::uint16_t> run_ends, unsigned first, unsigned end) {
  const unsigned longest = first != 0           ? header_word_bytes
                           : is_packed(schema_) ? longest_unpacked / 8
                                                : 8;
  Word *word = nullptr;
  for (unsigned byte = first; byte < end; ++byte) {
    const unsigned run_end = std::min<unsigned>(run_ends[byte], byte + longest);
    if (run_end < run_ends[byte]) {
      run_ends[run_end] = std::max(run_ends[run_end], run_ends[byte]);
    }
    if (run_end == 0) {
      continue;
    }
    const unsigned joined = word != nullptr ? run_end - word->first_byte : 0;
    if (word != nullptr && joined <= longest &&
        (byte <= word->end_byte || first != 0 ||
         lane_of(joined) == lane_of(word->end_byte - word->first_byte))) {
      word->end_byte = std::max(word->end_byte, run_end);
    } else {
      word = &(words_[word_count_++] = {.first_byte = byte, .end_byte = run_end});
    }
  }
}

Words::Word *Words::word_with(Bits run) {
  const std::span words(words_.data(), word_count_);
  const auto found = std::ranges::upper_bound(words, run.front() / 8U, {}, &Word::end_byte);
  const bool is_one_run = schema::run_width(run, 64) == run.size();
  return is_one_run && found != words.end() && found->first_byte <= run.back() / 8U ? &*found
                                                                                    : nullptr;
}

// ---- Words --------------------------------------------------------------------------------------

Field Words::in_head(const Word &word) const {
  const unsigned size = schema_.frame.head_bytes();
  return {Place::records,
          Each::record,
          schema_.big_endian,
          size,
          0,
          size,
          8 * (word.first_byte - first_header_byte),
          8 * (word.end_byte - word.first_byte)};
}

Field Words::fetch_from_header(const Word &word, const Scope &scope) {
  const Field head = in_head(word);
  const Place strip = steps_.strip(header_word_bytes);
  steps_.add(HeaderWord{header_offsets[word.header_number], word.header_number, scope.kept},
             {scope.each == Each::row ? Among::marked : Among::all}, Each::record, strip, strip);
  const Field field{strip,
                    scope.each,
                    head.big_endian,
                    header_word_bytes,
                    0,
                    header_word_bytes,
                    load_for(head, header_word_bytes).shift,
                    head.width};
  return schema_.reversed_bits ? mirrored(steps_, field) : field;
}

Field Words::fetch_from_records(const Word &word) {
  const unsigned low = 8 * word.first_byte;
  const unsigned width = std::min(8 * word.end_byte, schema_.record_bits) - low;
  if (is_packed(schema_)) {
    return unpack(low, width);
  }
  const unsigned size = record_bytes(schema_);
  const Field field{Place::records, Each::record, schema_.big_endian, size, 0, size, low, width};
  // A long record is slow to pick from, so a word that serves more than one step is picked once.
  const bool is_shared =
      schema_.reversed_bits || (word.has_wide_field && word.fields > 1 && width <= quad_bits);
  const Field items =
      size > 8 && is_shared ? in_lanes(steps_, field, lane_bytes_for(field)) : field;
  return schema_.reversed_bits ? mirrored(steps_, items) : items;
}

Field Words::unpack(unsigned low, unsigned width) {
  const unsigned bits = schema_.record_bits;
  const PackedField field{bits, schema_.big_endian ? bits - low - width : low, width,
                          schema_.big_endian};
  const unsigned skipped = width == bits ? 8 - std::gcd(bits, 8U) : 7;
  // The records of a window must lie within two, with some bytes to spare for rounding.
  const unsigned apart = std::min(64U, (4 * bits + 6) / 7);
  const Target lanes =
      Target::strip(steps_, lane_bytes_for(std::max({width + skipped, apart, slice_bits})));
  if (bits > 8 * window_bytes) {
    steps_.add(Unpack{field, schema_.reversed_bits}, {Lane::u64, Length::long_records, Code::plain},
               Each::record, Place::records, lanes.place);
  } else {
    if (schema_.reversed_bits && packed_records_ == Place::records) {
      packed_records_ = steps_.strip(record_bytes(schema_));
      steps_.add(Mirror{bits}, {}, Each::record, Place::records, packed_records_);
    }
    steps_.add(Unpack{field, false},
               {lane_of(lanes.value_bytes), Length::short_records, Code::plain}, Each::record,
               packed_records_, lanes.place);
    steps_.reads_past(Place::records, 2 * 64 + window_bytes + 1);
  }
  return Field::lanes(lanes.place, Each::record, lanes.value_bytes, width);
}

const Field &Words::lanes_of(Word &word) {
  if (!word.lanes) {
    const Field &field = *copy_of(word, {}).field;
    word.lanes = in_lanes(steps_, field, lane_bytes_for(field));
  }
  return *word.lanes;
}

Field Words::kept_of(const Field &lanes, const Scope &rows) {
  const Place kept = steps_.strip(lanes.stride);
  steps_.add(Compact{rows.kept, {lanes.place}, {kept}}, {lane_of(lanes.stride), 1}, Each::record,
             lanes.place, kept);
  return Field::lanes(kept, Each::row, lanes.stride, 0).part(lanes.low, lanes.width);
}

Words::Copy &Words::copy_of(Word &word, const Scope &scope) {
  Copy &copy = word.copies[static_cast<unsigned>(scope.each)];
  if (copy.field && copy.sources == scope.sources) {
    return copy;
  }
  Field field{};
  if (scope.each == Each::source) {
    const Field &from = *copy_of(word, {}).field;
    const unsigned lane = lane_bytes_for(from);
    const auto [offset, shift] = load_for(from, lane);
    field = {steps_.strip(lane), Each::source, from.big_endian, lane, 0, lane, shift, from.width};
    steps_.add(TakeSources{scope.sources, from.stride, offset}, {lane_of(lane)}, Each::source,
               from.place, field.place);
    steps_.reads_past(from.place, from.stride < lane ? lane : 0);
  } else if (word.is_of_header()) {
    field = fetch_from_header(word, scope);
  } else if (scope.each == Each::row) {
    field = kept_of(lanes_of(word), scope);
  } else {
    field = fetch_from_records(word);
  }
  return copy = {field, scope.sources, {}};
}

// It is faster to drop records from slices than from a word in 8-byte lanes, or from one that must
// first be picked from a longer record. A wide field needs that anyway.
bool Words::is_dropped_whole(const Word &word) const {
  return record_bytes(schema_) <= 4 || is_packed(schema_) || word.is_of_header() ||
         word.has_wide_field;
}

// Slices pay if several fields share them, and items are more than twice as large.
bool Words::is_sliced(Word &word, const Scope &scope) {
  if (scope.each == Each::row && !is_dropped_whole(word)) {
    return true;
  }
  return scope.each != Each::source && narrow_fields_ > 1 &&
         copy_of(word, scope).field->stride > 2 * sizeof(Slice);
}

Field Words::slice_of(Word &word, unsigned number, const Scope &scope) {
  const bool is_dropped_alone = scope.each == Each::row && !is_dropped_whole(word);
  const Field &whole = *copy_of(word, is_dropped_alone ? Scope() : scope).field;
  std::optional<Field> &slice = word.copies[static_cast<unsigned>(scope.each)].slices[number];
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

std::optional<Field> Words::in_one_slice(Word &word, Bits run, const Scope &scope) {
  const unsigned low = word.position_of(run.back());
  if (low % slice_bits + run.size() > slice_bits) {
    return std::nullopt;
  }
  return slice_of(word, low / slice_bits, scope).part(low % slice_bits, width_of(run));
}

std::optional<Field> Words::find(Bits bits, const Scope &scope) {
  Word *const word = word_with(bits);
  if (word == nullptr) {
    return std::nullopt;
  }
  return bits.size() <= slice_bits && is_sliced(*word, scope)
             ? in_one_slice(*word, bits, scope)
             : copy_of(*word, scope).field->part(word->position_of(bits.back()), width_of(bits));
}

Field Words::locate(Bits bits, const Scope &scope) {
  const std::optional<Field> found = find(bits, scope);
  return found ? *found : assemble(steps_, in_slices(bits, scope));
}

Field Words::locate_for_testing(Bits bits) {
  Word *const word = word_with(bits);
  if (word == nullptr || word->is_of_header()) {
    return locate(bits, {});
  }
  if (is_dropped_whole(*word)) {
    return lanes_of(*word).part(word->position_of(bits.back()), width_of(bits));
  }
  const std::optional<Field> found = in_one_slice(*word, bits, {});
  return found ? *found : locate(bits, {});
}

ScatteredBits Words::in_slices(Bits bits, const Scope &scope) {
  ScatteredBits found{.each = scope.each, .count = width_of(bits)};
  for (std::size_t i = 0; i < bits.size(); ++i) {
    Word &word = *word_with(bits.subspan(i, 1));
    const unsigned position = word.position_of(bits[i]);
    const Field slice = slice_of(word, position / slice_bits, scope);
    found.bits[i] = {slice.place, Byte(slice.low + position % slice_bits), true};
  }
  return found;
}

} // namespace simdgray::plan
