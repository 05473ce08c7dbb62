#include "words.hpp"

#include <numeric>

namespace simdgray::plan {
namespace {

bool is_packed(const schema::Schema &schema) { return schema.record_bits % 8 != 0; }
bool is_wide(const schema::Schema &schema) { return schema.record_bits > 8 * widest_gathered; }

} // namespace

bool is_one_run(Bits bits) {
  const auto apart = [](unsigned higher, unsigned lower) { return higher != lower + 1; };
  return std::ranges::adjacent_find(bits, apart) == bits.end();
}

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
      padding_(schema.big_endian && schema.record_bits % slice_bits == 8 ? 8 : 0),
      word_of_slice_(slice_of(schema.record_bits - 1) + 1), words_(word_of_slice_.size()) {}

BitPlace Words::place_of(unsigned bit) const {
  Word &word = *word_of_slice_[slice_of(bit)];
  return {word, slice_of(bit) - word.first_slice, (bit + padding_) % slice_bits};
}

bool Words::is_run_of_one_word(Bits bits) const {
  return is_one_run(bits) && &place_of(bits.front()).word == &place_of(bits.back()).word;
}

void Words::mark_used(Bits bits) {
  for (const unsigned bit : bits) {
    word_of_slice_[slice_of(bit)] = words_.data(); // any word, until it has its own
  }
}

// A word holds as many slices as one lane can, from the lowest that is used.
void Words::fetch_used() {
  const unsigned bits = schema_.record_bits;
  const Place records = schema_.reversed_bits && !is_wide(schema_)
                            ? mirror(steps_, Place::records, bits, steps_.strip((bits + 7) / 8))
                            : Place::records;
  const auto slices = static_cast<unsigned>(word_of_slice_.size());
  for (unsigned first = 0; first < slices; ++first) {
    if (word_of_slice_[first] == nullptr) {
      continue;
    }
    const bool all_fit = !is_packed(schema_) || bits - first * slice_bits <= longest_unpacked;
    unsigned count = std::min(slices - first, all_fit ? most_slices : most_slices - 1);
    while (word_of_slice_[first + count - 1] == nullptr) {
      --count;
    }
    Word &word = words_[word_count_++] = {first, count, {}};
    std::fill_n(&word_of_slice_[first], count, &word);
    word.of(Each::record).items = word.of(Each::row).items = fetch_word(word, records);
    first += count - 1;
  }
}

// Where there is padding, `low` is below 0, modulo 2^32.
Field Words::fetch_word(const Word &word, Place records) {
  const unsigned low = word.first_slice * slice_bits - padding_;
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
  const unsigned wanted = schema_.big_endian ? size - (low + width) / 8 : low / 8;
  const unsigned offset = std::min(wanted, size - lane + size % 2);
  Field words = pick(steps_, records, offset, std::min(lane, size - offset), schema_.big_endian);
  if (schema_.reversed_bits && is_wide(schema_)) {
    mirror(steps_, words.place, 8 * lane, words.place);
  }
  words.low = low - 8 * (schema_.big_endian ? size - offset - lane : offset);
  return words;
}

// ---- Slices -------------------------------------------------------------------------------------

void Words::survey(Bits bits, Each each) {
  for (std::size_t i = 0; i < bits.size(); ++i) {
    const BitPlace place = place_of(bits[i]);
    WordStrip &strip = place.word.of(each);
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
  if (dropping_ == Dropping::by_comparison && !rows.has_wide_list) {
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
      strip.slices[place.slice] = steps_.strip(sizeof(Slice));
    }
  }
}

void Words::split(WordStrip &strip) {
  const Field &items = strip.items;
  if (items.stride == sizeof(Slice) && items.big_endian == host_is_big_endian) {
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
