#include "schema_plan.hpp"

#include "assembly.hpp"
#include "keeping.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::plan {
namespace {

using schema::Statement;
using Kind = Statement::Kind;

// Whether a column's values are its field, or that decoded.
bool has_no_options(const Statement &column, const Coding &coding) {
  return !column.unwrap && coding.invert == 0 && coding.bias == 0 && coding.lowest == 0;
}

class SchemaPlanner {
public:
  SchemaPlanner(const schema::Schema &schema, std::span<Step> room)
      : schema_(schema), steps_(room, schema.record_bits),
        words_(steps_, schema, dropping_of(schema)) {}

  // It has no steps if there was no memory.
  Plan make() {
    if (!words_ || unpack_alone()) {
      return steps_.plan;
    }
    steps_.each = Each::record;
    words_.fetch([this](auto visit) { for_each_list(visit); });
    const bool numbered =
        std::ranges::count(schema_.statements, Kind::index, &Statement::kind) != 0;
    kept_ = keep(steps_, words_, schema_, numbered);
    steps_.each = Each::row;
    for_each_statement([&](const Statement &statement) { check(statement); });
    unsigned number = 0;
    for_each_statement([&](const Statement &statement) {
      if (statement.is_column()) {
        column(statement, number++);
      }
    });
    return steps_.plan;
  }

private:
  void for_each_statement(auto plan) {
    for (const Statement &statement : schema_.statements) {
      steps_.with_passing_strips([&] { plan(statement); });
    }
  }

  // Packed samples, and nothing else, are one step from the stream to the column.
  bool unpack_alone() {
    const Statement &only = schema_.statements.front();
    const Bits bits = only.field.view();
    if (schema_.statements.size() != 1 || bits.empty() || !is_one_run(bits) ||
        schema_.record_bits % 8 == 0 || schema_.record_bits > longest_unpacked ||
        schema_.reversed_bits) {
      return false;
    }
    const Coding coding = coding_of(only.options, only.kind == Kind::gray);
    const unsigned lane = unpacked_bytes(schema_, only.field.count);
    if (!has_no_options(only, coding) || lane != size_of(only.type)) {
      return false;
    }
    steps_.begin_column(0, lane);
    unpack(steps_, schema_, Place::records, bits.back(), only.field.count,
           coding.gray ? Decoding::gray : Decoding::plain, Place::column);
    steps_.end_column();
    return true;
  }

  void for_each_list(auto visit) const {
    for (const Statement &statement : schema_.statements) {
      if (drops_records(statement)) {
        visit(statement.condition.list.view(), Each::record);
      } else if (statement.kind != Kind::keep) {
        visit(statement.field.view(), Each::row);
        visit(statement.condition.list.view(), Each::row);
      }
    }
  }

  void check(const Statement &statement) {
    if (statement.kind == Kind::check) {
      steps_.mark(Fault::status,
                  [&](MarkRow failed) { test(steps_, words_, statement.condition, failed); });
    } else if (statement.kind == Kind::parity) {
      check_parity(steps_, locate(steps_, words_, statement.field.view()),
                   low_bits(statement.field.count), statement.odd);
    }
  }

  void column(const Statement &column, unsigned number) {
    const Target target{Place::column, static_cast<unsigned>(size_of(column.type))};
    steps_.begin_column(number, target.value_bytes);
    make_values(column, number, target);
    steps_.end_column();
  }

  void make_values(const Statement &column, unsigned number, const Target &target) {
    if (column.kind == Kind::index) {
      steps_.each = Each::record;
      steps_.add(Number{kept_}, {kept_ != 0 ? Among::marked : Among::all}, target.place,
                 target.place);
      steps_.each = Each::row;
      return;
    }
    const Bits bits = column.field.view();
    const Coding coding = coding_of(column.options, column.kind == Kind::gray);
    if (column.unwrap) {
      track(steps_, locate(steps_, words_, bits), coding, number, target.place);
    } else if (has_no_options(column, coding) && !is_one_field(steps_, words_, bits)) {
      assemble(steps_, words_, bits, coding.gray, target.place);
    } else {
      decode(steps_, locate(steps_, words_, bits), coding, target);
    }
  }

  const schema::Schema &schema_;
  Builder steps_;
  Words words_;
  MarkRow kept_ = 0; // none if all records are
};

} // namespace

// The steps are planned twice: first to count them.
SchemaPlan plan_schema(const schema::Schema &schema) {
  Array<Step> steps(SchemaPlanner(schema, {}).make().step_count);
  const Plan plan = SchemaPlanner(schema, steps).make();
  const bool is_whole = plan.step_count != 0 && plan.step_count == steps.size();
  return {is_whole ? std::move(steps) : Array<Step>(), plan};
}

} // namespace simdgray::plan
