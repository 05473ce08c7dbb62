#include "writing_plan.hpp"

#include "assembly.hpp"
#include "schema/layout.hpp"

namespace simdgray::plan {
namespace {

using schema::Statement;
using Kind = Statement::Kind;

class WritingPlanner {
public:
  WritingPlanner(Builder &steps, const schema::Schema &schema, const schema::Filling &filling)
      : steps_(steps), schema_(schema), filling_(filling),
        stream_(std::size_t{8} * schema.record_bits), straight_(schema.statements.size()),
        quads_(schema.record_bits) {}

  // False if there was no memory.
  bool make(SchemaPlan &made) {
    if (!stream_ || !straight_ || !quads_) {
      return false;
    }
    for (unsigned bit = 0; bit < schema_.record_bits; ++bit) {
      at(bit).bit = filling_.bits[bit] == schema::Filling::Bit::one ? 1 : 0;
    }
    for (const Statement &each : schema_.statements) {
      if (each.kind == Kind::gray || each.kind == Kind::plain) {
        made.value_bytes[steps_.plan.column_count] = Byte(size_of(each.type));
        const Target values{steps_.column(Byte(size_of(each.type))), Byte(size_of(each.type))};
        if (goes_straight(each)) {
          straight_[straight_count_++] = {&each, values};
        } else {
          encode(each, values);
        }
      }
    }
    std::ranges::for_each(filling_.repairs, [this](const auto &repair) { add_parity(repair); });
    std::ranges::for_each(schema_.statements, [this](const Statement &each) { check(each); });
    schema_.record_bits % 8 == 0 ? write(Each::row, schema_.record_bits / 8) : write_octets();
    steps_.plan.encodes = true;
    made.header_words = Array<std::uint16_t>(0);
    return true;
  }

private:
  SliceBit &at(unsigned bit) {
    return stream_[schema_.big_endian ? schema_.record_bits - 1 - bit : bit];
  }

  ScatteredBits scattered(schema::Bits list) {
    ScatteredBits bits{Each::row, static_cast<unsigned>(list.size())};
    std::ranges::transform(list, bits.bits, [this](unsigned bit) { return at(bit); });
    return bits;
  }

  // The usual column needs no slices: it is one run of a whole-byte record, its values are its
  // readings, and no test needs its code.
  [[nodiscard]] bool goes_straight(const Statement &column) const {
    const schema::Bits bits = column.field.view();
    const Coding coding = coding_of(column.options, column.kind == Kind::gray);
    const auto reads_it = [&](const Statement &other) {
      return std::ranges::any_of(other.tested_bits(), [&](unsigned bit) {
        return bit >= bits.back() && bit <= bits.front();
      });
    };
    return schema_.record_bits % 8 == 0 && schema::run_width(bits, quad_bits) == bits.size() &&
           size_of(column.type) <=
               (schema_.record_bits == slice_bits ? sizeof(Slice) : sizeof(Quad)) &&
           is_bare(coding) && !coding.wrap && std::ranges::none_of(schema_.statements, reads_it);
  }

  void encode(const Statement &column, Target values) {
    const Coding coding = coding_of(column.options, column.kind == Kind::gray);
    const unsigned size = values.value_bytes;
    const bool is_signed = column.type >= SIMDGRAY_I8;
    unsigned lane = std::max({lane_bytes_for(column.field.count), size, is_signed ? 2U : 1U});
    if (column.unwrap) {
      const Target readings = Target::strip(steps_, size);
      const std::uint64_t offset =
          schema::zero_modulo_steps(column.options) ^ schema::negative_readings(column.options);
      steps_.add(Modulo{offset, coding.span}, {}, Each::row, values.place, readings.place);
      values = readings;
      lane = lane_bytes_for(column.field.count);
    }
    values = resized(steps_, values, is_signed, lane);
    values = coding.wrap && !column.unwrap ? turned_back(steps_, values, coding) : values;
    const std::uint64_t lowest = coding.wrap || column.unwrap ? 0 : coding.lowest - coding.bias;
    Encode stage{{lowest, coding.span, coding.lowest - lowest, coding.invert, 0}, coding.gray, {}};
    std::generate_n(stage.slices, (lane + 1) / 2, [this] { return steps_.strip(sizeof(Slice)); });
    steps_.mark(Fault::range, [&](MarkRow failed) {
      stage.encoding.failed = failed;
      steps_.add(stage, {lane_of(lane)}, Each::row, values.place, stage.slices[0]);
    });
    for (unsigned i = 0; i < column.field.count; ++i) {
      at(column.field.bits[column.field.count - 1 - i]) = {stage.slices[i / slice_bits],
                                                           Byte(i % slice_bits), true};
    }
  }

  // The bit itself is still a constant 0.
  void add_parity(const schema::Filling::Repair &repair) {
    const ScatteredBits bits = scattered(repair.parity->field.view());
    const auto ones = std::count_if(bits.bits, bits.bits + bits.count,
                                    [](SliceBit bit) { return !bit && bit.bit != 0; });
    const Place parity =
        constant_slice(steps_, (ones % 2 != 0) != repair.parity->odd ? 1 : 0, Each::row);
    Slice weights[64];
    std::ranges::fill(weights, 1);
    add_weights(steps_, bits, weights, Combine::exclusive_or, parity);
    at(repair.bit) = {parity, 0, true};
  }

  // Of the tests that a row's own values can fail.
  void check(const Statement &each) {
    if (each.is_test() && filling_.varies(each.condition.list.view()) && can_fail(each.condition)) {
      const Field field = assemble(steps_, scattered(each.condition.list.view()));
      steps_.mark(Fault::status, [&](MarkRow failed) {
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

  // Four or two bytes of each item, from that one on.
  void deposit(Each each, unsigned stride, unsigned byte, Place out, Into into = Into::quads) {
    const unsigned bits = into == Into::quads ? quad_bits : slice_bits;
    WordMaker maker(steps_, each, out, into);
    for (unsigned first = 0; first < bits; first += slice_bits) {
      maker.add(bits_at(each, 8 * byte + first, 8 * stride),
                schema_.big_endian ? bits - slice_bits - first : first);
    }
    const auto lowest =
        static_cast<int>(schema_.big_endian ? 8 * (stride - byte) - bits : 8 * byte);
    for (const auto &[column, values] : std::span(straight_.data(), straight_count_)) {
      const int shift = column->field.view().back() - lowest;
      if (shift < int{quad_bits} && shift + static_cast<int>(column->field.count) > 0) {
        maker.add(values, column->field.count, shift, column->kind == Kind::gray);
      }
    }
    maker.finish(schema_.big_endian);
  }

  Place quad_at(Each each, unsigned stride, unsigned byte) {
    if (quads_[byte] == Place::records) {
      const Field quad = Field::lanes(steps_.strip(sizeof(Quad)), each, sizeof(Quad), quad_bits);
      deposit(each, stride, byte, quad.place);
      quads_[byte] = (schema_.reversed_bits ? mirrored(steps_, quad) : quad).place;
    }
    return quads_[byte];
  }

  void write(Each each, unsigned stride) {
    const bool is_slice = stride == sizeof(Slice) && steps_.plan.column_count != 0;
    if ((is_slice || stride == sizeof(Quad)) && !schema_.reversed_bits) {
      deposit(each, stride, 0, Place::records, is_slice ? Into::slices : Into::quads);
    } else {
      scatter_windows(each, stride);
    }
    constexpr unsigned most_items_at_once = group;
    steps_.plan.overhang = most_items_at_once * stride + window_bytes;
  }

  // The last window of a long item ends with it.
  void scatter_windows(Each each, unsigned stride) {
    const unsigned size = std::min(stride, window_bytes);
    for (unsigned next = 0; next < stride; next += size) {
      const unsigned window = std::min(next, stride - size);
      Place quads[window_bytes / sizeof(Quad)];
      const unsigned count = (size + 3) / 4;
      for (unsigned i = 0; i < count; ++i) {
        quads[i] = quad_at(each, stride, window + 4 * i);
      }
      scatter(steps_, {quads, count}, each, stride, window, Place::records);
    }
  }

  // Eight packed records are one item of whole bytes. Gathers take its records' slices apart.
  void write_octets() {
    const unsigned bits = schema_.record_bits;
    for (unsigned first = 0; first < bits; first += slice_bits) {
      const Place slice = slice_of(steps_, bits_at(Each::row, first, bits));
      for (unsigned record = 0; record < 8; ++record) {
        const Field of_octets{slice, Each::octet, host_is_big_endian, 8 * sizeof(Slice), 2 * record,
                              2,     0,           slice_bits};
        const Field part = in_lanes(steps_, of_octets, sizeof(Slice));
        for (unsigned i = 0; i < slice_bits && first + i < bits; ++i) {
          stream_[record * bits + first + i] = {
              part.place, Byte(schema_.big_endian ? slice_bits - 1 - i : i), true};
        }
      }
    }
    write(Each::octet, bits);
  }

  Builder &steps_;
  const schema::Schema &schema_;
  const schema::Filling &filling_;
  struct Straight {
    const Statement *column;
    Target values;
  };
  Array<SliceBit> stream_; // the bits of a record, and then of an octet, in the order of the stream
  Array<Straight> straight_; // the columns whose bits that leaves as 0
  std::size_t straight_count_ = 0;
  Array<Place> quads_; // by their first byte in an item, once they are made
};

} // namespace

SchemaPlan plan_writing(const schema::Schema &schema, const schema::Filling &filling) {
  return plan_by(schema, [&](Builder &steps, SchemaPlan &made) {
    return WritingPlanner(steps, schema, filling).make(made);
  });
}

} // namespace simdgray::plan
