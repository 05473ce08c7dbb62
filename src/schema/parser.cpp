// The parser of schemas. The first problem sticks and ends the text, so no rule checks for one.
#include "schema.hpp"

#include "layout.hpp"

#include <algorithm>
#include <charconv>
#include <cstdio>

namespace simdgray::schema {
namespace {

using Kind = Statement::Kind;
using Wide = unsigned long long; // as printf knows it

constexpr std::uint64_t longest_record_bits = std::uint64_t{8} * 4096;
constexpr std::uint64_t longest_frame = std::uint64_t{1} << 60;
constexpr std::size_t most_columns = 256;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_in_name(char c) { return is_digit(c) || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z'); }

class Parser {
public:
  Parser(std::string_view text, Schema &schema, std::span<char> problem)
      : rest_(text), schema_(schema), problem_(problem) {}

  bool parse(Statement *room) {
    const bool too_long = rest_.size() > longest_schema;
    skip("\xEF\xBB\xBF");
    while (!too_long && !rest_.empty()) {
      if (!at_end()) {
        statement(room);
      }
      next_statement();
    }
    if (too_long) {
      line_ += static_cast<unsigned>(std::ranges::count(rest_, '\n'));
      fail("the schema is longer than the limit of 64 KiB");
    }
    check_whole();
    return !failed_;
  }

private:
  // ---- Tokens ----

  bool skip(std::string_view text) {
    const bool found =
        rest_.size() >= text.size() && std::equal(text.begin(), text.end(), rest_.begin());
    rest_.remove_prefix(found ? text.size() : 0);
    return found;
  }

  bool at_end() {
    while (skip(" ") || skip("\t") || skip("\xC2\xA0")) { // data sheets have no-break spaces
    }
    return rest_.empty() ||
           std::string_view(";#\r\n").find(rest_.front()) != std::string_view::npos;
  }

  void next_statement() {
    if (!at_end()) {
      expected("the end of the statement");
    } else if (!skip(";")) {
      rest_.remove_prefix(std::min(rest_.find_first_of("\r\n"), rest_.size()));
      line_ += skip("\r\n") || skip("\r") || skip("\n") ? 1U : 0U;
    }
  }

  // The next word or number, which is left in place.
  std::string_view peek() {
    const auto ends = [](char c) { return !is_in_name(c) && c != '-'; };
    return at_end() ? "" : std::string_view(rest_.begin(), std::ranges::find_if(rest_, ends));
  }

  bool keyword(std::string_view wanted) {
    const std::string_view word = peek();
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? char(c | 32) : c; };
    return std::ranges::equal(word, wanted, {}, lower) && skip(word);
  }

  bool symbol(std::string_view wanted) { return !at_end() && skip(wanted); }

  std::uint64_t number(const char *what) {
    const std::string_view word = peek();
    const int prefix = word.size() > 2 && word[0] == '0' ? word[1] | 32 : 0;
    const int radix = prefix == 'x' ? 16 : prefix == 'b' ? 2 : 10;
    const char *const end = word.data() + word.size();
    std::uint64_t value = 0;
    const auto [stop, error] =
        std::from_chars(word.data() + (radix != 10 ? 2 : 0), end, value, radix);
    if (error == std::errc::result_out_of_range) {
      fail("%.*s is too large for 64 bits", shown(word), word.data());
    } else if (error != std::errc() || stop != end) {
      expected(what);
    }
    skip(word);
    return value;
  }

  // ---- Problems ----

  static int shown(std::string_view word) {
    return static_cast<int>(std::min<std::size_t>(word.size(), 40));
  }

  void fail(const char *format, auto... arguments) {
    if (!failed_ && !problem_.empty()) {
      char cause[200];
      if constexpr (sizeof...(arguments) == 0) {
        std::snprintf(cause, sizeof cause, "%s", format);
      } else {
        std::snprintf(cause, sizeof cause, format, arguments...);
      }
      std::snprintf(problem_.data(), problem_.size(), "line %u: %s", line_, cause);
    }
    failed_ = true;
    rest_ = {};
  }

  void expected(const char *what) {
    const std::string_view word = peek();
    if (at_end()) {
      fail("expected %s, but the statement ends", what);
    } else if (!word.empty() || (rest_.front() > ' ' && rest_.front() < 0x7F)) {
      fail("expected %s, not '%.*s'", what, std::max(1, shown(word)), rest_.data());
    } else {
      fail("expected %s, not the byte 0x%02X", what, static_cast<unsigned char>(rest_.front()));
    }
  }

  void once(bool &seen, const char *what) {
    if (seen) {
      fail("%s is given twice", what);
    }
    seen = true;
  }

  // ---- Statements ----

  void statement(Statement *room) {
    if (keyword("record")) {
      record();
      return;
    }
    if (keyword("frame")) {
      frame();
      return;
    }
    constexpr const char *names[] = {"keep", "check", "parity", "gray", "plain", "index"};
    const auto *const name = std::ranges::find_if(names, [&](auto each) { return keyword(each); });
    if (name == std::end(names)) {
      expected("record, frame, keep, check, parity, gray, plain or index");
      return;
    }
    Statement made{};
    made.kind = static_cast<Kind>(name - names);
    made.line = line_;
    made.is_column()            ? column(made)
    : made.kind == Kind::parity ? parity(made)
                                : condition(made.condition);
    if (!failed_) {
      room[schema_.statements.size()] = made;
      schema_.statements = {room, schema_.statements.size() + 1};
    }
  }

  void record() {
    once(has_record_, "record");
    const std::uint64_t size = number("the size of a record");
    const unsigned unit = keyword("bytes") || keyword("byte") ? 8
                          : keyword("bits") || keyword("bit") ? 1
                                                              : 0;
    if (unit == 0) {
      expected("bytes or bits");
    } else if (size == 0 || size > longest_record_bits / unit) {
      fail("a record must have from 1 bit to 4096 bytes");
    }
    schema_.record_bits = static_cast<unsigned>(size * unit);
    for (bool ordered = false; !at_end();) {
      if (keyword("reversed-bits")) {
        once(schema_.reversed_bits, "reversed-bits");
      } else if (const bool big = keyword("big-endian"); big || keyword("little-endian")) {
        schema_.big_endian = big;
        once(ordered, "the byte order");
      } else {
        expected("big-endian, little-endian or reversed-bits");
      }
    }
  }

  void frame() {
    once(has_frame_, "frame");
    frame_line_ = line_;
    const auto after = [&](const char *word) {
      if (!keyword(word)) {
        expected(word);
      }
      return number("a number");
    };
    Frame &frame = schema_.frame;
    frame = {number("the size of a frame in bytes"), after("offset"), after("count")};
    if (frame.count == 0 || frame.size > longest_frame) {
      fail(frame.count == 0 ? "a frame must have a count of 1 or more"
                            : "a frame may have at most 2^60 bytes");
    }
  }

  void bits(BitList &list) {
    const auto bit = [&] {
      const std::uint64_t value = number("a bit number");
      if (value >= longest_record_bits) {
        fail("bit %llu is beyond the record", Wide{value});
      }
      return static_cast<int>(value % longest_record_bits);
    };
    do {
      const int first = bit();
      const int last = symbol(":") ? bit() : first;
      const int step = last < first ? -1 : 1;
      for (int at = first; at != last + step; at += step) {
        if (list.count == std::size(list.bits)) {
          fail("the list has more than the limit of 64 bits");
          return;
        }
        list.bits[list.count++] = static_cast<std::uint16_t>(at);
      }
    } while (symbol(","));
  }

  void condition(Condition &made) {
    bits(made.list);
    using enum Comparison;
    made.comparison = symbol("!=")   ? unequal
                      : symbol("<=") ? at_most
                      : symbol(">=") ? at_least
                      : symbol("<")  ? less
                      : symbol(">")  ? greater
                                     : equal;
    if (made.comparison == equal && !symbol("=")) {
      expected("=, !=, <, <=, > or >=");
    }
    made.operand = number("a number to compare with");
    if (made.comparison <= unequal && made.list.count < 64 &&
        made.operand >> made.list.count != 0) {
      fail("%llu does not fit in the bits listed, of which there are %u", Wide{made.operand},
           made.list.count);
    }
  }

  void parity(Statement &made) {
    made.odd = keyword("odd");
    if (!made.odd && !keyword("even")) {
      expected("even or odd");
    }
    bits(made.field);
  }

  void column(Statement &made) {
    made.name = peek();
    if (made.name.empty() || is_digit(made.name.front()) ||
        !std::ranges::all_of(made.name, is_in_name)) {
      expected("a name of letters, digits and _ that begins with no digit");
    }
    skip(made.name);
    for (const Statement &earlier : schema_.statements) {
      if (earlier.name == made.name) {
        fail("the name '%.*s' is taken on line %u", shown(made.name), made.name.data(),
             earlier.line);
      }
    }
    if (++schema_.columns > most_columns) {
      fail("there are more than the limit of 256 columns");
    }
    made.type = SIMDGRAY_U64;
    if (made.kind != Kind::index) {
      bits(made.field);
      options(made);
      settle_type(made);
    }
  }

  void options(Statement &made) {
    simdgray_layout &layout = made.options;
    layout.struct_size = sizeof layout;
    layout.bits = made.field.count;
    bool seen[8] = {};
    const auto option = [&](std::size_t place, const char *name) {
      return keyword(name) && (once(seen[place], name), true);
    };
    while (!at_end()) {
      if (option(0, "invert")) {
        layout.invert = number("the bits to invert");
      } else if (option(1, "zero")) {
        layout.zero = zero();
      } else if (option(2, "steps")) {
        layout.steps = number("the number of steps");
      } else if (option(3, "max-step")) {
        made.max_step = number("the longest move");
      } else if (option(4, "signed")) {
        layout.flags |= SIMDGRAY_SIGNED;
      } else if (option(5, "wrap")) {
        layout.flags |= SIMDGRAY_WRAP;
      } else if (option(6, "forward")) {
        layout.flags |= SIMDGRAY_FORWARD;
      } else if (option(7, "unwrap")) {
        made.unwrap = true;
      } else {
        expected("invert, zero, signed, wrap, steps, unwrap, forward or max-step");
      }
    }
    if (seen[2] && made.kind != Kind::gray) {
      fail("steps is only for a gray column");
    } else if ((seen[3] || seen[6]) && !made.unwrap) {
      fail("%s needs unwrap", seen[6] ? "forward" : "max-step");
    }
  }

  std::int64_t zero() {
    const bool negative = symbol("-");
    const std::uint64_t magnitude = number("the zero");
    if (magnitude > std::uint64_t{INT64_MAX} + (negative ? 1 : 0)) {
      fail("zero must fit in a signed 64-bit number");
    }
    return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
  }

  void settle_type(Statement &made) {
    if (const char *const problem = find_problem(made.options)) {
      fail(problem);
      return;
    }
    int type = made.unwrap ? SIMDGRAY_I64 : SIMDGRAY_U8;
    while (!made.unwrap && !type_holds_values(static_cast<simdgray_type>(type), made.options)) {
      if (++type > SIMDGRAY_I64) {
        fail("no type holds every value of %u bits less this zero", made.field.count);
        return;
      }
    }
    made.type = static_cast<simdgray_type>(type);
  }

  // What only the whole can show, since statements come in any order.
  void check_whole() {
    line_ = 1;
    if (!has_record_) {
      fail("the schema has no record statement, such as 'record 4 bytes'");
    }
    for (const Statement &each : schema_.statements) {
      const unsigned highest =
          std::max(std::ranges::max(each.field.bits), std::ranges::max(each.condition.list.bits));
      if (highest >= schema_.record_bits) {
        line_ = each.line;
        fail("bit %u is beyond the record, whose bits are 0 to %u", highest,
             schema_.record_bits - 1);
      }
    }
    const Frame &frame = schema_.frame;
    if (has_frame_ && !failed_ &&
        (frame.offset > frame.size ||
         (frame.size - frame.offset) * 8 / schema_.record_bits < frame.count)) {
      line_ = frame_line_;
      fail("a frame of %llu bytes is too short for %llu records of %u bits from byte %llu",
           Wide{frame.size}, Wide{frame.count}, schema_.record_bits, Wide{frame.offset});
    }
    if (schema_.columns == 0) {
      fail("the schema has no column; add a gray, plain or index statement");
    }
  }

  std::string_view rest_;
  Schema &schema_;
  std::span<char> problem_;
  unsigned line_ = 1;
  unsigned frame_line_ = 0;
  bool has_record_ = false;
  bool has_frame_ = false;
  bool failed_ = false;
};

} // namespace

std::size_t most_statements(std::string_view text) {
  return text.size() / std::string_view("index a").size() + 1;
}

bool parse_schema(std::string_view text, Statement *room, Schema &schema, std::span<char> problem) {
  schema = {};
  return Parser(text, schema, problem).parse(room);
}

} // namespace simdgray::schema
