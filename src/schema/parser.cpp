// A recursive-descent parser for schemas, and the rules between their statements.
#include "schema.hpp"

#include "layout.hpp"
#include "tokens.hpp"

namespace simdgray::schema {
namespace {

using Kind = Statement::Kind;
using Wide = unsigned long long; // the type of printf's %llu

constexpr std::uint64_t longest_record_bits = std::uint64_t{8} * longest_record;
constexpr std::uint64_t longest_frame = std::uint64_t{1} << 60;
constexpr std::size_t most_columns = 256;
constexpr std::uint64_t most_channels = 65536;
constexpr std::uint64_t longest_scan_bits = 8 << 20;
constexpr unsigned most_key_bits = 12;
constexpr unsigned most_crc_bits = 256; // in all
// In the order of simdgray_type.
constexpr const char *type_names[] = {"u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"};

// An upper bound on the CRCs of a text. Each has at least one bit.
std::size_t most_crcs(std::string_view text) {
  constexpr std::string_view poly = "poly";
  const auto is_letter = [](char given, char wanted) { return Tokens::lower(given) == wanted; };
  return std::search(text.begin(), text.end(), poly.begin(), poly.end(), is_letter) != text.end()
             ? most_crc_bits
             : 0;
}

// An upper bound on the statements of a text, with room for the index that a flag may add.
std::size_t most_statements(std::string_view text) {
  const auto ends =
      std::ranges::count_if(text, [](char c) { return c == ';' || c == '\r' || c == '\n'; });
  return std::min(static_cast<std::size_t>(ends),
                  text.size() / std::string_view("index a").size()) +
         2 + most_crcs(text);
}

struct Polynomial {
  std::uint64_t terms;
  unsigned degree;

  // The remainder of a polynomial of lower degree, times x to that power.
  [[nodiscard]] std::uint64_t remainder(std::uint64_t lower, std::size_t power) const {
    for (; power != 0; --power) {
      lower = lower << 1 ^ (lower >> (degree - 1) != 0 ? terms : 0);
    }
    return lower;
  }
};

// A header's bits can be placed only once its size and order are known, and statements come in any
// order. So a text with such bits is parsed twice.
struct KnownHeader {
  Frame frame;
  bool big_endian;
};

class Parser : Tokens {
public:
  Parser(std::string_view text, Schema &schema, const KnownHeader *known, std::span<char> problem)
      : Tokens(text, problem), schema_(schema), known_(known) {
    static_cast<RecordFormat &>(schema_) = {};
    schema_.frame = {};
    schema_.statements = {};
    schema_.crcs = {};
    schema_.written.allows_gaps = false;
    schema_.channels = 0;
    if (text.size() > longest_schema) {
      line += static_cast<unsigned>(std::ranges::count(text, '\n'));
      fail("the schema is longer than the limit of 64 KiB");
    }
  }

  bool parse(bool as_numbers) {
    while (!is_done()) {
      if (!at_end()) {
        statement();
      }
      next_statement();
    }
    line = 1;
    if (!has_record_) {
      fail("the schema has no record statement, such as 'record 4 bytes'");
    }
    for (const Statement &each : schema_.statements) {
      line = each.line;
      for (const BitList *list :
           {&each.condition.list, &each.field, &each.source_key, &each.row_key}) {
        check_bits(*list, each.kind == Kind::sync, as_numbers);
      }
    }
    check_frame();
    check_whole_frame();
    check_crcs(as_numbers);
    check_channels();
    line = 1;
    if (delivered_ == 0) {
      fail(hidden_ == 0 ? "the schema has no column; add a gray, plain or index statement"
                        : "every column is hidden");
    }
    return !failed();
  }

private:
  // ---- Statements ----

  void statement() {
    if (keyword("record")) {
      record();
    } else if (keyword("frame")) {
      frame();
    } else if (keyword("channels")) {
      channels();
    } else if (keyword("crc")) {
      crc(Crc::Role::parity);
    } else if (keyword("allow")) {
      once(schema_.written.allows_gaps, "allow gaps");
      if (!keyword("gaps")) {
        expected("gaps");
      }
    } else {
      test_or_column();
    }
  }

  void test_or_column() {
    constexpr const char *names[] = {"keep", "check", "sync", "parity", "gray", "plain", "index"};
    const auto *const name = std::ranges::find_if(names, [&](auto each) { return keyword(each); });
    if (name == std::end(names)) {
      expected(
          "record, frame, channels, sync, allow, keep, check, parity, crc, gray, plain or index");
      return;
    }
    Statement made{};
    made.kind = static_cast<Kind>(name - names);
    made.line = line;
    if (made.kind == Kind::sync && keyword("crc")) {
      crc(Crc::Role::sync);
      return;
    }
    if (made.is_column()) {
      column(made);
    } else if (made.kind == Kind::parity) {
      parity(made);
    } else {
      condition(made.condition);
    }
    if (!failed()) {
      add(made);
    }
  }

  void add(const Statement &made) {
    schema_.storage[schema_.statements.size()] = made;
    schema_.statements = {schema_.storage.data(), schema_.statements.size() + 1};
  }

  std::uint64_t after(const char *word) {
    if (!keyword(word)) {
      expected(word);
    }
    return number("a number");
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
    schema_.frame.line = line;
    Frame &frame = schema_.frame;
    if (!at_name()) {
      frame.kind = Frame::Kind::fixed;
      frame.size = number("the size of a frame in bytes, or offset");
      frame.header_bytes = after("offset");
      frame.count = after("count");
      if (frame.count == 0) {
        fail("a frame must have a count of 1 or more");
      }
    } else {
      frame.header_bytes = after("offset");
      frame.kind = keyword("length") ? Frame::Kind::stated : Frame::Kind::open;
      if (frame.kind == Frame::Kind::stated) {
        length(frame);
      } else if (!at_end()) {
        expected("length, or the end of an open frame's statement");
      }
    }
    if (std::max({frame.size, frame.header_bytes, frame.trailer_bytes}) > longest_frame) {
      fail("a frame may have at most 2^60 bytes");
    }
  }

  void channels() {
    once(has_channels_, "channels");
    const std::uint64_t count = number("the number of channels");
    if (count == 0 || count > most_channels) {
      fail("there must be from 1 to 65536 channels");
    }
    schema_.channels = static_cast<unsigned>(count);
    schema_.channels_line = line;
  }

  void length(Frame &frame) {
    bits(frame.length);
    if (!are_of_header(frame.length.view()) || frame.length.of_trailer) {
      fail("length takes only bits of the header, such as h15:0");
    }
    frame.times = 1;
    for (bool has_times = false, has_plus = false, has_trailer = false; !at_end();) {
      if (option("times", has_times)) {
        frame.times = number("the bytes for each unit of the length");
      } else if (option("plus", has_plus)) {
        frame.plus = signed_number("the bytes to add", "plus");
      } else if (option("trailer", has_trailer)) {
        frame.trailer_bytes = number("the bytes of the trailer");
      } else {
        expected("times, plus or trailer");
      }
    }
    if (frame.times == 0) {
      fail("times must be 1 or more");
    }
  }

  bool option(const char *word, bool &seen) {
    if (!keyword(word)) {
      return false;
    }
    once(seen, word);
    return true;
  }

  // ---- Bits ----

  bool prefix_of(Part part) {
    return part == Part::header ? symbol("h") || symbol("H")
                                : part == Part::trailer && (symbol("t") || symbol("T"));
  }

  void bits(BitList &list) {
    do {
      const Part part = prefix_of(Part::header)    ? Part::header
                        : prefix_of(Part::trailer) ? Part::trailer
                                                   : Part::record;
      if (part != Part::record && std::ranges::any_of(list.view(), is_of_header) &&
          list.of_trailer != (part == Part::trailer)) {
        fail("a list cannot have bits of both the header and the trailer");
      }
      const std::uint64_t first = bit_number(part);
      std::uint64_t last = first;
      if (symbol(":")) {
        prefix_of(part); // the prefix may be repeated
        last = bit_number(part);
      }
      for (std::uint64_t at = first; add_bit(list, part, at) && at != last;) {
        at = last < first ? at - 1 : at + 1;
      }
    } while (symbol(","));
  }

  std::uint64_t bit_number(Part part) {
    const std::uint64_t bit = number("a bit number");
    if (part == Part::record && bit >= longest_record_bits) {
      fail("bit %llu is beyond the record", Wide{bit});
    }
    return bit;
  }

  bool add_bit(BitList &list, Part part, std::uint64_t bit) {
    if (list.count == std::size(list.bits)) {
      fail("the list has more than the limit of 64 bits");
      return false;
    }
    if (part != Part::record) {
      schema_.reads_header = true;
      list.of_trailer = part == Part::trailer;
      schema_.frame.is_held_whole = schema_.frame.is_held_whole || list.of_trailer;
      bit = first_header_bit + (list.of_trailer ? bit_of_trailer(bit) : bit_of_head(bit));
    }
    list.bits[list.count++] = static_cast<std::uint16_t>(bit);
    return true;
  }

  std::uint64_t bit_of_trailer(std::uint64_t bit) {
    if (known_ == nullptr) {
      return 0;
    }
    const Frame &frame = known_->frame;
    if (frame.kind == Frame::Kind::none) {
      fail("t%llu is a bit of a trailer, but there is no frame statement", Wide{bit});
    } else if (frame.kind == Frame::Kind::open) {
      fail("t%llu is a bit of a trailer, but an open frame has none", Wide{bit});
    } else if (frame.trailer_bytes > longest_record) {
      fail("a trailer whose bits are read may have at most 4096 bytes, not %llu",
           Wide{frame.trailer_bytes});
    } else if (bit >= 8 * frame.trailer_bytes) {
      fail("bit t%llu is beyond the trailer, which has %llu bits", Wide{bit},
           Wide{8 * frame.trailer_bytes});
    }
    return bit;
  }

  std::uint64_t bit_of_head(std::uint64_t bit) {
    if (known_ == nullptr) {
      return 0;
    }
    const Frame &frame = known_->frame;
    const std::uint64_t lowest =
        known_->big_endian ? 8 * (frame.header_bytes - frame.head_bytes()) : 0;
    if (frame.kind == Frame::Kind::none) {
      fail("h%llu is a bit of a header, but there is no frame statement", Wide{bit});
    } else if (bit >= 8 * frame.header_bytes) {
      fail("bit h%llu is beyond the header, which has %llu bits", Wide{bit},
           Wide{8 * frame.header_bytes});
    } else if (bit < lowest || bit >= lowest + longest_record_bits) {
      fail("bit h%llu is not in the first 4096 bytes of the header", Wide{bit});
    }
    return bit - lowest;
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

  void crc(Crc::Role role) {
    Crc made{};
    made.line = line;
    made.role = role;
    bits(made.bits);
    made.poly = after("poly");
    std::uint64_t init = 0;
    std::uint64_t invert = 0;
    bool has_skip = false;
    for (bool has_init = false, has_invert = false; !at_end();) {
      if (option("init", has_init)) {
        init = number("the register's first value");
      } else if (option("invert", has_invert)) {
        invert = number("the bits to invert");
      } else if (option("skip", has_skip)) {
        made.skip = number("the bytes to leave out");
      } else if (!option("reflected", made.is_reflected)) {
        expected("init, invert, reflected or skip");
      }
    }
    const auto width = static_cast<unsigned>(std::bit_width(made.poly >> 1));
    const bool lists_message = made.bits.count > width;
    crc_bits_ += width;
    if (std::popcount(made.poly) < 2) {
      fail("poly must have its top bit and a lower one, as 0x107 has for a CRC of 8 bits");
    } else if (made.bits.count < width) {
      fail("the %u bits listed must be the CRC of %u bits, or a message and then that",
           made.bits.count, width);
    } else if ((init | invert) >> width != 0) {
      fail("%s does not fit in a CRC of %u bits; poly must have its top bit, as 0x107 has for 8",
           init >> width != 0 ? "init" : "invert", width);
    } else if (crc_bits_ > most_crc_bits) {
      fail("the CRCs have more than the limit of 256 bits in all");
    } else if (lists_message && (role == Crc::Role::sync || made.is_reflected || has_skip)) {
      fail(
          "with %s, list only the CRC's bits, which are %u for this poly; it must have its top bit",
          role == Crc::Role::sync ? "sync"
          : has_skip              ? "skip"
                                  : "reflected",
          width);
    } else if (!lists_message && width > 32) {
      fail("a CRC over bytes may have at most 32 bits, not %u", width);
    } else if (!lists_message) {
      made.init = static_cast<std::uint32_t>(init);
      made.invert = static_cast<std::uint32_t>(invert);
      schema_.crc_storage[schema_.crcs.size()] = made;
      schema_.crcs = {schema_.crc_storage.data(), schema_.crcs.size() + 1};
    }
    for (unsigned bit = 0; lists_message && bit < width && !failed(); ++bit) {
      add_parity_of_crc(made.bits, {made.poly, width}, init, invert, bit);
    }
  }

  // A CRC that lists its message's bits needs no kernel of its own. Taken as a polynomial, a valid
  // list leaves a constant remainder, and each bit of that remainder is a parity of some listed
  // bits.
  void add_parity_of_crc(const BitList &listed, Polynomial poly, std::uint64_t init,
                         std::uint64_t invert, unsigned bit) {
    const Bits list = listed.view();
    Statement made{};
    made.field.of_trailer = listed.of_trailer;
    made.kind = Kind::parity;
    made.line = line;
    made.is_of_crc = true;
    made.odd = ((poly.remainder(init, list.size() - poly.degree) ^ invert) >> bit & 1) != 0;
    for (std::size_t i = 0; i < list.size(); ++i) {
      if ((poly.remainder(1, list.size() - 1 - i) >> bit & 1) != 0) {
        made.field.bits[made.field.count++] = list[i];
      }
    }
    add(made);
  }

  // ---- Columns ----

  const Statement *column_named(std::string_view wanted) {
    const auto found = std::ranges::find(schema_.statements, wanted, &Statement::name);
    return found != schema_.statements.end() ? &*found : nullptr;
  }

  const Statement *earlier_column() {
    const std::string_view wanted = name();
    const Statement *const found = column_named(wanted);
    if (found == nullptr) {
      fail("no earlier column is named '%.*s'", shown(wanted), wanted.data());
    }
    return found;
  }

  void column(Statement &made) {
    made.name = name();
    if (const Statement *const earlier = column_named(made.name)) {
      fail("the name '%.*s' is taken on line %u", shown(made.name), made.name.data(),
           earlier->line);
    }
    if (made.kind == Kind::index) {
      index_options(made);
    } else {
      bits(made.field);
      options(made);
    }
    if (++(made.hidden ? hidden_ : delivered_) > most_columns) {
      fail("there are more than the limit of 256 %scolumns", made.hidden ? "hidden " : "");
    }
  }

  struct Given {
    bool invert, zero, steps, max_step, is_signed, wrap, forward, from, where, near_to, type;
  };

  void index_options(Statement &made) {
    made.type = SIMDGRAY_U64;
    for (bool has_type = false; !at_end();) {
      if (option("as", has_type)) {
        made.type = type();
      } else if (!option("hidden", made.hidden)) {
        expected("as or hidden");
      }
    }
    if (size_of(made.type) != 8) { // no stream has 2^63 records
      fail("%s cannot hold every index; u64 and i64 can", type_names[made.type]);
    }
  }

  simdgray_type type() {
    const auto *const name =
        std::ranges::find_if(type_names, [&](auto each) { return keyword(each); });
    if (name == std::end(type_names)) {
      expected("u8, u16, u32, u64, i8, i16, i32 or i64");
      return SIMDGRAY_U64;
    }
    return static_cast<simdgray_type>(name - type_names);
  }

  void options(Statement &made) {
    simdgray_layout &layout = made.options;
    layout.bits = made.field.count;
    Given given{};
    while (!at_end()) {
      if (option("invert", given.invert)) {
        layout.invert = number("the bits to invert");
      } else if (option("zero", given.zero)) {
        made.zero = at_name() ? earlier_column() : nullptr;
        layout.zero = made.zero == nullptr ? signed_number("the zero", "zero") : 0;
      } else if (option("steps", given.steps)) {
        layout.steps = number("the number of steps");
      } else if (option("max-step", given.max_step)) {
        made.max_step = number("the longest move");
      } else if (option("signed", given.is_signed)) {
        layout.flags |= SIMDGRAY_SIGNED;
      } else if (option("wrap", given.wrap)) {
        layout.flags |= SIMDGRAY_WRAP;
      } else if (option("forward", given.forward)) {
        layout.flags |= SIMDGRAY_FORWARD;
      } else if (option("from", given.from)) {
        condition(made.condition);
      } else if (option("where", given.where)) {
        keys(made);
      } else if (option("near", given.near_to)) {
        made.near_to = earlier_column();
      } else if (option("as", given.type)) {
        made.type = type();
      } else if (!option("unwrap", made.unwrap) && !option("hidden", made.hidden)) {
        expected("invert, zero, signed, wrap, steps, unwrap, forward, max-step, from, where, near, "
                 "as or hidden");
      }
    }
    check_options(made, given);
    settle_type(made, given.type);
  }

  void keys(Statement &made) {
    bits(made.source_key);
    if (!symbol("=")) {
      expected("=");
    }
    bits(made.row_key);
    if (made.source_key.count != made.row_key.count) {
      fail("the two sides of where must be equally wide, but have %u and %u bits",
           made.source_key.count, made.row_key.count);
    } else if (made.row_key.count > most_key_bits) {
      fail("where compares at most 12 bits, not %u", made.row_key.count);
    }
  }

  void check_options(const Statement &made, const Given &given) {
    if (given.steps && made.kind != Kind::gray) {
      fail("steps is only for a gray column");
    } else if (given.forward && !made.unwrap && !given.near_to) {
      fail("forward needs unwrap or near");
    } else if (given.max_step && !made.unwrap) {
      fail("max-step needs unwrap");
    } else if (given.where && !given.from) {
      fail("where needs from");
    } else if ((given.near_to || made.zero != nullptr) && (given.steps || made.unwrap)) {
      fail("%s cannot be combined with %s", given.near_to ? "near" : "zero NAME",
           given.steps ? "steps" : "unwrap");
    } else if (given.near_to && (given.is_signed || given.wrap)) {
      fail("near cannot be combined with %s", given.wrap ? "wrap" : "signed");
    }
  }

  void settle_type(Statement &made, bool is_given) {
    if (const char *const problem = find_problem(made.options)) {
      fail(problem);
      return;
    }
    const bool wraps = (made.options.flags & SIMDGRAY_WRAP) != 0;
    const bool is_unbounded =
        made.unwrap || made.near_to != nullptr || (made.zero != nullptr && !wraps);
    const auto holds = [&](int type) {
      return is_unbounded ? type == SIMDGRAY_I64
                          : type_holds_values(static_cast<simdgray_type>(type), made.options);
    };
    int narrowest = SIMDGRAY_U8;
    while (narrowest <= SIMDGRAY_I64 && !holds(narrowest)) {
      ++narrowest;
    }
    if (narrowest > SIMDGRAY_I64) {
      fail("no type holds every value of %u bits less this zero", made.field.count);
      return;
    }
    made.narrowest = static_cast<simdgray_type>(narrowest);
    if (!is_given) {
      made.type = made.narrowest;
    } else if (!holds(made.type)) {
      fail("%s cannot hold every value of this column; %s can", type_names[made.type],
           type_names[narrowest]);
    }
  }

  // ---- What only the whole can show ----

  void check_bits(const BitList &list, bool is_sync, bool as_numbers) {
    for (const unsigned bit : list.view()) {
      if (is_of_header(bit)) {
        if (as_numbers && !is_sync && known_ != nullptr) {
          fail("this needs a frame's %s, which records given as numbers do not have",
               list.of_trailer ? "trailer" : "header");
        }
      } else if (is_sync && has_frame_) {
        fail("with a frame, sync takes only bits of the header or the trailer, such as h15:0");
      } else if (bit >= schema_.record_bits) {
        fail("bit %u is beyond the record, whose bits are 0 to %u", bit, schema_.record_bits - 1);
      }
    }
    if (is_sync && !has_frame_ && schema_.record_bits % 8 != 0) {
      fail("without a frame, sync needs a record of whole bytes");
    }
  }

  void check_whole_frame() {
    const Frame &frame = schema_.frame;
    if (!frame.is_held_whole || known_ == nullptr || failed() ||
        frame.longest() <= longest_held_frame) {
      return;
    }
    line = frame.line;
    if (frame.kind == Frame::Kind::fixed ||
        frame.header_bytes + frame.trailer_bytes > longest_held_frame) {
      fail("a frame whose trailer is read may have at most 1 MiB");
    } else if (!schema_.has_sync()) {
      fail("this length can state more than the 1 MiB of a frame whose trailer is read; list fewer "
           "bits, or add a sync");
    }
  }

  // How many bytes of its part lie before the CRC.
  [[nodiscard]] unsigned start_of(const Crc &crc) const {
    const unsigned size =
        Description{schema_, schema_.frame, false, false}.bytes_of(crc.bits.part());
    const auto [lowest, highest] = std::ranges::minmax(crc.bits.view());
    return schema_.big_endian ? size - 1 - highest % first_header_bit / 8
                              : lowest % first_header_bit / 8;
  }

  void check_crcs(bool as_numbers) {
    for (const Crc &each : schema_.crcs) {
      line = each.line;
      const Bits bits = each.bits.view();
      const Part part = each.bits.part();
      check_bits(each.bits, each.role == Crc::Role::sync, as_numbers);
      if (failed() || (part != Part::record && known_ == nullptr)) {
        continue;
      }
      const std::uint64_t before_part =
          part == Part::trailer ? schema_.frame.longest() - schema_.frame.trailer_bytes : 0;
      if (std::ranges::any_of(bits, is_of_header) != are_of_header(bits)) {
        fail("a CRC over bytes must lie in the record, the header or the trailer alone");
      } else if (std::ranges::any_of(bits,
                                     [&](auto bit) { return std::ranges::count(bits, bit) > 1; })) {
        fail("a bit of the CRC is listed twice");
      } else if (part == Part::record && schema_.is_packed()) {
        fail("a CRC over bytes needs a record of whole bytes; list the message's bits before the "
             "CRC's");
      } else if (part == Part::record && each.role == Crc::Role::sync && has_channels_) {
        fail("with channels, sync takes only bits of the header, as a scan is whole or absent");
      } else if (before_part + start_of(each) <= each.skip) {
        fail(each.skip != 0 ? "skip leaves no byte before the CRC, so it has no message"
                            : "no byte lies before the CRC, so it has no message");
      }
    }
    if (!failed() && (known_ != nullptr || !schema_.reads_header)) {
      std::ranges::sort(schema_.crcs, {}, [&](const Crc &each) { return start_of(each); });
    }
  }

  void check_frame() {
    Frame &frame = schema_.frame;
    if (frame.kind != Frame::Kind::fixed || failed()) {
      return;
    }
    line = frame.line;
    if (frame.header_bytes > frame.size ||
        (frame.size - frame.header_bytes) * 8 / schema_.record_bits < frame.count) {
      fail("a frame of %llu bytes is too short for %llu records of %u bits from byte %llu",
           Wide{frame.size}, Wide{frame.count}, schema_.record_bits, Wide{frame.header_bytes});
    }
    frame.trailer_bytes =
        frame.size - frame.header_bytes - (frame.count * schema_.record_bits + 7) / 8;
    frame.has_gaps = frame.count * schema_.record_bits != 8 * frame.size;
  }

  void check_channels() {
    if (!has_channels_ || failed()) {
      return;
    }
    line = schema_.channels_line;
    if (std::uint64_t{schema_.channels} * schema_.record_bits > longest_scan_bits) {
      fail("a scan of %u records of %u bits is longer than the limit of 1 MiB", schema_.channels,
           schema_.record_bits);
    } else if (schema_.frame.count % schema_.channels != 0) {
      fail("a frame's count of %llu is no multiple of the %u channels", Wide{schema_.frame.count},
           schema_.channels);
    }
    for (Statement &each : schema_.statements) {
      line = each.line;
      each.per_scan =
          are_of_header(each.is_test() ? each.condition.list.view() : each.field.view());
      if (!each.per_scan && (each.kind == Kind::keep || each.kind == Kind::sync)) {
        fail("with channels, %s takes only bits of the header, as a scan is whole or absent",
             each.kind == Kind::keep ? "keep" : "sync");
      } else if (const char *const option = each.reference()) {
        fail("%s cannot be combined with channels", option);
      }
    }
  }

  Schema &schema_;
  const KnownHeader *known_;
  std::size_t delivered_ = 0;
  std::size_t hidden_ = 0;
  unsigned crc_bits_ = 0;
  bool has_record_ = false;
  bool has_frame_ = false;
  bool has_channels_ = false;
};

// Rewrites a schema for records that are given as numbers. They have no frames to find, and a
// record that is out of sync is merely faulty.
void take_as_numbers(Schema &schema) {
  for (Statement &each : schema.statements) {
    if (each.kind == Kind::sync) {
      const Condition always{{{0}, 1}, Comparison::at_least, 0};
      each.kind = Kind::check;
      each.per_scan = false;
      each.condition = schema.frame.kind == Frame::Kind::none ? each.condition : always;
    }
  }
  const auto is_of_frame = [](const Crc &each) { return each.bits.part() != Part::record; };
  schema.crcs = {schema.crcs.begin(),
                 std::remove_if(schema.crcs.begin(), schema.crcs.end(), is_of_frame)};
  for (Crc &each : schema.crcs) {
    each.role = each.role == Crc::Role::sync ? Crc::Role::status : each.role;
  }
  schema.record_bits = (schema.record_bits + 7) / 8 * 8;
  schema.big_endian = schema.reads_header = false;
  schema.frame = {};
}

void add_index(Schema &schema) {
  Statement &index = schema.storage[schema.statements.size()];
  index.kind = Kind::index;
  index.type = SIMDGRAY_U64;
  index.per_scan = schema.channels != 0;
  schema.statements = {schema.storage.data(), schema.statements.size() + 1};
}

} // namespace

std::size_t Frame::longest() const {
  constexpr std::uint64_t beyond = longest_held_frame + 1;
  std::uint64_t bytes = size;
  if (kind == Kind::stated) {
    const std::uint64_t most = low_bits(length.count);
    const std::uint64_t stated = most > UINT64_MAX / times ? UINT64_MAX : most * times;
    const std::uint64_t less =
        plus < 0 ? std::min(stated, 0 - static_cast<std::uint64_t>(plus)) : 0;
    bytes = header_bytes + trailer_bytes + std::min(stated - less, beyond) +
            static_cast<std::uint64_t>(std::max<std::int64_t>(plus, 0));
  }
  return static_cast<std::size_t>(std::min(bytes, beyond));
}

simdgray_status parse(std::string_view text, unsigned flags, Schema &schema,
                      std::span<char> problem) {
  const bool as_numbers = (flags & SIMDGRAY_AS_NUMBERS) != 0;
  schema.storage = Array<Statement>(most_statements(text));
  schema.crc_storage = Array<Crc>(most_crcs(text));
  schema.reads_header = false;
  schema.joined_head_bytes = 0;
  if (!schema.storage || !schema.crc_storage) {
    return SIMDGRAY_ERROR_MEMORY;
  }
  if (!Parser(text, schema, nullptr, problem).parse(as_numbers)) {
    return SIMDGRAY_ERROR_SCHEMA;
  }
  const KnownHeader known{schema.frame, schema.big_endian};
  if (schema.reads_header && !Parser(text, schema, &known, problem).parse(as_numbers)) {
    return SIMDGRAY_ERROR_SCHEMA;
  }
  schema.written = {schema, schema.frame, schema.channels != 0, schema.written.allows_gaps};
  if (as_numbers) {
    take_as_numbers(schema);
  }
  if ((flags & SIMDGRAY_INDEXED) != 0) {
    add_index(schema);
  }
  return SIMDGRAY_OK;
}

} // namespace simdgray::schema
