// Chooses the bits that no column gives, so that a written record passes the schema's own tests. A
// backtracking search finds the constants, and each parity then gets a free bit that makes it
// right.
#include "filling.hpp"

#include "tokens.hpp"

#include <optional>
#include <utility>

namespace simdgray::schema {
namespace {

using Kind = Statement::Kind;
using Bit = Filling::Bit;

// A bit that is listed twice drops out of a parity.
bool counts_in(const Statement &parity, unsigned bit) {
  return std::ranges::count(parity.field.view(), bit) % 2 != 0;
}

// For each bit of a record, the tests and parities that read it, each once and in their order.
class Readers {
public:
  explicit Readers(const Schema &schema)
      : lists_(schema.record_bits), storage_(schema.statements.size() * most_listed_bits) {
    if (!*this) {
      return;
    }
    const auto for_each_use = [&](auto visit) {
      for (const Statement &each : schema.statements) {
        std::ranges::for_each(each.tested_bits(), [&](unsigned bit) { visit(each, bit); });
      }
    };
    for_each_use([&](const Statement & /*each*/, unsigned bit) { ++lists_[bit].room; });
    const Statement **next = storage_.data();
    for (List &list : lists_) {
      list.first = std::exchange(next, next + list.room);
    }
    for_each_use([&](const Statement &each, unsigned bit) {
      if (List &list = lists_[bit]; list.count == 0 || list.first[list.count - 1] != &each) {
        list.first[list.count++] = &each;
      }
    });
  }
  // False if there was no memory.
  explicit operator bool() const { return lists_ && storage_; }

  [[nodiscard]] std::span<const Statement *const> of(unsigned bit) const {
    return {lists_[bit].first, lists_[bit].count};
  }

private:
  struct List {
    const Statement **first;
    std::size_t count;
    std::size_t room;
  };

  Array<List> lists_;
  Array<const Statement *> storage_;
};

class Filler : Tokens {
public:
  Filler(Filling &filling, const char *prefix, std::span<char> problem)
      : Tokens("", problem), schema_(filling.part), filling_(filling), prefix_(prefix),
        values_(schema_.record_bits), order_(schema_.record_bits), readers_(schema_),
        open_parities_(schema_.record_bits), is_due_(schema_.statements.size()) {}

  simdgray_status fill() {
    if (!values_ || !order_ || !readers_ || !open_parities_ || !is_due_) {
      return SIMDGRAY_ERROR_MEMORY;
    }
    place_columns();
    if (!failed()) {
      pass_tests();
    }
    if (!failed()) {
      choose_parity_bits();
    }
    return failed() ? SIMDGRAY_ERROR_SCHEMA : SIMDGRAY_OK;
  }

private:
  enum class Value : std::uint8_t { untested, open, zero, one };

  void place_columns() {
    for (const Statement &each : schema_.statements) {
      line = each.line;
      for (const unsigned bit : each.is_column() ? each.field.view() : Bits()) {
        if (std::exchange(filling_.bits[bit], Bit::of_column) == Bit::of_column) {
          fail("bit %s%u is in two columns, or twice in one, so it cannot be written", prefix_,
               bit);
        }
      }
    }
  }

  // Whether some values of the bits that are still open can make the condition true.
  [[nodiscard]] bool may_pass(const Condition &condition) const {
    std::uint64_t least = 0;
    std::uint64_t most = 0;
    for (const unsigned bit : condition.list.view()) {
      least = least << 1 | (values_[bit] == Value::one ? 1 : 0);
      most = most << 1 | (values_[bit] == Value::zero ? 0 : 1);
    }
    const Interval passing = interval_of(condition);
    return condition.comparison == Comparison::equal
               ? (least & ~condition.operand) == 0 && (condition.operand & ~most) == 0
               : passing.holds(least) || passing.holds(most);
  }

  // If tests fix all the bits of a parity, it has no free bit, so those values must make it right.
  [[nodiscard]] bool may_be_right(const Statement &parity) const {
    bool odd = false;
    for (const unsigned bit : parity.field.view()) {
      if (values_[bit] < Value::zero || filling_.bits[bit] == Bit::of_column) {
        return true;
      }
      odd = odd != (values_[bit] == Value::one);
    }
    return odd == parity.odd;
  }

  // A depth-first search over the tested bits, the most significant first and 0 before 1. It goes
  // back where a test can no longer pass. So each test gets the least value that the others allow.
  void pass_tests() {
    std::size_t count = 0;
    for (const bool equalities : {true, false}) { // equalities go first, as they leave no choice
      for (const Statement &each : schema_.statements) {
        const bool is_due =
            each.is_test() && (each.condition.comparison == Comparison::equal) == equalities;
        for (const std::uint16_t bit : is_due ? each.condition.list.view() : Bits()) {
          if (values_[bit] == Value::untested) {
            values_[order_[count++] = bit] = Value::open;
          }
        }
      }
    }
    const auto fails = [&](const Statement *each) {
      return each->is_test() ? !may_pass(each->condition) : !may_be_right(*each);
    };
    for (const Statement &each : schema_.statements) {
      if (each.is_test() && fails(&each)) {
        line = each.line;
        fail("no record can pass this test and the others");
        return;
      }
    }
    std::size_t tries_left = 4 * count + 4096;
    line = 0;
    for (std::size_t depth = 0; depth < count;) {
      Value &value = values_[order_[depth]];
      if (tries_left-- == 0 || (value == Value::one && depth == 0)) {
        fail(value == Value::one && depth == 0
                 ? "no record can pass this test and the others"
                 : "no record was found that can pass this test and the others");
        return;
      }
      if (value == Value::one) {
        value = Value::open;
        --depth;
        continue;
      }
      value = value == Value::open ? Value::zero : Value::one;
      const auto readers = readers_.of(order_[depth]);
      const auto failing = std::ranges::find_if(readers, fails);
      depth += failing == readers.end() ? 1 : 0;
      line = failing != readers.end() ? std::max(line, (*failing)->line) : line;
    }
    for (std::size_t bit = 0; bit < values_.size(); ++bit) {
      if (filling_.bits[bit] == Bit::zero && values_[bit] == Value::one) {
        filling_.bits[bit] = Bit::one;
      }
    }
  }

  bool &is_due(const Statement &each) {
    return is_due_[static_cast<std::size_t>(&each - schema_.statements.data())];
  }

  // Gives a parity the highest of its free bits that no other unrepaired parity reads, if it has
  // one.
  void try_to_repair(const Statement &parity) {
    const Bits bits = parity.field.view();
    std::optional<std::uint16_t> highest;
    for (const std::uint16_t bit : parity.is_of_crc ? bits.last(1) : bits) {
      if (filling_.bits[bit] == Bit::zero && values_[bit] == Value::untested &&
          open_parities_[bit] == 1 && counts_in(parity, bit)) {
        highest = std::max(highest.value_or(0), bit);
      }
    }
    if (!highest) {
      return;
    }
    Filling::Repair *const end = filling_.repair_storage.end();
    filling_.repairs = {end - filling_.repairs.size() - 1, end};
    filling_.repairs.front() = {&parity, *highest};
    filling_.bits[*highest] = Bit::parity;
    for (const std::uint16_t &bit : bits) {
      if (&*std::ranges::find(bits, bit) == &bit && --open_parities_[bit] == 1) {
        std::ranges::for_each(readers_.of(bit), [&](auto reader) { is_due(*reader) = true; });
      }
    }
  }

  // A parity that has a free bit to itself can be made right last. Setting it aside may leave
  // another parity alone with a bit, and so on, as in peeling a graph.
  void choose_parity_bits() {
    for (unsigned bit = 0; bit < schema_.record_bits; ++bit) {
      open_parities_[bit] = static_cast<std::size_t>(
          std::ranges::count(readers_.of(bit), Kind::parity, &Statement::kind));
    }
    std::ranges::fill(is_due_, true);
    for (std::size_t before = SIZE_MAX;
         std::exchange(before, filling_.repairs.size()) != filling_.repairs.size();) {
      for (const Statement &each : schema_.statements) {
        if (each.kind == Kind::parity && std::exchange(is_due(each), false) &&
            !filling_.is_repaired(each)) {
          try_to_repair(each);
        }
      }
    }
    for (const Statement &each : schema_.statements) {
      const auto is_one = [&](unsigned bit) { return filling_.bits[bit] == Bit::one; };
      if (each.kind == Kind::parity && !filling_.varies(each.field.view()) &&
          (std::ranges::count_if(each.field.view(), is_one) % 2 != 0) != each.odd) {
        line = each.line;
        fail("the other tests leave no bit with which to make this parity right");
      }
    }
  }

  const Schema &schema_;
  Filling &filling_;
  const char *prefix_; // "h", "t" or nothing, for bit numbers in messages
  Array<Value> values_;
  Array<std::uint16_t> order_; // in which the bits are tried
  Readers readers_;
  Array<std::size_t> open_parities_; // for each bit, the unrepaired parities that read it
  Array<bool> is_due_; // for each statement, whether it is worth another try at repair
};

const BitList &list_of(const Statement &each) {
  return each.is_test() ? each.condition.list : each.field;
}
Bits bits_of(const Statement &each) { return list_of(each).view(); }

// The writer sets a CRC last, so no other statement may use its bits.
void check_crc(const Schema &schema, const Crc &crc, Tokens &refusal) {
  const auto refuse_if_shared = [&](const BitList &list, unsigned line) {
    if (&list != &crc.bits && list.part() == crc.bits.part() &&
        std::ranges::find_first_of(list.view(), crc.bits.view()) != list.view().end()) {
      refusal.line = line;
      refusal.fail(
          "this takes a bit of the CRC on line %u, which the writer sets, so it cannot be written",
          crc.line);
    }
  };
  std::ranges::for_each(schema.statements,
                        [&](const Statement &each) { refuse_if_shared(list_of(each), each.line); });
  std::ranges::for_each(schema.crcs,
                        [&](const Crc &each) { refuse_if_shared(each.bits, each.line); });
}

bool can_be_written(const Schema &schema, std::span<char> problem) {
  Tokens refusal("", problem);
  if (schema.frame.kind > Frame::Kind::fixed) {
    refusal.line = schema.frame.line;
    refusal.fail("frames of varying length cannot be written; write the records, and add the "
                 "headers yourself");
  }
  for (const Statement &each : schema.statements) {
    refusal.line = each.line;
    if (each.hidden || each.reference() != nullptr) {
      refusal.fail("a column with %s cannot be written",
                   each.reference() != nullptr ? each.reference() : "hidden");
    } else if (std::ranges::any_of(bits_of(each), is_of_header) && !are_of_header(bits_of(each))) {
      refusal.fail("a list of bits of both the %s and the record cannot be written",
                   list_of(each).of_trailer ? "trailer" : "header");
    }
  }
  for (const Crc &each : schema.crcs) {
    check_crc(schema, each, refusal);
  }
  return !refusal.failed();
}

simdgray_status fill_part(const Schema &schema, Part which, Filling &filling,
                          std::span<char> problem) {
  Schema &part = filling.part = {};
  static_cast<RecordFormat &>(part) = schema;
  const bool has_bits =
      which == Part::header ? schema.frame.header_bytes != 0 : schema.frame.is_held_whole;
  part.record_bits = which == Part::record ? schema.record_bits
                     : has_bits            ? 8 * schema.written.bytes_of(which)
                                           : 8;
  part.storage = Array<Statement>(schema.statements.size());
  filling.column_storage = Array<std::size_t>(schema.statements.size());
  filling.bits = Array<Bit>(part.record_bits);
  filling.repair_storage = Array<Filling::Repair>(schema.count(Kind::parity));
  if (!part.storage || !filling.column_storage || !filling.bits || !filling.repair_storage) {
    return SIMDGRAY_ERROR_MEMORY;
  }
  filling.finds_zeros =
      which == Part::trailer ||
      (which == Part::header && std::ranges::none_of(schema.crcs, [](const Crc &crc) {
         return crc.bits.part() == Part::header;
       }));
  std::size_t statements = 0;
  std::size_t columns = 0;
  for (std::size_t number = 0; Statement each : schema.statements) {
    if (each.kind != Kind::index && list_of(each).part() == which) {
      for (BitList *const list : {&each.condition.list, &each.field}) {
        std::ranges::for_each(list->bits, [](std::uint16_t &bit) { bit %= first_header_bit; });
      }
      part.storage[statements++] = each;
      filling.column_storage[columns] = number;
      columns += each.is_written() ? 1 : 0;
    }
    number += each.is_written() ? 1 : 0;
  }
  part.statements = {part.storage.data(), statements};
  filling.columns = {filling.column_storage.data(), columns};
  return Filler(filling,
                which == Part::record   ? ""
                : which == Part::header ? "h"
                                        : "t",
                problem)
      .fill();
}

} // namespace

simdgray_status fill(const Schema &schema, Fillings &fillings, std::span<char> problem) {
  if (!can_be_written(schema, problem)) {
    return SIMDGRAY_ERROR_SCHEMA;
  }
  simdgray_status status = fill_part(schema, Part::record, fillings.record, problem);
  status =
      status != SIMDGRAY_OK ? status : fill_part(schema, Part::header, fillings.header, problem);
  return status != SIMDGRAY_OK ? status
                               : fill_part(schema, Part::trailer, fillings.trailer, problem);
}

} // namespace simdgray::schema
