// Plans the writing of records. Most columns go straight into a deposit. The others are first
// encoded into slices, and a table with an entry for each bit of the record says where that bit
// comes from.
#include "writing_plan.hpp"

#include "assembly.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

using schema::Statement;
using Kind = Statement::Kind;

unsigned magnitude_bits(simdgray_type type) {
  return static_cast<unsigned>(8 * size_of(type)) - (type >= SIMDGRAY_I8 ? 1 : 0);
}

class WritingPlanner {
public:
  WritingPlanner(Builder &steps, const schema::Schema &schema, const schema::Filling &filling)
      : steps_(steps), schema_(schema), filling_(filling),
        stream_(std::size_t{8} * schema.record_bits), straight_(schema.statements.size()) {}

  // False if there was no memory.
  bool make(SchemaPlan &made) {
    if (!stream_ || !straight_) {
      return false;
    }
    for (unsigned bit = 0; bit < schema_.record_bits; ++bit) {
      at(bit).bit = filling_.bits[bit] == schema::Filling::Bit::one ? 1 : 0;
    }
    for (const Statement &each : schema_.statements) {
      if (each.is_written()) {
        made.value_bytes[steps_.plan.column_count] = Byte(size_of(each.type));
        add_column(each, {steps_.column(Each::record, Byte(size_of(each.type))), each.type});
      }
    }
    std::ranges::for_each(filling_.repairs, [this](const auto &repair) { add_parity(repair); });
    std::ranges::for_each(schema_.statements, [this](const Statement &each) { check(each); });
    schema_.record_bits % 8 == 0 ? write(Each::record, schema_.record_bits / 8) : write_bundles();
    steps_.plan.encodes = true;
    steps_.plan.streams_in_steps = !schema_.reversed_bits;
    made.header_words = Array<std::uint16_t>(0);
    return true;
  }

private:
  SliceBit &at(unsigned bit) {
    return stream_[schema_.big_endian ? schema_.record_bits - 1 - bit : bit];
  }

  ScatteredBits scattered(schema::Bits list) {
    ScatteredBits bits{Each::record, static_cast<unsigned>(list.size())};
    std::ranges::transform(list, bits.bits, [this](unsigned bit) { return at(bit); });
    return bits;
  }

  struct Values {
    Operand items;
    simdgray_type type;
    BitmapId misfits = 0; // the values that did not fit the column's type, and were set to 0
  };

  void add_column(const Statement &column, Values values) {
    const bool is_ready =
        column.type == column.narrowest ||
        (!column.unwrap && schema::type_holds_values(column.type, column.options) &&
         goes_straight(column, column.type));
    values = is_ready ? values : narrowed(values, column.narrowest);
    if (goes_straight(column, values.type)) {
      straight_[straight_count_++] = {&column, values.items};
    } else {
      encode(column, values);
    }
  }

  // Brings values of any type to the wanted one, and flags those that it cannot hold.
  Values narrowed(Values given, simdgray_type wanted) {
    const auto add = [&]<class Stage>(const Stage &stage, typename Stage::Variant variant,
                                      unsigned bytes, BitmapId &bitmap) {
      const Operand out = steps_.scratch(Each::record, bytes);
      steps_.add(stage, variant,
                 Wiring{.in = {given.items}, .out = {out}, .bitmap_out = steps_.made_once(bitmap)});
      given.items = out;
      given.misfits = steps_.either(Each::record, given.misfits, bitmap);
    };
    const bool is_signed = wanted >= SIMDGRAY_I8;
    if (given.type == SIMDGRAY_I128) {
      add(FitWide{is_signed}, {}, sizeof(std::uint64_t), misfit_bitmaps_[0]);
      given.type = is_signed ? SIMDGRAY_I64 : SIMDGRAY_U64;
    }
    if (given.type != wanted) {
      // Both types hold the numbers of so many bits, and their negatives if both have a sign.
      const unsigned bits = std::min(magnitude_bits(given.type), magnitude_bits(wanted));
      const bool has_negatives = is_signed && given.type >= SIMDGRAY_I8;
      const unsigned bytes = std::min(given.items.bytes, static_cast<unsigned>(size_of(wanted)));
      add(has_negatives ? Fit{~low_bits(bits), ~low_bits(bits + 1)} : Fit{0, ~low_bits(bits)},
          {lane_of(bytes), lane_of(given.items.bytes)}, bytes, misfit_bitmaps_[1]);
      given.items = resized(steps_, given.items, has_negatives, unsigned(size_of(wanted)));
    }
    steps_.add_faults(Fault::range, Each::record, given.misfits);
    return {given.items, wanted, given.misfits};
  }

  // Whether a deposit can take the column as it is. It must be one run of a whole-byte record, with
  // no offset or range, and no test may need its code.
  [[nodiscard]] bool goes_straight(const Statement &column, simdgray_type type) const {
    const schema::Bits bits = column.field.view();
    const Coding coding = coding_of(column.options, column.kind == Kind::gray);
    const auto reads_it = [&](const Statement &other) {
      return std::ranges::any_of(other.tested_bits(), [&](unsigned bit) {
        return bit >= bits.back() && bit <= bits.front();
      });
    };
    return schema_.record_bits % 8 == 0 && schema::run_width(bits, dword_bits) == bits.size() &&
           size_of(type) <= (schema_.record_bits == slice_bits ? sizeof(Slice) : sizeof(Dword)) &&
           is_bare(coding) && std::ranges::none_of(schema_.statements, reads_it);
  }

  void encode(const Statement &column, const Values &given) {
    Operand values = given.items;
    Coding coding = coding_of(column.options, column.kind == Kind::gray);
    const unsigned size = values.bytes;
    const bool is_signed = given.type >= SIMDGRAY_I8;
    unsigned lane = std::max({lane_bytes_for(column.field.count), size, is_signed ? 2U : 1U});
    if (column.unwrap) {
      const Operand readings = steps_.scratch(Each::record, size);
      const std::uint64_t offset =
          schema::zero_modulo_steps(column.options) ^ schema::negative_readings(column.options);
      steps_.add(Modulo{offset, coding.span}, {}, values, readings);
      values = readings;
      lane = lane_bytes_for(column.field.count);
    }
    values = resized(steps_, values, is_signed, lane);
    values = coding.wrap && !column.unwrap ? turned_back(steps_, values, coding) : values;
    coding.wrap = coding.wrap || column.unwrap; // in both cases the values now count from 0
    Wiring wiring{.in = {values}};
    std::generate_n(wiring.out, (lane + 1) / 2,
                    [this] { return steps_.scratch(Each::record, sizeof(Slice)); });
    steps_.mark(Fault::range, Each::record, [&](BitmapId failed) {
      wiring.bitmap_out = failed;
      steps_.add(Encode{encoding_of(coding), coding.gray}, {lane_of(lane)}, wiring);
    });
    // A value that did not fit became 0, which may have any code. But its field must be all zeros.
    for (const Operand &slice : std::span(wiring.out, given.misfits != 0 ? (lane + 1) / 2 : 0)) {
      steps_.add(Blank{}, {Lane::u16},
                 Wiring{.in = {slice}, .out = {slice}, .bitmaps_in = {given.misfits}});
    }
    for (unsigned i = 0; i < column.field.count; ++i) {
      at(column.field.bits[column.field.count - 1 - i]) = {wiring.out[i / slice_bits].place,
                                                           Byte(i % slice_bits), true};
    }
  }

  // Computes a parity bit from the bits that it covers. The bit itself is still a constant 0 here.
  void add_parity(const schema::Filling::Repair &repair) {
    const ScatteredBits bits = scattered(repair.parity->field.view());
    const auto ones = std::count_if(bits.bits, bits.bits + bits.count,
                                    [](SliceBit bit) { return !bit && bit.bit != 0; });
    const Operand parity =
        constant_slice(steps_, (ones % 2 != 0) != repair.parity->odd ? 1 : 0, Each::record);
    Slice weights[64];
    std::ranges::fill(weights, 1);
    add_weights(steps_, bits, weights, Combine::exclusive_or, parity);
    at(repair.bit) = {parity.place, 0, true};
  }

  // Plans a test or a parity that a row's own values can fail.
  void check(const Statement &each) {
    if (each.is_test() && filling_.varies(each.condition.list.view()) && can_fail(each.condition)) {
      const BitField field = assemble(steps_, scattered(each.condition.list.view()));
      steps_.mark(Fault::status, Each::record, [&](BitmapId failed) {
        test(steps_, field, interval_of(each.condition), failed);
      });
    } else if (each.kind == Kind::parity && filling_.varies(each.field.view()) &&
               !filling_.is_repaired(each)) {
      check_parity(steps_, assemble(steps_, scattered(each.field.view())),
                   low_bits(each.field.count), each.odd);
    }
  }

  // The 16 bits of the stream from `first` on, as far as they lie before `end`.
  ScatteredBits bits_at(Each each, unsigned first, unsigned end) {
    ScatteredBits bits{each, slice_bits};
    for (unsigned i = 0; i < slice_bits && first + i < end; ++i) {
      bits.bits[schema_.big_endian ? i : slice_bits - 1 - i] = stream_[first + i];
    }
    return bits;
  }

  // Adds the columns and bits that belong in the word that begins at that byte of each item.
  void add_parts(WindowMaker &maker, const Operand &items, unsigned byte) {
    const unsigned word = byte % window_bytes / sizeof(Dword);
    const unsigned bits = 8 * maker.word_bytes();
    const auto lowest =
        static_cast<int>(schema_.big_endian ? 8 * (items.bytes - byte) - bits : 8 * byte);
    for (const auto &[column, values] : std::span(straight_.data(), straight_count_)) {
      const int shift = column->field.view().back() - lowest;
      if (shift < int{dword_bits} && shift + static_cast<int>(column->field.count) > 0) {
        maker.add(word, {values, column->field.count, shift, column->kind == Kind::gray});
      }
    }
    for (unsigned first = 0; first < bits; first += slice_bits) {
      maker.add(word, bits_at(items.each, 8 * byte + first, 8 * items.bytes),
                schema_.big_endian ? bits - slice_bits - first : first);
    }
  }

  // The last window of a long item goes first, as it may spill into the next item.
  void write(Each each, unsigned stride) {
    const Operand items{Place::records, each, stride};
    for (unsigned end = stride; end != 0;) {
      const unsigned window = (end - 1) / window_bytes * window_bytes;
      WindowMaker maker(steps_, items, window);
      for (unsigned byte = window; byte < end; byte += sizeof(Dword)) {
        add_parts(maker, items, byte);
      }
      // A long header is mostly zeros. Its first window is always made, so that the plan has a
      // step.
      if (window == 0 || !filling_.finds_zeros || !maker.makes_zeros()) {
        maker.finish(schema_.big_endian);
      }
      end = window;
    }
    if (schema_.reversed_bits) {
      steps_.add(Mirror{8 * stride}, {}, items, items);
    }
    // A group of bundles is longer than a group of records, and an item that fills no whole lanes
    // spills.
    const bool spills = stride == 1 || !std::has_single_bit(stride);
    steps_.plan.overhang =
        (each == Each::bundle ? unsigned{group} * stride : 0) + (spills ? window_bytes : 0);
  }

  // Eight packed records make a *bundle* of whole bytes, which is written as one item. Gathers
  // split each slice into eight, one for each record of the bundles.
  void write_bundles() {
    const unsigned bits = schema_.record_bits;
    for (unsigned first = 0; first < bits; first += slice_bits) {
      const Operand bundles{slice_of(steps_, bits_at(Each::record, first, bits)).place,
                            Each::bundle, 8 * sizeof(Slice)};
      for (unsigned record = 0; record < 8; ++record) {
        const BitField of_bundles{bundles, host_is_big_endian, 2 * record, 2, 0, slice_bits};
        const BitField part = in_lanes(steps_, of_bundles, sizeof(Slice));
        for (unsigned i = 0; i < slice_bits && first + i < bits; ++i) {
          stream_[record * bits + first + i] = {
              part.items.place, Byte(schema_.big_endian ? slice_bits - 1 - i : i), true};
        }
      }
    }
    write(Each::bundle, bits);
  }

  Builder &steps_;
  const schema::Schema &schema_;
  const schema::Filling &filling_;
  struct Straight {
    const Statement *column;
    Operand values;
  };
  Array<SliceBit> stream_;   // each bit of a record or a bundle, in the order of the stream
  Array<Straight> straight_; // the columns that go straight into a deposit
  std::size_t straight_count_ = 0;
  BitmapId misfit_bitmaps_[2] = {}; // for FitWide and for Fit; each column reuses them
};

} // namespace

SchemaPlan plan_writing(const schema::Filling &filling) {
  return plan_by(filling.part, [&](Builder &steps, SchemaPlan &made) {
    return WritingPlanner(steps, filling.part, filling).make(made);
  });
}

} // namespace simdgray::plan
