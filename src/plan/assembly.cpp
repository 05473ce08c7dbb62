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

// Takes as many of the runs as one step can, and leaves the others.
Compose take_runs(std::span<Run> &runs) {
  Compose stage{};
  std::ranges::fill(stage.runs, Run{runs.front().slice, 0, 0, 0});
  const auto is_taken = [&](const Run &run) {
    for (std::size_t i = 0; i < most_runs; ++i) {
      const Move way = run.to > run.low ? Move::up : Move::down;
      if (stage.runs[i].width == 0 && (way == Compose::way_of(i) || run.to == run.low)) {
        stage.runs[i] = run;
        return true;
      }
    }
    return false;
  };
  // One that stays where it is can take any place that is left.
  std::partition(runs.begin(), runs.end(), [](const Run &run) { return run.to != run.low; });
  runs = {runs.begin(), std::remove_if(runs.begin(), runs.end(), is_taken)};
  return stage;
}

void add_compose(Builder &steps, const Compose &stage, bool gray, Each each, const Target &target) {
  const std::size_t count = stage.runs[3].width != 0 ? 4 : stage.runs[2].width != 0 ? 3 : 2;
  steps.add(stage, {lane_of(target.value_bytes), count, code_of(gray)}, each, stage.runs[0].slice,
            target.place);
}

void add_constant(Builder &steps, Quad constant, Each each, Place quads) {
  steps.add(Deposit{constant, true, 0, 0, 0, false, false},
            {Lane::u32, Into::quads, Code::plain, Move::nowhere}, each, quads, quads);
}

void look_up(Builder &steps, const ScatteredBits &bits, Slice constant, bool gray,
             const Target &target) {
  const Place found = constant != 0 ? constant_slice(steps, constant, bits.each)
                      : target.value_bytes == sizeof(Slice) ? target.place
                                                            : steps.strip(sizeof(Slice));
  Slice weights[slice_bits];
  for (unsigned i = 0; i < bits.count; ++i) {
    const std::uint64_t weight = std::uint64_t{1} << (bits.count - 1 - i);
    weights[i] = Slice(gray ? simdgray_from_gray(weight) : weight);
  }
  add_weights(steps, bits, weights, constant != 0 ? Combine::exclusive_or : Combine::replace,
              found);
  if (found != target.place) {
    extract(steps, Field::lanes(found, bits.each, sizeof(Slice), bits.count), {}, target);
  }
}

} // namespace

Place constant_slice(Builder &steps, Slice constant, Each each) {
  const Place pairs = steps.strip(sizeof(Quad));
  add_constant(steps, constant * Quad{0x10001}, each, pairs);
  return pairs;
}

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
  if (runs.constant != 0 || runs.count == 0) {
    runs.each[runs.count++] = {constant_slice(steps, runs.constant, bits.each), 0, Byte(bits.count),
                               0};
  }
  std::span rest(runs.each, runs.count);
  Compose stage = take_runs(rest);
  // What one step has made of too many runs is a run of the next.
  for (; !rest.empty(); stage = take_runs(rest)) {
    const Target made = Target::strip(steps, sizeof(Slice));
    add_compose(steps, stage, false, bits.each, made);
    rest = {runs.each, rest.size() + 1};
    rest.back() = {made.place, 0, Byte(bits.count), 0};
  }
  add_compose(steps, stage, gray, bits.each, target);
}

Place slice_of(Builder &steps, const ScatteredBits &bits) {
  if (const Runs runs(bits); runs.each[0].width == slice_bits) {
    return runs.each[0].slice;
  }
  const Target made = Target::strip(steps, sizeof(Slice));
  compose(steps, bits, false, made);
  return made.place;
}

void WordMaker::add(ScatteredBits bits, unsigned to) {
  const Runs runs(bits);
  constant_ |= Quad{runs.constant} << to;
  if (runs.count != 0) {
    std::ranges::replace_if(bits.bits, [](SliceBit bit) { return !bit; }, SliceBit{});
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
    add_constant(steps_, ordered, each_, out_);
  }
  for (std::size_t i = 0; i < count_; ++i) {
    const Term &term = terms_[i];
    const auto add_step = [&](MarkRow failed, bool clears) {
      steps_.add(Deposit{constant_, i == 0, Byte(term.width), std::int8_t(term.shift), failed,
                         clears, swaps && i + 1 == count_},
                 {lane_of(term.values.value_bytes), into_, code_of(term.gray),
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
