// Makes the plain plan of a schema, in which each statement gets steps of its own. It is right for
// any schema, and the passes then make it fast.
#include "schema_plan.hpp"

#include "frames.hpp"
#include "references.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::plan {
namespace {

using schema::Statement;
using Kind = Statement::Kind;

void check(Builder &steps, Words &words, const Scope &scope, const schema::Condition &condition) {
  const BitField field = words.locate(condition.list.view(), scope);
  steps.mark(Fault::status, scope.each,
             [&](BitmapId failed) { test(steps, field, interval_of(condition), failed); });
}

// Plans the tests of the records' CRCs: either those of `sync`, or all the others.
void check_crcs(Builder &steps, Words &words, const Scope &rows, const schema::Schema &schema,
                bool for_sync, SchemaPlan &made) {
  using Role = schema::Crc::Role;
  made.crcs = crc::ByteCrc::all_of(schema, [&](const schema::Crc &each) {
    return each.bits.part() == schema::Part::record && (each.role == Role::sync) == for_sync;
  });
  for (const crc::ByteCrc &crc : made.crcs) {
    const Operand are_wrong = steps.scratch(Each::record, sizeof(Slice));
    steps.add(CheckCrc{&crc}, {}, {Place::records, Each::record, schema.record_bytes()}, are_wrong);
    const BitField field = rows.kept != 0 ? words.kept_of(BitField::whole(are_wrong), rows)
                                          : BitField::whole(are_wrong);
    steps.mark(crc.role == Role::parity ? Fault::parity : Fault::status, rows.each,
               [&](BitmapId failed) { test(steps, field, {low_bits(slice_bits), 0, 0}, failed); });
  }
}

class RowPlanner {
public:
  RowPlanner(Builder &steps, const schema::Schema &schema)
      : steps_(steps), schema_(schema), words_(steps, schema), named_(schema.statements.size()) {}

  // False if there was no memory.
  bool make(SchemaPlan &made) {
    if (!words_ || !named_) {
      return false;
    }
    set_unit();
    keep();
    check_records(made);
    for (const Statement &statement : schema_.statements) {
      if (statement.is_column()) {
        in_scope(statement.per_scan,
                 [&](const Scope &scope) { add_column(statement, scope, made); });
      }
    }
    flag_rows_of_scans({Fault::range, Fault::jump});
    made.header_words = std::move(words_.header_offsets);
    made.memory_bytes = recalling_.memory;
    return true;
  }

  bool make_scouting(SchemaPlan &made) {
    made.header_words = Array<std::uint16_t>(0);
    if (!words_ || std::ranges::any_of(schema_.statements, &Statement::has_source)) {
      return bool(words_);
    }
    set_unit();
    keep();
    const auto tracks = [&](bool per_scan) {
      return std::ranges::any_of(schema_.statements, [=](const Statement &each) {
        return each.unwrap && each.per_scan == per_scan;
      });
    };
    if (tracks(false)) {
      check_records(made);
    } else if (tracks(true)) {
      if (rows_.kept == 0) {
        take_scans_as_records();
      }
      check_statements([](const Statement &each) { return each.per_scan; });
      flag_damaged_frames();
    }
    for (const Statement &statement : schema_.statements) {
      if (statement.unwrap) {
        in_scope(statement.per_scan, [&](const Scope &scope) {
          make_values(statement, scope, steps_.scratch(scope.each, sizeof(std::int64_t)));
        });
      }
    }
    steps_.plan.can_fault = false;
    return true;
  }

private:
  void check_statements(auto is_wanted) {
    for (const Statement &statement : schema_.statements) {
      in_scope(statement.per_scan, [&](const Scope &scope) {
        if (statement.kind == Kind::check && is_wanted(statement)) {
          check(steps_, words_, scope, statement.condition);
        } else if (statement.kind == Kind::parity && is_wanted(statement)) {
          const auto [field, mask] = words_.locate_in_any_order(statement.field.view(), scope);
          check_parity(steps_, field, mask, statement.odd);
        }
      });
    }
  }

  // Plans all the checks whose faults make a tracker hold its position.
  void check_records(SchemaPlan &made) {
    check_statements([](const Statement & /*each*/) { return true; });
    check_crcs(steps_, words_, rows_, schema_, false, made);
    flag_damaged_frames();
    flag_rows_of_scans({Fault::status, Fault::parity});
  }

  void set_unit() {
    Plan &plan = steps_.plan;
    plan.channels = schema_.records_in_scan();
    if (takes_whole_frames(schema_)) {
      plan.frame_bytes = static_cast<unsigned>(schema_.frame.size);
      plan.unit = static_cast<unsigned>(schema_.frame.count);
    } else if (schema_.reads_header ||
               std::ranges::any_of(schema_.statements, [](const Statement &each) {
                 return each.unwrap || each.per_scan;
               })) {
      plan.unit = plan.channels;
    }
    plan.by_channels = Divisor(plan.channels);
    plan.by_unit = Divisor(plan.unit);
  }

  // For a plan that reads only headers. A batch then holds many more frames, as it counts scans and
  // not their records.
  void take_scans_as_records() {
    Plan &plan = steps_.plan;
    plan.record_bits *= plan.channels;
    plan.unit /= std::exchange(plan.channels, 1);
    plan.by_channels = Divisor(1);
    plan.by_unit = Divisor(plan.unit);
  }

  // Calls plan(scope) for the rows or the scans. Scans have fault bitmaps of their own, so that one
  // record's fault does not hold a tracker that belongs to the whole scan.
  void in_scope(bool per_scan, auto plan) {
    if (!per_scan) {
      plan(rows_);
      return;
    }
    std::swap(steps_.plan.faults, scan_faults_);
    plan(scans());
    std::swap(steps_.plan.faults, scan_faults_);
  }

  [[nodiscard]] Scope scans() const {
    const Plan &plan = steps_.plan;
    const bool are_frames = plan.frame_bytes != 0 && plan.unit == plan.channels && rows_.kept == 0;
    return {are_frames ? Each::header : Each::scan, rows_.kept};
  }

  void flag_damaged_frames() {
    const auto is_of_frame = [](const schema::Crc &each) {
      return each.bits.part() != schema::Part::record && each.role == schema::Crc::Role::parity;
    };
    if (std::ranges::any_of(schema_.crcs, is_of_frame)) {
      in_scope(schema_.channels != 0, [&](const Scope &scope) {
        steps_.mark(Fault::parity, scope.each, [&](BitmapId failed) {
          steps_.add(MarkDamaged{}, {}, Wiring{.each = scope.each, .bitmap_out = failed});
        });
      });
    }
  }

  void flag_rows_of_scans(std::initializer_list<Fault> kinds) {
    for (const Fault kind : kinds) {
      if (const BitmapId of_scans = scan_faults_.of[static_cast<unsigned>(kind)]) {
        steps_.mark(kind, rows_.each, [&](BitmapId of_rows) {
          steps_.add(ExpandBitmap{schema_.channels}, {},
                     Wiring{.each = scans().each,
                            .bitmaps_in = {of_scans},
                            .bitmap_out = of_rows,
                            .marked = rows_.each});
        });
      }
    }
  }

  void keep() {
    BitmapId dropped = 0;
    for (const Statement &statement : schema_.statements) {
      if (const schema::Condition &condition = statement.condition;
          statement.kind == Kind::keep && can_fail(condition)) {
        const BitField field = words_.locate_for_testing(condition.list.view());
        steps_.mark(dropped, Each::record,
                    [&](BitmapId failed) { test(steps_, field, interval_of(condition), failed); });
      }
    }
    if (dropped != 0) {
      rows_ = {Each::row, steps_.new_bitmap()};
      steps_.add(CountRows{}, {},
                 Wiring{.bitmaps_in = {dropped}, .bitmap_out = rows_.kept, .counts = Each::row});
    }
  }

  Operand &values_of(const Statement &column) {
    return named_[static_cast<std::size_t>(&column - schema_.statements.data())];
  }

  // A column that another one names is made in a scratch buffer, and copied from there.
  void add_column(const Statement &column, const Scope &scope, SchemaPlan &made) {
    const auto size = static_cast<unsigned>(size_of(column.type));
    Operand delivered;
    if (column.is_delivered()) {
      made.value_bytes[steps_.plan.column_count] = Byte(size);
      made.per_scan[steps_.plan.column_count] = column.per_scan;
      delivered = steps_.column(scope.each, size);
    }
    const bool is_named = std::ranges::any_of(schema_.statements, [&](const Statement &other) {
      return other.near_to == &column || other.zero == &column;
    });
    const Operand target = values_of(column) =
        column.hidden || is_named ? steps_.scratch(scope.each, size) : delivered;
    make_values(column, scope, target);
    if (is_named && column.is_delivered()) {
      extract(steps_, BitField::whole(target), {}, delivered);
    }
  }

  void make_values(const Statement &column, const Scope &scope, const Operand &target) {
    if (column.kind == Kind::index) {
      steps_.add(Iota{steps_.plan.channels}, {scope.selection()},
                 Wiring{.each = scope.kept != 0 ? Each::record : scope.each,
                        .out = {target},
                        .bitmaps_in = {scope.kept}});
      return;
    }
    const Coding coding = coding_of(column.options, column.kind == Kind::gray);
    const unsigned lane = lane_bytes_for(column.field.count);
    const bool relates = column.near_to != nullptr || column.zero != nullptr;
    std::optional<BitField> recalled;
    if (column.has_source()) {
      const bool as_it_is = is_bare(coding) && lane == target.bytes && !column.unwrap && !relates;
      // Rows without a source get a code that is in range, so that they have no second fault.
      const std::uint64_t stand_in = simdgray_to_gray(coding.lowest) ^ coding.invert;
      const Operand fields = as_it_is ? target : steps_.scratch(rows_.each, lane);
      recall(steps_, words_, rows_, recalling_, column, as_it_is && coding.gray, stand_in, fields);
      if (as_it_is) {
        return;
      }
      recalled = BitField::whole(fields).part(0, column.field.count);
    }
    const BitmapId missing = recalled ? recalling_.missing : BitmapId{0};
    if (column.unwrap) {
      track(steps_, recalled ? *recalled : words_.locate(column.field.view(), scope), coding,
            tracking_of(column, missing), target);
      return;
    }
    relates ? relate(column, recalled, coding, target)
            : decode_column(column, recalled, coding, scope, target);
    if (missing != 0) {
      steps_.add(
          Blank{}, {lane_of(target.bytes)},
          Wiring{.each = target.each, .in = {target}, .out = {target}, .bitmaps_in = {missing}});
    }
  }

  Tracking tracking_of(const Statement &column, BitmapId missing) {
    Tracking tracking{trackers_++, missing};
    if (schema_.channels > 1 && !column.per_scan) {
      tracking.channels = schema_.channels;
      tracking.max_step = column.max_step;
      tracking.memory = recalling_.memory;
      recalling_.memory += channel_arrays * channel_pitch(schema_.channels);
    }
    return tracking;
  }

  // A header's field is decoded once and then repeated, unless its range is to be checked for each
  // row. Scattered bits are decoded by the step that puts them together.
  void decode_column(const Statement &column, const std::optional<BitField> &recalled,
                     const Coding &coding, const Scope &scope, const Operand &target) {
    const Bits bits = column.field.view();
    if (!recalled && coding.lowest == 0 && words_.are_repeated(bits, scope)) {
      const Operand of_headers = steps_.scratch(Each::header, target.bytes);
      decode_column(column, {}, coding, {Each::header}, of_headers);
      repeat(steps_, of_headers, scope.kept, target);
      return;
    }
    const std::optional<BitField> field = recalled ? recalled : words_.find(bits, scope);
    if (!field && bits.size() <= slice_bits && is_bare(coding) &&
        lane_bytes_for(column.field.count) == target.bytes) {
      compose(steps_, words_.in_slices(bits, scope), coding.gray, target);
    } else {
      decode(steps_, field ? *field : words_.locate(bits, scope), coding, target);
    }
  }

  // Plans `zero NAME` and `near NAME`, which relate the values to an earlier column.
  void relate(const Statement &column, const std::optional<BitField> &recalled, Coding coding,
              const Operand &target) {
    const auto named = [&](const Statement &other, unsigned lane) {
      return resized(steps_, values_of(other), other.type >= SIMDGRAY_I8, lane);
    };
    const unsigned width = column.field.count;
    const std::uint64_t mask = std::exchange(coding.wrap, false) ? coding.span : UINT64_MAX;
    const Operand values = steps_.scratch(
        rows_.each, column.near_to != nullptr ? lane_bytes_for(width) : target.bytes);
    const Lane lane = lane_of(values.bytes);
    decode_column(column, recalled, coding, rows_, values);
    if (column.zero != nullptr) {
      steps_.add(Subtract{mask, coding.least}, {lane},
                 Wiring{.each = values.each,
                        .in = {values, named(*column.zero, values.bytes)},
                        .out = {column.near_to != nullptr ? values : target}});
    }
    if (column.near_to != nullptr) {
      const Cycle cycle{low_bits(width), coding.forward ? 0 : std::uint64_t{1} << (width - 1)};
      steps_.add(Near{cycle}, {lane},
                 Wiring{.each = values.each,
                        .in = {values, named(*column.near_to, sizeof(std::int64_t))},
                        .out = {target}});
    }
  }

  Builder &steps_;
  const schema::Schema &schema_;
  Words words_;
  Scope rows_; // the records, unless some are dropped
  FaultBitmaps scan_faults_ = {};
  Recalling recalling_;
  Array<Operand> named_; // the values of each column
  unsigned trackers_ = 0;
};

} // namespace

SchemaPlan plan_rows(const schema::Schema &schema) {
  return plan_by(schema, [&](Builder &steps, SchemaPlan &made) {
    return RowPlanner(steps, schema).make(made);
  });
}

SchemaPlan plan_scouting(const schema::Schema &schema) {
  return plan_by(schema, [&](Builder &steps, SchemaPlan &made) {
    return RowPlanner(steps, schema).make_scouting(made);
  });
}

SchemaPlan plan_sync(const schema::Schema &schema) {
  return plan_by(schema, [&](Builder &steps, SchemaPlan &made) {
    Words words(steps, schema);
    for (const Statement &statement : schema.statements) {
      if (words && statement.kind == Kind::sync && schema.frame.kind == schema::Frame::Kind::none) {
        check(steps, words, {}, statement.condition);
      }
    }
    check_crcs(steps, words, {}, schema, true, made);
    made.header_words = Array<std::uint16_t>(0);
    return bool(words);
  });
}

} // namespace simdgray::plan
