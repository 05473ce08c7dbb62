#include "words.hpp"

#include <numeric>

namespace simdgray::plan {
namespace {

bool is_packed(const schema::Schema &schema) { return schema.record_bits % 8 != 0; }
bool is_wide(const schema::Schema &schema) { return schema.record_bits > 8 * widest_gathered; }

// Slices begin at even bytes of the stream, so the lowest may reach below a big-endian number.
unsigned padding_of(const schema::Schema &schema, unsigned bits) {
  return schema.big_endian && bits % slice_bits == 8 ? 8 : 0;
}
unsigned slices_in(unsigned bits) { return (bits + slice_bits - 1) / slice_bits; }
unsigned head_bits(const schema::Schema &schema) { return 8 * schema.frame.head_bytes(); }

bool is_slice(const Field &items) {
  return items.stride == sizeof(Slice) && items.big_endian == host_is_big_endian;
}

// Where `bytes` bytes with a word's slices begin in a record or a head of `size`. They may begin
// earlier, so as to end with it.
unsigned offset_of(const Field &word, unsigned size, unsigned bytes) {
  const unsigned first = word.big_endian ? size - (word.low + word.width) / 8 : word.low / 8;
  return size >= bytes ? std::min(first, size - bytes + size % 2) : first;
}

// The word, in lanes that were filled from that offset on.
Field in_lanes(const Field &word, unsigned size, unsigned offset, Place strip, unsigned lane) {
  return {strip, word.big_endian, lane,
          word.low - 8 * (word.big_endian ? size - offset - lane : offset), word.width};
}

} // namespace

bool is_one_run(Bits bits) { return bits.empty() || schema::run_width(bits, 64) == bits.size(); }

unsigned unpacked_bytes(const schema::Schema &schema, unsigned width) {
  const unsigned bits = schema.record_bits;
  const unsigned skipped = width == bits ? 8 - std::gcd(bits, 8U) : 7;
  // The records of a window must lie within two, with some bytes to spare for rounding.
  const unsigned apart = std::min(64U, (4 * bits + 6) / 7);
  return lane_bytes_for(std::max({width + skipped, apart, slice_bits}));
}

void unpack(Builder &steps, const schema::Schema &schema, Place records, unsigned low,
            unsigned width, Decoding decoding, Place out) {
  const unsigned bits = schema.record_bits;
  const PackedField field{bits, schema.big_endian ? bits - low - width : low, width,
                          schema.big_endian};
  if (is_wide(schema)) {
    steps.add(PickBits{field, schema.reversed_bits}, {}, records, out);
    return;
  }
  steps.add(Unpack{field}, {lane_of(unpacked_bytes(schema, width)), decoding}, records, out);
  steps.reads_past(records, 2 * 64 + widest_gathered + 1);
}

// ---- Words --------------------------------------------------------------------------------------

Words::Words(Builder &steps, const schema::Schema &schema, Dropping dropping)
    : steps_(steps), schema_(schema), dropping_(dropping),
      record_slices_(slices_in(schema.record_bits)),
      word_of_slice_(record_slices_ + slices_in(head_bits(schema))), words_(word_of_slice_.size()) {
}

// Among the bits of all slices.
unsigned Words::position_of(unsigned bit) const {
  return schema::is_of_header(bit)
             ? record_slices_ * slice_bits + padding_of(schema_, head_bits(schema_)) + bit -
                   schema::first_header_bit
             : padding_of(schema_, schema_.record_bits) + bit;
}

BitPlace Words::place_of(unsigned bit) const {
  const unsigned position = position_of(bit);
  Word &word = *word_of_slice_[position / slice_bits];
  return {word, position / slice_bits - word.first_slice, position % slice_bits};
}

bool Words::is_run_of_one_word(Bits bits) const {
  return is_one_run(bits) && &place_of(bits.front()).word == &place_of(bits.back()).word;
}

void Words::mark_used(Bits bits) {
  for (const unsigned bit : bits) {
    word_of_slice_[position_of(bit) / slice_bits] = words_.data(); // any word, until it has its own
  }
}

// Each word begins with the lowest slice that is used, and has up to most_from(that one).
void Words::form_words(unsigned first, unsigned end, auto most_from, auto make) {
  for (; first < end; ++first) {
    if (word_of_slice_[first] == nullptr) {
      continue;
    }
    unsigned count = std::min(end - first, most_from(first));
    while (word_of_slice_[first + count - 1] == nullptr) {
      --count;
    }
    Word &word = words_[word_count_++];
    word.first_slice = first;
    word.slice_count = count;
    std::fill_n(&word_of_slice_[first], count, &word);
    make(word);
    first += count - 1;
  }
}

void Words::fetch_records() {
  const unsigned bits = schema_.record_bits;
  const bool mirrors_all = schema_.reversed_bits && !is_wide(schema_);
  Place records = Place::records;
  const auto most_from = [&](unsigned first) {
    const bool all_fit = !is_packed(schema_) || bits - first * slice_bits <= longest_unpacked;
    return all_fit ? most_slices : most_slices - 1;
  };
  form_words(0, record_slices_, most_from, [&](Word &word) {
    if (mirrors_all && records == Place::records) {
      records = mirror(steps_, records, bits, steps_.strip((bits + 7) / 8));
    }
    word.of(Each::record).items = word.of(Each::row).items = fetch_word(word, records);
  });
}

// They get their strips when it is known which items need them.
void Words::find_header_words() {
  constexpr unsigned lane = sizeof(std::uint32_t);
  const unsigned size = schema_.frame.head_bytes();
  std::uint16_t number = 0;
  const auto most_from = [](unsigned /*first*/) { return lane / unsigned{sizeof(Slice)}; };
  form_words(record_slices_, static_cast<unsigned>(word_of_slice_.size()), most_from,
             [&](Word &word) {
               const unsigned low =
                   (word.first_slice - record_slices_) * slice_bits - padding_of(schema_, 8 * size);
               const Field in_head{Place::records, schema_.big_endian, size, low,
                                   word.slice_count * slice_bits};
               const unsigned offset = offset_of(in_head, size, lane);
               word.is_of_header = true;
               word.header = {static_cast<std::uint16_t>(offset), number++, 0};
               word.of(Each::record).items = word.of(Each::row).items =
                   in_lanes(in_head, size, offset, in_head.place, lane);
             });
}

void Words::fetch_header(Word &word, Each each, MarkRow kept) {
  Field &items = word.of(each).items;
  items.place = steps_.strip(items.stride);
  steps_.each = Each::record;
  steps_.add(HeaderWord{word.header.offset, word.header.number, kept},
             {kept != 0 ? Among::marked : Among::all}, items.place, items.place);
  if (schema_.reversed_bits) {
    steps_.each = each;
    mirror(steps_, items.place, 8 * items.stride, items.place);
  }
}

Array<std::uint16_t> Words::header_offsets() const {
  Array<std::uint16_t> offsets(
      static_cast<std::size_t>(std::ranges::count(all(), true, &Word::is_of_header)));
  for (const Word &word : all()) {
    if (word.is_of_header && offsets) {
      offsets[word.header.number] = word.header.offset;
    }
  }
  return offsets;
}

void Words::split_records() {
  for (Word &word : all()) {
    if (word.is_of_header && (word.of(Each::record).has_list || word.of(Each::source).has_list)) {
      fetch_header(word, Each::record, 0);
    }
    split(word.of(Each::record));
  }
}

// Where there is padding, `low` is below 0, modulo 2^32.
Field Words::fetch_word(const Word &word, Place records) {
  const unsigned low = word.first_slice * slice_bits - padding_of(schema_, schema_.record_bits);
  const unsigned width = word.slice_count * slice_bits;
  if (is_packed(schema_)) {
    const unsigned present = std::min(width, schema_.record_bits - low);
    const unsigned lane = unpacked_bytes(schema_, present);
    const Place words = steps_.strip(lane);
    unpack(steps_, schema_, records, low, present, Decoding::plain, words);
    return Field::lanes(words, lane, width);
  }
  const unsigned size = schema_.record_bits / 8;
  const Field in_record{records, schema_.big_endian, size, low, width};
  if (size <= sizeof(std::uint64_t)) {
    return in_record;
  }
  const unsigned lane = lane_bytes_for(std::max(width, 32U)); // narrower ones are no faster
  if (size <= widest_gathered && size % 2 == 0) {
    const Target words{steps_.strip(lane), lane};
    extract(steps_, in_record, {}, words);
    return Field::lanes(words.place, lane, width);
  }
  const unsigned offset = offset_of(in_record, size, lane);
  const Place words =
      pick(steps_, records, offset, std::min(lane, size - offset), schema_.big_endian).place;
  if (schema_.reversed_bits && is_wide(schema_)) {
    mirror(steps_, words, 8 * lane, words);
  }
  return in_lanes(in_record, size, offset, words, lane);
}

// ---- Slices -------------------------------------------------------------------------------------

void Words::survey(Bits bits, Each each) {
  for (std::size_t i = 0; i < bits.size(); ++i) {
    const BitPlace place = place_of(bits[i]);
    WordStrip &strip = place.word.of(each);
    strip.has_list = true;
    if (bits.size() > slice_bits) {
      strip.has_wide_list = true;
    } else {
      strip.has_narrow_list[place.slice] = true;
      strip.narrow_runs += i == 0 || bits[i] + 1U != bits[i - 1] ? 1U : 0U;
    }
  }
}

// Each run that is read from the whole word narrows all its bytes again, and making a slice costs
// about as much as narrowing eight. A comparison, unlike a single bit, is cheaper in a slice too.
bool Words::splitting_pays(Word &word) const {
  const WordStrip &rows = word.of(Each::row);
  if (dropping_ == Dropping::by_comparison && !word.is_of_header && !rows.has_wide_list) {
    return true;
  }
  const Field &items = word.of(Each::record).items;
  const unsigned bytes = dropping_ == Dropping::none ? items.stride : kept_lane_bytes(items);
  return rows.narrow_runs * bytes > 8 * std::ranges::count(rows.has_narrow_list, true);
}

bool Words::is_read_whole(Bits bits, Each each) const {
  const bool is_narrow = bits.size() <= slice_bits;
  return is_run_of_one_word(bits) &&
         !(each == Each::row && is_narrow && splitting_pays(place_of(bits.back()).word));
}

void Words::need(Bits bits, Each each) {
  if (bits.empty()) {
    return;
  }
  if (is_read_whole(bits, each)) {
    place_of(bits.back()).word.of(each).is_read_whole = true;
    return;
  }
  for (const unsigned bit : bits) {
    const BitPlace place = place_of(bit);
    if (WordStrip &strip = place.word.of(each); !strip.needs[place.slice]) {
      strip.needs[place.slice] = true;
      const bool stays = dropping_ == Dropping::none && is_slice(strip.items);
      strip.slices[place.slice] = stays ? strip.items.place : steps_.strip(sizeof(Slice));
    }
  }
}

void Words::split(WordStrip &strip) {
  const Field &items = strip.items;
  if (is_slice(items)) {
    strip.slices[0] = items.place;
    return;
  }
  Split stage{};
  std::size_t count = 0;
  for (unsigned slice = 0; slice < most_slices; ++slice) {
    if (strip.needs[slice]) {
      add_slice(stage, count++, items, slice, strip.slices[slice]);
    }
  }
  if (count != 0) {
    steps_.add(stage, {split_lane(items), split_reach(items), count}, items.place);
    if (split_reach(items) == Reach::close) {
      steps_.reads_past(items.place);
    }
  }
}

void add_slice(Split &stage, std::size_t number, const Field &items, unsigned slice, Place to) {
  const unsigned end = (items.low + (slice + 1) * slice_bits) / 8;
  stage.stride = Byte(items.stride);
  stage.swap = items.big_endian != host_is_big_endian;
  stage.offsets[number] = Byte(items.big_endian ? items.stride - end : end - sizeof(Slice));
  stage.slices[number] = to;
}

Lane split_lane(const Field &items) {
  return lane_of(std::max<std::size_t>(items.stride, sizeof(Slice)));
}

Reach split_reach(const Field &items) {
  return items.stride == bytes_of(split_lane(items)) ? Reach::dense : Reach::close;
}

} // namespace simdgray::plan
