#include "assembly.hpp"

namespace simdgray::plan {
namespace {

// With more runs than this for each slice, a field goes faster through tables.
constexpr std::size_t most_shifted_runs = 4;

unsigned width_of(Bits bits) { return static_cast<unsigned>(bits.size()); }
Decoding decoding_of(bool gray) { return gray ? Decoding::gray : Decoding::plain; }

Field field_of(const Run &run) {
  return Field::lanes(run.slice, sizeof(Slice), slice_bits).part(run.low, run.width);
}

// From what each single bit of a slice gives.
LookUp tables_for(const Slice (&of_bit)[slice_bits]) {
  LookUp stage{};
  for (unsigned nibble = 0; nibble < 4; ++nibble) {
    for (unsigned index = 0; index < 16; ++index) {
      unsigned entry = 0;
      for (unsigned bit = 0; bit < 4; ++bit) {
        entry ^= (index >> bit & 1) != 0 ? of_bit[4 * nibble + bit] : 0U;
      }
      stage.tables[nibble][index] = Byte(entry);
      stage.tables[nibble][16 + index] = Byte(entry >> 8);
    }
  }
  return stage;
}

Place slice_of(const Builder &steps, const Words &words, unsigned bit) {
  const BitPlace place = words.place_of(bit);
  return place.word.of(steps.each).slices[place.slice];
}

// As many of the first bits as lie side by side in one slice.
Run first_run(const Builder &steps, const Words &words, Bits bits) {
  const unsigned highest = words.place_of(bits[0]).bit;
  const unsigned width = schema::run_width(bits, highest + 1);
  return {slice_of(steps, words, bits[0]), Byte(highest + 1 - width), Byte(width)};
}

// A step for each slice that holds some of the bits.
void look_up(Builder &steps, const Words &words, Bits bits, bool gray, Place out) {
  for (auto first = bits.begin(); first != bits.end(); ++first) {
    const Place slice = slice_of(steps, words, *first);
    const auto in_this_slice = [&](unsigned bit) { return slice_of(steps, words, bit) == slice; };
    if (std::any_of(bits.begin(), first, in_this_slice)) {
      continue;
    }
    Slice of_bit[slice_bits] = {};
    unsigned highest = 0;
    for (std::size_t i = 0; i < bits.size(); ++i) {
      if (in_this_slice(bits[i])) {
        const std::uint64_t weight = std::uint64_t{1} << (bits.size() - 1 - i);
        of_bit[words.place_of(bits[i]).bit] ^= Slice(gray ? simdgray_from_gray(weight) : weight);
        highest = std::max(highest, words.place_of(bits[i]).bit);
      }
    }
    const Combine combine = first == bits.begin() ? Combine::replace : Combine::exclusive_or;
    steps.add(tables_for(of_bit), {highest / 4 + 1, combine}, slice, out);
  }
}

// For up to 16 bits.
void compose(Builder &steps, const Words &words, Bits bits, bool gray, const Target &target) {
  Run runs[slice_bits];
  std::size_t count = 0;
  std::size_t slices = 0;
  for (Bits rest = bits; !rest.empty(); rest = rest.subspan(runs[count++].width)) {
    const Run run = runs[count] = first_run(steps, words, rest);
    slices += std::ranges::find(runs, runs + count, run.slice, &Run::slice) == runs + count ? 1 : 0;
  }
  if (count == 1) {
    extract(steps, field_of(runs[0]), {gray}, target);
    return;
  }
  if (count > most_shifted_runs * slices) {
    const bool narrows = target.value_bytes != sizeof(Slice);
    const Target found{narrows ? steps.strip(sizeof(Slice)) : target.place, sizeof(Slice)};
    look_up(steps, words, bits, gray, found.place);
    if (narrows) {
      resize(steps, found, {}, target);
    }
    return;
  }
  // What one step has made of too many runs is the first run of the next.
  Run *first = runs;
  for (; count > most_slices; count -= most_slices - 1) {
    const Compose stage{{first[0], first[1], first[2], first[3]}};
    const Run made{steps.strip(sizeof(Slice)), 0,
                   Byte(first[0].width + first[1].width + first[2].width + first[3].width)};
    steps.add(stage, {Lane::u16, most_slices, Decoding::plain}, first->slice, made.slice);
    first += most_slices - 1;
    *first = made;
  }
  Compose stage{};
  std::copy_n(first, count, stage.runs);
  steps.add(stage, {lane_of(target.value_bytes), count, decoding_of(gray)}, first->slice,
            target.place);
}

// A run in few enough slices is joined as it lies. Else each 16 bits are first made a slice.
void join(Builder &steps, const Words &words, Bits bits, bool gray, Place out) {
  const unsigned lane = lane_bytes_for(width_of(bits));
  const unsigned low = words.place_of(bits.back()).bit;
  const bool as_it_lies = is_one_run(bits) && low + width_of(bits) <= 8 * lane;
  Join stage{.slices = {}, .shift = Byte(as_it_lies ? low : 0), .mask = low_bits(bits.size())};
  std::size_t count = 0;
  for (unsigned below = stage.shift; !bits.empty(); below = 0) {
    const Bits part = bits.last(std::min<std::size_t>(bits.size(), slice_bits - below));
    bits = bits.first(bits.size() - part.size());
    if (as_it_lies || first_run(steps, words, part).width == slice_bits) {
      stage.slices[count++] = first_run(steps, words, part).slice;
    } else {
      const Place made = stage.slices[count++] = steps.strip(sizeof(Slice));
      compose(steps, words, part, false, {made, sizeof(Slice)});
    }
  }
  steps.add(stage, {lane_of(lane), count, decoding_of(gray)}, stage.slices[0], out);
}

} // namespace

bool is_one_field(const Builder &steps, const Words &words, Bits bits) {
  return words.is_read_whole(bits, steps.each) ||
         first_run(steps, words, bits).width == bits.size();
}

Field locate(Builder &steps, const Words &words, Bits bits) {
  if (words.is_read_whole(bits, steps.each)) {
    const BitPlace lowest = words.place_of(bits.back());
    return lowest.word.of(steps.each).items.part(lowest.in_word(), width_of(bits));
  }
  if (is_one_field(steps, words, bits)) {
    return field_of(first_run(steps, words, bits));
  }
  const unsigned lane = lane_bytes_for(width_of(bits));
  const Place assembled = steps.strip(lane);
  assemble(steps, words, bits, false, assembled);
  return Field::lanes(assembled, lane, width_of(bits));
}

void assemble(Builder &steps, const Words &words, Bits bits, bool gray, Place out) {
  if (bits.size() > slice_bits) {
    join(steps, words, bits, gray, out);
  } else {
    compose(steps, words, bits, gray, {out, lane_bytes_for(width_of(bits))});
  }
}

} // namespace simdgray::plan
