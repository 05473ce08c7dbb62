#include "assembly.hpp"

namespace simdgray::plan {
namespace {

// With more runs than this for each slice, a field goes faster through tables.
constexpr std::size_t most_shifted_runs = 4;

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

struct Runs {
  Run each[slice_bits] = {};
  std::size_t count = 0;
  std::size_t slices = 0;
  Slice constant = 0;

  explicit Runs(const ScatteredBits &all) {
    for (unsigned to = 0; to < all.count; ++to) {
      const SliceBit bit = all.bits[all.count - 1 - to];
      Run &last = each[count != 0 ? count - 1 : 0];
      if (!bit) {
        constant |= Slice(bit.bit << to);
      } else if (count != 0 && last.slice == bit.slice && last.low + last.width == bit.bit &&
                 last.to + last.width == to) {
        ++last.width;
      } else {
        slices +=
            std::ranges::find(each, each + count, bit.slice, &Run::slice) == each + count ? 1 : 0;
        each[count++] = {bit.slice, bit.bit, 1, Byte(to)};
      }
    }
  }
};

void add_compose(Builder &steps, std::span<const Run> runs, Slice constant, bool gray, Each each,
                 const Target &target) {
  Compose stage{.runs = {}, .constant = constant};
  std::ranges::fill(stage.runs, Run{target.place, 0, 0, 0});
  std::ranges::copy(runs, stage.runs);
  const std::size_t fewest = gray || target.value_bytes == 1 ? 2 : 1;
  std::ranges::fill(stage.runs + runs.size(), std::end(stage.runs),
                    Run{stage.runs[0].slice, 0, 0, 0});
  steps.add(stage,
            {lane_of(target.value_bytes), std::max(runs.size(), fewest),
             gray ? Decoding::gray : Decoding::plain},
            each, stage.runs[0].slice, target.place);
}

void look_up(Builder &steps, const ScatteredBits &bits, Slice constant, bool gray,
             const Target &target) {
  const Target found =
      target.value_bytes == sizeof(Slice) ? target : Target::strip(steps, sizeof(Slice));
  Slice weights[slice_bits];
  for (unsigned i = 0; i < bits.count; ++i) {
    const std::uint64_t weight = std::uint64_t{1} << (bits.count - 1 - i);
    weights[i] = Slice(gray ? simdgray_from_gray(weight) : weight);
  }
  if (constant != 0) {
    add_compose(steps, {}, constant, false, bits.each, found);
  }
  add_weights(steps, bits, weights, constant != 0 ? Combine::exclusive_or : Combine::replace,
              found.place);
  if (found.place != target.place) {
    extract(steps, Field::lanes(found.place, bits.each, sizeof(Slice), 8), {}, target);
  }
}

} // namespace

// A step for each slice that holds some of the bits.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Place out) {
  Combine combine = first;
  for (unsigned i = 0; i < bits.count; ++i) {
    const auto is_beside = [&](SliceBit other) {
      return other && other.slice == bits.bits[i].slice;
    };
    if (!bits.bits[i] || std::any_of(bits.bits, bits.bits + i, is_beside)) {
      continue;
    }
    Slice of_bit[slice_bits] = {};
    unsigned highest = 0;
    for (unsigned k = i; k < bits.count; ++k) {
      if (is_beside(bits.bits[k])) {
        of_bit[bits.bits[k].bit] ^= weights[k];
        highest = std::max<unsigned>(highest, bits.bits[k].bit);
      }
    }
    steps.add(tables_for(of_bit), {highest / 4 + 1, std::exchange(combine, Combine::exclusive_or)},
              bits.each, bits.bits[i].slice, out);
  }
}

void compose(Builder &steps, const ScatteredBits &bits, bool gray, const Target &target) {
  Runs runs(bits);
  if (runs.count > most_shifted_runs * runs.slices) {
    look_up(steps, bits, runs.constant, gray, target);
    return;
  }
  // What one step has made of too many runs is the first run of the next.
  std::span rest(runs.each, runs.count);
  for (; rest.size() > most_runs; rest = rest.subspan(most_runs - 1)) {
    const Target made = Target::strip(steps, sizeof(Slice));
    add_compose(steps, rest.first(most_runs), 0, false, bits.each, made);
    Run &last = rest[most_runs - 1];
    last = {made.place, 0, Byte(last.to + last.width), 0};
  }
  add_compose(steps, rest, runs.constant, gray, bits.each, target);
}

Place slice_of(Builder &steps, const ScatteredBits &bits) {
  if (const Runs runs(bits); runs.each[0].width == slice_bits) {
    return runs.each[0].slice;
  }
  const Target made = Target::strip(steps, sizeof(Slice));
  compose(steps, bits, false, made);
  return made.place;
}

void WordMaker::add(const ScatteredBits &bits, unsigned to) {
  if (const Runs runs(bits); runs.count == 0) {
    constant_ |= Quad{runs.constant} << to;
  } else {
    add({slice_of(steps_, bits), sizeof(Slice)}, slice_bits, static_cast<int>(to), false);
  }
}

void WordMaker::add(const Target &values, unsigned width, int shift, bool gray) {
  terms_[count_++] = {values, width, shift, gray};
}

void WordMaker::finish(bool big_endian) {
  const bool swaps = big_endian != host_is_big_endian;
  if (count_ == 0) {
    const auto ordered =
        static_cast<Quad>(swaps ? byte_swapped(std::uint64_t{constant_}) >> quad_bits : constant_);
    steps_.add(Deposit{ordered, true, 0, 0, 0, false, false},
               {Lane::u32, Into::quads, Decoding::plain, Move::nowhere}, each_, out_, out_);
  }
  for (std::size_t i = 0; i < count_; ++i) {
    const Term &term = terms_[i];
    const auto add_step = [&](MarkRow failed, bool clears) {
      steps_.add(Deposit{constant_, i == 0, Byte(term.width), std::int8_t(term.shift), failed,
                         clears, swaps && i + 1 == count_},
                 {lane_of(term.values.value_bytes), into_,
                  term.gray ? Decoding::gray : Decoding::plain,
                  term.shift >= 0 ? Move::up : Move::down},
                 each_, term.values.place, out_);
    };
    if (term.width == 8 * term.values.value_bytes || steps_.faults(Fault::range) != 0) {
      add_step(steps_.faults(Fault::range), false);
    } else {
      steps_.mark(Fault::range, [&](MarkRow failed) { add_step(failed, true); });
    }
  }
}

// Each 16 bits of a wide number are first made a slice.
Field assemble(Builder &steps, const ScatteredBits &bits) {
  const Target lanes = Target::strip(steps, lane_bytes_for(bits.count));
  if (bits.count <= slice_bits) {
    compose(steps, bits, false, lanes);
    return Field::lanes(lanes.place, bits.each, lanes.value_bytes, bits.count);
  }
  const bool has_two = bits.count > quad_bits;
  const Place quads[] = {has_two ? steps.strip(sizeof(Quad)) : lanes.place,
                         has_two ? steps.strip(sizeof(Quad)) : lanes.place};
  for (unsigned first = 0; first < bits.count; first += quad_bits) {
    WordMaker maker(steps, bits.each, quads[first / quad_bits]);
    for (unsigned low = first; low < std::min(bits.count, first + quad_bits); low += slice_bits) {
      ScatteredBits part{bits.each, std::min(bits.count - low, slice_bits)};
      std::copy_n(bits.bits + bits.count - low - part.count, part.count, part.bits);
      maker.add(part, low - first);
    }
    maker.finish(false);
  }
  if (has_two) {
    scatter(steps, quads, bits.each, lanes.value_bytes, 0, lanes.place);
  }
  return {lanes.place, bits.each, false, lanes.value_bytes, 0, lanes.value_bytes, 0, bits.count};
}

void scatter(Builder &steps, std::span<const Place> quads, Each each, unsigned stride,
             unsigned window, Place out) {
  const unsigned size = std::min(stride, window_bytes);
  const Slot slot = slot_of(std::max<std::size_t>(size, sizeof(Quad)));
  Scatter stage{stride, window, {}, {}};
  for (unsigned byte = 0; byte < window_bytes; ++byte) {
    stage.control[byte] = Byte((byte / size * bytes_of(slot) + byte % size) % window_bytes);
  }
  std::ranges::fill(stage.quads, quads.front());
  std::ranges::copy(quads, stage.quads);
  steps.add(stage, {slot, stride == bytes_of(slot) ? Fill::full : Fill::partial}, each,
            quads.front(), out);
}

} // namespace simdgray::plan
