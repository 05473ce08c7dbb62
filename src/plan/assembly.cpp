// Plans how scattered bits become a number. A few runs of bits are masked and shifted into place,
// and anything more tangled goes through nibble tables.
#include "assembly.hpp"

#include "kernels/scalar.hpp"

#include <array>

namespace simdgray::plan {
namespace {

// With more runs than this for each slice, tables are faster than shifts.
constexpr std::size_t most_shifted_runs = 4;

// Makes the four nibble tables from what each single bit of a slice contributes.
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

struct SliceRun : Run {
  Place slice;
};

Operand slice_at(Place place, Each each) { return {place, each, sizeof(Slice)}; }

// Scattered bits as runs that can each be moved by one shift, and a constant.
struct Runs {
  SliceRun each[slice_bits] = {};
  std::size_t count = 0;
  std::size_t slices = 0;
  Slice constant = 0;

  explicit Runs(const ScatteredBits &all) {
    for (unsigned to = 0; to < all.count; ++to) {
      const SliceBit bit = all.bits[all.count - 1 - to];
      SliceRun &last = each[count != 0 ? count - 1 : 0];
      if (!bit) {
        constant |= Slice(bit.bit << to);
      } else if (count != 0 && last.slice == bit.slice && last.low + last.width == bit.bit &&
                 last.to + last.width == to) {
        ++last.width;
      } else {
        slices += std::ranges::find(each, each + count, bit.slice, &SliceRun::slice) == each + count
                      ? 1
                      : 0;
        each[count++] = {{bit.bit, 1, Byte(to)}, bit.slice};
      }
    }
  }
};

using Composed = std::array<SliceRun, most_runs>;

// Takes as many of the runs as one step can, and leaves the others.
Composed take_runs(std::span<SliceRun> &runs) {
  Composed taken;
  taken.fill({{}, runs.front().slice});
  const auto is_taken = [&](const SliceRun &run) {
    for (std::size_t i = 0; i < most_runs; ++i) {
      const Move way = run.to > run.low ? Move::up : Move::down;
      if (taken[i].width == 0 && (way == Compose::way_of(i) || run.to == run.low)) {
        taken[i] = run;
        return true;
      }
    }
    return false;
  };
  // A run that needs no shift fits either direction, so those are placed last.
  std::partition(runs.begin(), runs.end(), [](const Run &run) { return run.to != run.low; });
  runs = {runs.begin(), std::remove_if(runs.begin(), runs.end(), is_taken)};
  return taken;
}

void add_compose(Builder &steps, const Composed &runs, bool gray, const Operand &target) {
  const std::size_t count = runs[3].width != 0 ? 4 : runs[2].width != 0 ? 3 : 2;
  Compose stage{};
  Wiring wiring{.each = target.each, .out = {target}};
  for (std::size_t i = 0; i < count; ++i) {
    stage.runs[i] = runs[i];
    wiring.in[i] = slice_at(runs[i].slice, target.each);
  }
  steps.add(stage, {lane_of(target.bytes), count, code_of(gray)}, wiring);
}

void look_up(Builder &steps, const ScatteredBits &bits, Slice constant, bool gray,
             const Operand &target) {
  const Operand found = constant != 0                   ? constant_slice(steps, constant, bits.each)
                        : target.bytes == sizeof(Slice) ? target
                                                        : steps.scratch(bits.each, sizeof(Slice));
  Slice weights[slice_bits];
  for (unsigned i = 0; i < bits.count; ++i) {
    const std::uint64_t weight = std::uint64_t{1} << (bits.count - 1 - i);
    weights[i] = Slice(gray ? simdgray_from_gray(weight) : weight);
  }
  add_weights(steps, bits, weights, constant != 0 ? Combine::exclusive_or : Combine::replace,
              found);
  if (found.place != target.place) {
    extract(steps, BitField::whole(found).part(0, bits.count), {}, target);
  }
}

} // namespace

Operand constant_slice(Builder &steps, Slice constant, Each each) {
  const Operand slice = steps.scratch(each, sizeof(Slice));
  steps.add(Deposit{{constant}, {}, {}, false, sizeof(Slice), 0, {}}, {Stride::b2, Access::direct},
            Wiring{.each = each, .out = {slice}});
  return slice;
}

// Adds a look-up step for each slice that holds some of the bits.
void add_weights(Builder &steps, const ScatteredBits &bits, const Slice *weights, Combine first,
                 Operand out) {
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
    const Operand earlier = combine == Combine::replace ? Operand() : out;
    steps.add(tables_for(of_bit), {highest / 4 + 1, std::exchange(combine, Combine::exclusive_or)},
              Wiring{.each = bits.each,
                     .in = {slice_at(bits.bits[i].slice, bits.each), earlier},
                     .out = {out}});
  }
}

void compose(Builder &steps, const ScatteredBits &bits, bool gray, const Operand &target) {
  Runs runs(bits);
  if (runs.count > most_shifted_runs * runs.slices) {
    look_up(steps, bits, runs.constant, gray, target);
    return;
  }
  if (runs.constant != 0 || runs.count == 0) {
    runs.each[runs.count++] = {{0, Byte(bits.count), 0},
                               constant_slice(steps, runs.constant, bits.each).place};
  }
  std::span rest(runs.each, runs.count);
  Composed taken = take_runs(rest);
  // If the runs are too many for one step, its result becomes one run of the next.
  for (; !rest.empty(); taken = take_runs(rest)) {
    const Operand made = steps.scratch(bits.each, sizeof(Slice));
    add_compose(steps, taken, false, made);
    rest = {runs.each, rest.size() + 1};
    rest.back() = {{0, Byte(bits.count), 0}, made.place};
  }
  add_compose(steps, taken, gray, target);
}

Operand slice_of(Builder &steps, const ScatteredBits &bits) {
  if (const Runs runs(bits); runs.each[0].width == slice_bits) {
    return slice_at(runs.each[0].slice, bits.each);
  }
  const Operand made = steps.scratch(bits.each, sizeof(Slice));
  compose(steps, bits, false, made);
  return made;
}

void WindowMaker::add(unsigned word, ScatteredBits bits, unsigned to) {
  const Runs runs(bits);
  words_[word].constant |= Dword{runs.constant} << to;
  if (runs.count != 0) {
    std::ranges::replace_if(bits.bits, [](SliceBit bit) { return !bit; }, SliceBit{});
    add(word, {slice_of(steps_, bits), slice_bits, static_cast<int>(to)});
  }
}

// While there are too many parts for one deposit, an earlier deposit joins some of the fullest
// word's parts into one, in a scratch buffer.
void WindowMaker::join_parts() {
  std::size_t count = 0;
  for (const Word &word : words_) {
    count += word.count;
  }
  while (count > most_terms) {
    Word &fullest = *std::ranges::max_element(words_, {}, &Word::count);
    const std::size_t taken =
        std::min({fullest.count, count - most_terms + 1, std::size_t{most_terms}});
    const Operand joined = steps_.scratch(items_.each, word_bytes());
    WindowMaker maker(steps_, joined);
    for (std::size_t i = 0; i < taken; ++i) {
      maker.add(0, fullest.parts[--fullest.count]);
    }
    maker.finish(host_is_big_endian);
    fullest.parts[fullest.count++] = {joined, 8 * word_bytes(), 0};
    count -= taken - 1;
  }
}

void WindowMaker::finish(bool big_endian) {
  join_parts();
  const unsigned size = std::min(items_.bytes, window_bytes);
  const Stride stride = stride_class(std::max(size, word_bytes()));
  Deposit stage{{}, {}, {}, big_endian != host_is_big_endian, items_.bytes, window_, {}};
  for (unsigned byte = 0; byte < window_bytes; ++byte) {
    stage.control[byte] = Byte((byte / size * bytes_of(stride) + byte % size) % window_bytes);
  }
  Wiring wiring{.each = items_.each, .out = {items_}};
  bool can_fail = false;
  Byte terms = 0;
  for (unsigned word = 0; word < words_in_window; ++word) {
    for (const Part &part : std::span(words_[word].parts, words_[word].count)) {
      can_fail = can_fail || part.width != 8 * part.values.bytes;
      const Term::Kind kind(lane_of(part.values.bytes), code_of(part.gray),
                            part.shift == 0  ? Move::none
                            : part.shift > 0 ? Move::up
                                             : Move::down);
      wiring.in[terms] = part.values;
      stage.terms[terms++] = {
          kind.number,
          Dword(~(low_bits(part.width) * (UINT32_MAX / low_bits(8 * part.values.bytes)))),
          std::abs(part.shift)};
    }
    stage.constants[word] = words_[word].constant;
    stage.ends[word] = terms;
  }
  if (can_fail) {
    wiring.bitmaps_in[0] = steps_.faults(Fault::range);
    wiring.bitmap_out = steps_.made_once(steps_.faults(Fault::range));
    steps_.plan.can_fault = true;
  }
  const Access access = items_.bytes != bytes_of(stride) ? Access::strided
                        : stride <= Stride::b4           ? Access::direct
                                                         : Access::shuffled;
  steps_.add(stage, {stride, access}, wiring);
}

// A number of more than 16 bits is composed as slices, which a deposit then joins.
BitField assemble(Builder &steps, const ScatteredBits &bits) {
  const Operand lanes = steps.scratch(bits.each, lane_bytes_for(bits.count));
  if (bits.count <= slice_bits) {
    compose(steps, bits, false, lanes);
    return BitField::whole(lanes).part(0, bits.count);
  }
  WindowMaker maker(steps, lanes);
  for (unsigned low = 0; low < bits.count; low += slice_bits) {
    ScatteredBits part{bits.each, std::min(bits.count - low, slice_bits)};
    std::copy_n(bits.bits + bits.count - low - part.count, part.count, part.bits);
    maker.add(low / dword_bits, part, low % dword_bits);
  }
  maker.finish(false);
  return {lanes, false, 0, lanes.bytes, 0, bits.count};
}

} // namespace simdgray::plan
