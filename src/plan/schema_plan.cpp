#include "schema_plan.hpp"

#include "assembly.hpp"
#include "keeping.hpp"
#include "references.hpp"

#include <simdgray/simdgray.hpp>

#include <utility>

namespace simdgray::plan {
namespace {

using schema::Statement;
using Kind = Statement::Kind;

unsigned value_bytes_of(const Statement &column) {
  return static_cast<unsigned>(size_of(column.type));
}
Coding coding_of(const Statement &column) {
  return plan::coding_of(column.options, column.kind == Kind::gray);
}

// Whether the values are the field, or that decoded.
bool is_bare(const Coding &coding) {
  return coding.invert == 0 && coding.bias == 0 && coding.lowest == 0;
}

bool has_no_options(const Statement &column) {
  return !column.unwrap && column.near_to == nullptr && column.zero == nullptr &&
         is_bare(coding_of(column));
}

// What both plans begin with.
class Planner {
public:
  Planner(const schema::Schema &schema, std::span<Step> room, Dropping dropping)
      : steps(room, schema.record_bits), words(steps, schema, dropping) {}

  Builder steps;
  Words words;
  Recalling recalling;

protected:
  void check(const Condition &condition) {
    steps.mark(Fault::status, [&](MarkRow failed) { test(steps, words, condition, failed); });
  }
};

class SyncPlanner : public Planner {
public:
  SyncPlanner(const schema::Schema &schema, std::span<Step> room)
      : Planner(schema, room, Dropping::none), schema_(schema) {}

  bool make() {
    if (!words) {
      return false;
    }
    steps.each = Each::record;
    words.fetch([this](auto visit) {
      for_each_sync(
          [&](const Condition &condition) { visit(condition.list.view(), Each::record); });
    });
    for_each_sync([this](const Condition &condition) { check(condition); });
    return true;
  }

private:
  void for_each_sync(auto visit) const {
    for (const Statement &statement : schema_.statements) {
      if (statement.kind == Kind::sync && schema_.frame.kind == schema::Frame::Kind::none) {
        visit(statement.condition);
      }
    }
  }

  const schema::Schema &schema_;
};

class RowPlanner : public Planner {
public:
  RowPlanner(const schema::Schema &schema, std::span<Step> room)
      : Planner(schema, room, dropping_of(schema)), schema_(schema),
        named_(schema.statements.size()) {}

  // False if there was no memory.
  bool make() {
    if (!words || !named_) {
      return false;
    }
    if (unpack_alone()) {
      return true;
    }
    steps.each = Each::record;
    words.fetch([this](auto visit) { for_each_list(visit); });
    recalling.kept = keep(steps, words, schema_);
    steps.each = Each::row;
    for (const Statement &statement : schema_.statements) {
      steps.with_passing_strips([&] { check_rows(statement); });
      reserve(statement.near_to);
      reserve(statement.zero);
    }
    for (const Statement &statement : schema_.statements) {
      if (statement.is_column() && !is_recalled_by_near(statement)) {
        steps.with_passing_strips([&] { make_column(statement); });
      }
    }
    return true;
  }

private:
  // Packed samples, and nothing else, are one step from the stream to the column.
  bool unpack_alone() {
    const Statement &only = schema_.statements.front();
    const Bits bits = only.field.view();
    if (schema_.statements.size() != 1 || bits.empty() || !is_one_run(bits) || only.has_source() ||
        schema_.record_bits % 8 == 0 || schema_.record_bits > longest_unpacked ||
        schema_.reversed_bits || schema_.reads_header || !has_no_options(only) ||
        unpacked_bytes(schema_, only.field.count) != value_bytes_of(only)) {
      return false;
    }
    steps.begin_column(value_bytes_of(only));
    unpack(steps, schema_, Place::records, bits.back(), only.field.count,
           only.kind == Kind::gray ? Decoding::gray : Decoding::plain, Place::column);
    steps.end_column();
    return true;
  }

  void for_each_list(auto visit) const {
    for (const Statement &statement : schema_.statements) {
      if (drops_records(statement)) {
        visit(statement.condition.list.view(), Each::record);
      } else if (statement.has_source()) {
        visit(statement.condition.list.view(), Each::record);
        visit(statement.field.view(), Each::source);
        visit(statement.source_key.view(), Each::source);
        visit(statement.row_key.view(), Each::row);
      } else if (statement.kind != Kind::keep && statement.kind != Kind::sync) {
        visit(statement.field.view(), Each::row);
        visit(statement.condition.list.view(), Each::row);
      }
    }
  }

  void check_rows(const Statement &statement) {
    if (statement.kind == Kind::check) {
      check(statement.condition);
    } else if (statement.kind == Kind::parity) {
      check_parity(steps, locate(steps, words, statement.field.view()),
                   low_bits(statement.field.count), statement.odd);
    }
  }

  // ---- Columns ----

  Values &values_of(const Statement &column) {
    return named_[static_cast<std::size_t>(&column - schema_.statements.data())];
  }

  // A hidden time that one `near` alone names need not be written out for each row.
  [[nodiscard]] bool is_recalled_by_near(const Statement &column) const {
    const auto names_it = [&](const Statement &other) {
      return other.near_to == &column || other.zero == &column;
    };
    const auto can_recall_it = [&](const Statement &other) {
      return other.near_to == &column && other.zero != &column && !other.has_source();
    };
    return column.hidden && column.has_source() && column.row_key.count == 0 &&
           has_no_options(column) && std::ranges::count_if(schema_.statements, names_it) == 1 &&
           std::ranges::any_of(schema_.statements, can_recall_it);
  }

  // Any other column that is named is made in a strip that lasts.
  void reserve(const Statement *column) {
    if (column != nullptr && values_of(*column).strip.value_bytes == 0 &&
        !is_recalled_by_near(*column)) {
      const unsigned size = value_bytes_of(*column);
      values_of(*column) = {{steps.strip(size), size}, column->type >= SIMDGRAY_I8};
    }
  }

  void make_column(const Statement &column) {
    const unsigned size = value_bytes_of(column);
    const Target named = values_of(column).strip;
    const Target target = named.value_bytes != 0 ? named
                          : column.hidden        ? Target{steps.strip(size), size}
                                                 : Target{Place::column, size};
    if (column.is_delivered()) {
      steps.begin_column(size);
    }
    if (column.kind == Kind::index) {
      steps.each = Each::record;
      const MarkRow kept = recalling.kept.records;
      steps.add(Number{kept}, {kept != 0 ? Among::marked : Among::all}, target.place, target.place);
      steps.each = Each::row;
    } else if (column.has_source()) {
      make_from_source(column, target);
    } else if (const Bits bits = column.field.view(); column.unwrap) {
      track(steps, locate(steps, words, bits), coding_of(column), {trackers_++}, target.place);
    } else {
      relate(column, target, [&](const Coding &coding, const Target &to) {
        if (is_bare(coding) && to.value_bytes == lane_bytes_for(column.field.count) &&
            !is_one_field(steps, words, bits)) {
          assemble(steps, words, bits, coding.gray, to.place);
        } else {
          decode(steps, locate(steps, words, bits), coding, to);
        }
      });
    }
    if (column.is_delivered()) {
      if (target.place != Place::column) {
        resize(steps, target, {}, {Place::column, size});
      }
      steps.end_column();
    }
  }

  void make_from_source(const Statement &column, const Target &target) {
    const Coding coding = coding_of(column);
    // A field in range, which is no further fault.
    const std::uint64_t stand_in = simdgray_to_gray(coding.lowest) ^ coding.invert;
    const unsigned lane = lane_bytes_for(column.field.count);
    const bool as_it_is = has_no_options(column) && lane == target.value_bytes;
    const Place fields = as_it_is ? target.place : steps.strip(lane);
    recall(steps, words, recalling, column, as_it_is && coding.gray, stand_in, fields);
    const Field field = Field::lanes(fields, lane, column.field.count);
    if (column.unwrap) {
      track(steps, field, coding, {trackers_++, recalling.missing}, target.place);
    } else if (!as_it_is) {
      relate(column, target,
             [&](const Coding &own, const Target &to) { decode(steps, field, own, to); });
      steps.add(Blank{recalling.missing}, {lane_of(target.value_bytes)}, target.place,
                target.place);
    }
  }

  // Holds the values that `decode_to` makes against the columns that this one names, if any.
  void relate(const Statement &column, const Target &target, auto decode_to) {
    Coding coding = coding_of(column);
    if (column.near_to == nullptr && column.zero == nullptr) {
      decode_to(coding, target);
      return;
    }
    const bool wraps = std::exchange(coding.wrap, false);
    const unsigned bits = column.field.count;
    const unsigned lane = column.near_to != nullptr ? lane_bytes_for(bits) : target.value_bytes;
    const Target values{steps.strip(lane), lane};
    decode_to(coding, values);
    if (column.zero != nullptr) {
      subtract(steps, values.place, values_of(*column.zero), wraps ? coding.span : UINT64_MAX,
               column.near_to != nullptr ? values : target);
    }
    if (column.near_to != nullptr && is_recalled_by_near(*column.near_to)) {
      bring_near_latest(steps, words, recalling, column, values.place, target.place);
    } else if (column.near_to != nullptr) {
      bring_near(steps, column, values.place, values_of(*column.near_to), target.place);
    }
  }

  const schema::Schema &schema_;
  Array<Values> named_; // for each statement; of no size unless another names it
  unsigned trackers_ = 0;
};

// The steps are planned twice: first to count them.
template <class AnyPlanner>
SchemaPlan plan_by(const schema::Schema &schema) {
  AnyPlanner counting(schema, {});
  if (!counting.make()) {
    return {};
  }
  Array<Step> room(counting.steps.plan.step_count);
  AnyPlanner planner(schema, room);
  if (!planner.make()) {
    return {};
  }
  return {planner.steps.plan, std::move(room), planner.words.header_offsets(),
          planner.recalling.memory};
}

} // namespace

SchemaPlan plan_rows(const schema::Schema &schema) { return plan_by<RowPlanner>(schema); }
SchemaPlan plan_sync(const schema::Schema &schema) { return plan_by<SyncPlanner>(schema); }

} // namespace simdgray::plan
