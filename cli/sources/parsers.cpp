// The rules for cells that are more than plain digits within the usual range.
#include "parsers.hpp"

#include "io/messages.hpp"
#include "text/digits.hpp"
#include "text/looks.hpp"

namespace simdgray::cli {
namespace {

// Refuses a column whose digits are all 0 or 1 where decimal was only assumed. That shows at the
// end.
class DecimalParser : public CellParser {
public:
  void finish() const override {
    constexpr std::size_t too_many_for_chance = 6;
    if (may_be_binary_ && binary_digits_ >= too_many_for_chance) {
      throw BadInput(
          first_line_,
          "every digit is 0 or 1, but decimal was assumed; give --from bin or --from dec");
    }
  }

protected:
  using CellParser::CellParser;

  void look_at(const Rows &rows, std::span<const Span> cells) override {
    for (std::size_t i = 0; may_be_binary_ && i < cells.size(); ++i) {
      const std::string_view digits = rows.at(cells[i]);
      first_line_ = first_line_ != 0 ? first_line_ : rows.line_of(0);
      may_be_binary_ = digits.find_first_not_of("01") == npos || !is_number(digits, notation_);
      binary_digits_ += digits.size() > 1 && has_digit(digits) ? digits.size() : 0;
    }
  }

  // A number that looks binary is the fault of the options, so --keep-going does not go past it.
  [[nodiscard]] Parsed parsed(const Cell &cell) const {
    const Parsed made = parse_number(cell.text, notation_);
    if (made.problem == Problem::maybe_binary) {
      throw BadInput(cell.rows.line_of(cell.row), "{} {}", excerpt(cell.text),
                     explain(made.problem, cell.text, notation_));
    }
    return made;
  }

private:
  bool may_be_binary_ = notation_.assumed;
  std::size_t binary_digits_ = 0;
  std::uint64_t first_line_ = 0;
};

class NumberParser : public DecimalParser {
public:
  NumberParser(const Notation &notation, NumberRules rules, FaultLog &log)
      : DecimalParser(notation, rules.items, log), rules_(std::move(rules)),
        highest_(low_bits(8 * items_.size - (items_.is_signed ? 1 : 0))) {
    option_ = rules_.option;
    usual_ = {.allowed_bits = highest_ & ~rules_.forbidden_bits,
              .most_negative = items_.is_signed ? highest_ + 1 : 0,
              .refused_width = rules_.mirrored_bits != 0 ? rules_.mirrored_bits : SIZE_MAX,
              .only_width = rules_.only_width};
  }

  void add_to(Series &series, const Rows &rows) override {
    CellParser::add_to(series, rows);
    series.widths = rules_.keeps_width ? widths_.data() : nullptr;
    series.literals = std::exchange(literals_, {});
    std::erase_if(series.literals, [&](const auto &each) { return each.row >= rows.rows.size(); });
  }

  // Puts a word that is made of several cells, or refuses it for the first of them.
  bool put(const Cell &cell, Number number, std::size_t width, char *item) {
    if (number.negative && rules_.takes_negative_words && number.magnitude - 1 <= highest_ / 2) {
      if (std::exchange(usual_.most_negative, highest_ / 2 + 1) == 0) {
        log_.warn(cell.rows.line_of(cell.row),
                  excerpt(cell.text) +
                      " is negative; such numbers are read as words in two's complement");
      }
      number = {.magnitude = number.bits() & highest_};
    }
    // Bytes are mirrored. A word that is written without a whole byte's digits is mirrored as it
    // is.
    if (width == usual_.refused_width) {
      if (width > 8) {
        return refuse(
            cell, fmt::format("is no whole number of bytes, so --reversed-bits could mirror the "
                              "word or each byte; to mirror the word, use read with -e "
                              "'record {} bits; gray value 0:{}'",
                              width, rules_.field_bits - 1));
      }
      number.magnitude <<= 8 - width;
    }
    if (number.negative ? !items_.is_signed || number.magnitude - 1 > highest_
                        : number.magnitude > highest_) {
      return refuse(cell, !number.negative || items_.is_signed
                              ? fmt::format("is too large for a word of {} bits", 8 * items_.size)
                          : rules_.encodes ? "is negative; that needs --signed or --zero"
                                           : "is negative, which a Gray-coded word cannot be");
    }
    if ((number.magnitude & rules_.forbidden_bits) != 0) {
      log_.doubt(cell.rows.line_of(cell.row),
                 fmt::format("{} {}", excerpt(cell.text), rules_.why_forbidden));
    }
    store_word(item, number.bits());
    return true;
  }

private:
  bool parse_any(const Cell &cell, char *item) override {
    if (cell.text.empty()) {
      return false;
    }
    const Parsed number = parsed(cell);
    if (rules_.takes_any_width && number.radix == 2 && number.width > 64 &&
        !number.number.negative) {
      if (rules_.wide_radix) {
        literals_.push_back({static_cast<std::uint32_t>(cell.row), converted_wide(number)});
        return false;
      }
      if (number.problem != Problem::none) {
        return refuse(cell, "is wider than 64 bits, so --to must be bin or hex");
      }
    }
    if (number.problem != Problem::none) {
      return refuse(cell, explain(number.problem, cell.text, notation_) +
                              advice_for(cell.text, number.problem));
    }
    if (rules_.only_width != 0 && number.width != rules_.only_width) {
      return refuse(cell, fmt::format("is not {} bits wide, as the first number is; give --bits",
                                      rules_.only_width));
    }
    widths_[cell.index] = static_cast<std::uint8_t>(std::min<std::size_t>(number.width, 64));
    return put(cell, number.number, number.width, item);
  }

  [[nodiscard]] const char *advice_for(std::string_view text, Problem problem) const {
    if (!rules_.may_stay || log_.keeps_going() || problem != Problem::not_a_number) {
      return "";
    }
    return rules_.is_list && text.find(' ') != npos && has_digit(text)
               ? "; for a table, give --column, and under a title, --first-line"
           : rules_.is_list && text.find_first_of("\t;,") != npos ? "; for a table, give --column"
           : !has_digit(text) ? "; --keep-going leaves such cells as they are"
                              : "";
  }

  [[nodiscard]] std::string converted_wide(const Parsed &number) const {
    std::vector<std::uint64_t> limbs = limbs_of(number);
    (rules_.encodes ? simdgray_encode_wide : simdgray_decode_wide)(limbs.data(), limbs.data(),
                                                                   limbs.size());
    const auto print =
        rules_.wide_radix == Radix::hex ? print_magnitude<Radix::hex> : print_magnitude<Radix::bin>;
    std::string text(number.width + longest_number, '\0');
    char *to = text.data();
    for (std::size_t i = limbs.size(); i-- != 0;) {
      to = print(to, limbs[i], std::min<std::size_t>(number.width - 64 * i, 64));
    }
    return {text.data(), to};
  }

  NumberRules rules_;
  std::uint64_t highest_;
  std::vector<Series::Literal> literals_;
};

// The loop parses each cell as a byte, and those of a row are then joined into its word.
class BitParser final : public CellParser {
public:
  BitParser(const Notation &notation, NumberRules rules, std::size_t bits, FaultLog &log)
      : CellParser(notation, {.size = sizeof(std::uint64_t), .per_row = bits}, log),
        word_size_(rules.items.size), words_(notation, std::move(rules), log) {
    usual_.allowed_bits = 1;
    option_ = SIZE_MAX - 1; // the column that is added
  }

  void add_to(Series &series, const Rows &rows) override {
    CellParser::add_to(series, rows);
    const std::size_t bits = items_.per_row;
    char *const words = joined_.reset(series.rows * word_size_);
    origins_.clear();
    for (std::size_t i = 0; i < series.rows; ++i) {
      std::uint64_t word = 0;
      for (std::size_t bit = 0; bit < bits; ++bit) {
        word = word << 1 | load_word(&storage_[(i * bits + bit) * sizeof word]);
      }
      const std::size_t row = series.origin_of(i);
      const Cell cell{rows.at(rows.rows[row]), rows, row, i};
      if (words_.put(cell, {word}, bits, words + origins_.size() * word_size_)) {
        origins_.push_back(static_cast<std::uint32_t>(row));
      }
    }
    series = {.columns = {{.data = words, .size = word_size_}},
              .rows = origins_.size(),
              .origins = origins_.data()};
  }

private:
  bool parse_any(const Cell &cell, char *item) override {
    const auto is_empty = [&](Span other) { return content_of(cell.rows.at(other)).empty(); };
    const Span *const of_row = &cell.rows.cells[column_][cell.row * items_.per_row];
    if (std::all_of(of_row, of_row + items_.per_row, is_empty)) {
      return false;
    }
    const Parsed number = parse_number(
        cell.text, {.implied_mark = notation_.implied_mark, .seen_mark = notation_.seen_mark});
    const std::optional<bool> truth = parse_truth(cell.text);
    if (!truth && (number.problem != Problem::none || number.number.bits() > 1)) {
      return refuse(cell, "is neither 0 nor 1");
    }
    store_word(item, truth ? std::uint64_t{*truth} : number.number.magnitude);
    return true;
  }

  std::size_t word_size_;
  NumberParser words_;
  Buffer<char> joined_;
  Buffer<std::uint32_t> origins_;
};

class RecordParser final : public DecimalParser {
public:
  RecordParser(const Notation &notation, const simdgray_stream &format, std::size_t per_row,
               bool needs_each, FaultLog &log)
      : DecimalParser(notation, {.size = (format.record_bits + 7) / 8, .per_row = per_row}, log),
        bits_(format.record_bits), is_big_endian_((format.flags & SIMDGRAY_BIG_ENDIAN) != 0) {
    usual_ = {.allowed_bits = low_bits(bits_),
              .most_negative = bits_ <= 64 ? low_bits(bits_ - 1) + 1 : 0,
              .kept_bits = low_bits(bits_)};
    needs_each_ = needs_each;
  }

private:
  bool parse_any(const Cell &cell, char *item) override {
    if (cell.text.empty()) {
      return false;
    }
    if (cell.rows.shape == nullptr && notation_.radix != Radix::dec &&
        cell.text.find(' ') != npos) {
      return parse_groups(cell, item);
    }
    return put(cell, parsed(cell), item);
  }

  // Digits that are set apart are one number only if they fill the record, with its highest first.
  bool parse_groups(const Cell &cell, char *item) {
    const Cells groups = split(cell.text, blanks);
    const bool are_bytes =
        notation_.radix == Radix::hex &&
        std::ranges::all_of(groups, [](auto group) { return group.size() <= 2; });
    std::string digits(cell.text);
    std::erase(digits, ' ');
    const Parsed number = parse_number(digits, notation_);
    if (are_bytes &&
        (!is_big_endian_ || digits.size() != 2 * groups.size() || number.width < bits_)) {
      throw BadInput(
          cell.rows.line_of(cell.row),
          "{} may be bytes or one number; for the bytes of a stream, give --from dump, and "
          "for a number, leave out the blanks",
          excerpt(cell.text));
    }
    if (number.problem != Problem::not_a_number && number.width < bits_) {
      return refuse(cell,
                    fmt::format("may be several numbers; groups of digits are one only if they "
                                "fill the record's {} bits",
                                bits_));
    }
    return put(cell, number, item);
  }

  bool put(const Cell &cell, const Parsed &number, char *item) {
    const bool has_any_length =
        (number.radix == 2 || number.radix == 16) && number.problem != Problem::not_a_number;
    if (number.problem != Problem::none && !has_any_length) {
      const bool may_be_dump = notation_.radix == Radix::hex && cell.rows.shape == nullptr;
      return refuse(cell, explain(number.problem, cell.text, notation_) +
                              (may_be_dump ? "; for bytes, give --from dump" : ""));
    }
    if (number.number.negative &&
        (has_any_length || number.number.magnitude > usual_.most_negative)) {
      return refuse(
          cell,
          fmt::format("is negative, and no decimal word of {} bits in two's complement", bits_));
    }
    std::vector<std::uint64_t> limbs =
        has_any_length ? limbs_of(number) : std::vector{number.number.magnitude};
    const std::size_t top = bits_ / 64;
    limbs.resize(std::max(limbs.size(), top + 1));
    limbs[0] = number.number.negative ? number.number.bits() & usual_.kept_bits : limbs[0];
    for (std::size_t i = top; i < limbs.size(); ++i) {
      if (limbs[i] >> (i == top ? bits_ % 64 : 0) != 0) {
        return refuse(cell, fmt::format("is too large for a record of {} bits", bits_));
      }
    }
    for (std::size_t at = 0; at < items_.size; at += 8) {
      store_word(item + at, limbs[at / 8]);
    }
    return true;
  }

  std::size_t bits_;
  bool is_big_endian_;
};

class ValueParser final : public DecimalParser {
public:
  ValueParser(const Notation &notation, simdgray_type type,
              std::span<const TableOptions::Column> names, FaultLog &log)
      : DecimalParser(notation, {.size = size_of(type), .per_row = names.size(), .is_signed = true},
                      log),
        names_(names) {
    usual_ = {.allowed_bits = type == SIMDGRAY_I128 ? UINT64_MAX : INT64_MAX,
              .most_negative = INT64_MAX};
  }

private:
  bool parse_any(const Cell &cell, char *item) override {
    const std::optional<bool> truth = parse_truth(cell.text);
    const Parsed made = truth ? Parsed{Problem::none, {*truth ? 1U : 0U}, 10, {}} : parsed(cell);
    if (made.problem != Problem::none && made.problem != Problem::too_large) {
      refuse_row(cell, made.problem);
    }
    const auto [magnitude, negative] = made.number;
    if (items_.size == sizeof magnitude) {
      const bool fits = made.problem == Problem::none && magnitude <= INT64_MAX;
      store_word(item, fits ? made.number.bits() : INT64_MAX);
    } else {
      store_word(item, made.number.bits());
      store_word(item + sizeof magnitude, made.problem != Problem::none ? 1
                                          : negative                    ? UINT64_MAX
                                                                        : 0);
    }
    return true;
  }

  // A row that gave no record would shift all later ones, so not even --keep-going goes past it.
  [[noreturn]] void refuse_row(const Cell &cell, Problem problem) const {
    const std::uint64_t line = cell.rows.line_of(cell.row);
    const char *const advice = line < cell.rows.shape->data_line && look_of(cell.text) == Look::word
                                   ? "; if the data begins later, give --first-line"
                               : cell.rows.at(cell.rows.rows[cell.row]).starts_with('#')
                                   ? "; if this line is a comment, put a blank after its #"
                                   : "";
    throw BadInput(line, "in the column {}, {}{}", excerpt(names_[cell.index % names_.size()].name),
                   cell.text.empty() ? "the cell is empty"
                                     : fmt::format("{} {}", excerpt(cell.text),
                                                   explain(problem, cell.text, notation_)),
                   advice);
  }

  std::span<const TableOptions::Column> names_;
};

} // namespace

std::unique_ptr<CellParser> make_number_parser(const Notation &notation, NumberRules rules,
                                               FaultLog &log) {
  return std::make_unique<NumberParser>(notation, std::move(rules), log);
}

std::unique_ptr<CellParser> make_bit_parser(const Notation &notation, NumberRules rules,
                                            std::size_t bits, FaultLog &log) {
  return std::make_unique<BitParser>(notation, std::move(rules), bits, log);
}

std::unique_ptr<CellParser> make_record_parser(const Notation &notation,
                                               const simdgray_stream &format, std::size_t per_row,
                                               bool needs_each, FaultLog &log) {
  return std::make_unique<RecordParser>(notation, format, per_row, needs_each, log);
}

std::unique_ptr<CellParser> make_value_parser(const Notation &notation, simdgray_type type,
                                              std::span<const TableOptions::Column> names,
                                              FaultLog &log) {
  return std::make_unique<ValueParser>(notation, type, names, log);
}

} // namespace simdgray::cli
