// From the text of a cell to a word that the layout can take, and from the result back to text.
#include "column_converter.hpp"

#include "fault_log.hpp"
#include "io/failure.hpp"

#include <utility>

namespace simdgray::cli {
namespace {

using Entry = ColumnConverter::Entry;

bool is_plain(const Options &options) {
  const layout &format = options.layout;
  const std::uint64_t idle_flags = SIMDGRAY_BIG_ENDIAN | SIMDGRAY_WRAP | SIMDGRAY_FORWARD;
  return !options.unwrap && !options.type && !options.scale && format.zero == 0 &&
         (format.shift | format.invert | format.steps | format.status_mask | format.status_ok |
          format.parity_mask | (format.flags & ~idle_flags)) == 0;
}

bool has_no_width(const layout &format) { return format.bits == 0 && format.word_bytes == 0; }

} // namespace

ColumnConverter::ColumnConverter(const Options &options, const std::string &source,
                                 const Notation &notation, std::size_t bit_count)
    : options_(options), source_(source), notation_(notation),
      width_from_digits_(options.from == Format::bin && has_no_width(options.layout) &&
                         bit_count == 0),
      any_width_(width_from_digits_ && is_plain(options)),
      keeps_width_(any_width_ || (has_no_width(options.layout) && !width_from_digits_ &&
                                  options.to == Format::hex && bit_count == 0)),
      may_be_binary_(notation.assumed && notation.format == Format::dec && bit_count == 0) {
  if (!width_from_digits_ || any_width_) {
    start(bit_count != 0 ? static_cast<std::uint32_t>(bit_count) : 64);
  }
}

void ColumnConverter::start(std::uint32_t text_bits) {
  const RecordConverter &converter = converter_.emplace(options_, text_bits);
  input_size_ = converter.input_size();
  output_size_ = converter.output_size();
  output_item_ = converter.output_item();
  batch_size_ = std::min(batch_size_, converter.batch_size());
  items_.resize(batch_size_ * input_size_ + sizeof(std::uint64_t));
  takes_plain_ = notation_.format == Format::dec && !may_be_binary_;
  const std::uint64_t stray = converter.stray_bits();
  highest_plain_ = std::min(converter.highest_input(), (stray & (0 - stray)) - 1);
  plain_width_ = static_cast<std::uint8_t>(keeps_width_ ? 0 : converter.output_width());
}

Entry ColumnConverter::add(std::string_view cell, std::uint64_t line) {
  const Parsed parsed = parse_number(cell, notation_);
  if (any_width_ && parsed.radix == 2 && parsed.width > 64 && !parsed.number.negative) {
    if (options_.to == Format::bin || options_.to == Format::hex) {
      return {Entry::Kind::wide, 0};
    }
    if (parsed.problem != Problem::none) {
      throw Failure(place(source_, line) + excerpt(cell) +
                    " is wider than 64 bits, so --to must be bin or hex");
    }
  }
  if (parsed.problem == Problem::maybe_binary) { // the fault of the options, not of one cell
    throw Failure(place(source_, line) + excerpt(cell) + " " +
                  explain(parsed.problem, cell, notation_));
  }
  if (parsed.problem != Problem::none) {
    const bool many = !options_.is_table() && parsed.problem == Problem::not_a_number &&
                      cell.find_first_of("\t;, ") != npos;
    return refuse(cell, line,
                  explain(parsed.problem, cell, notation_) +
                      (many && options_.to != Format::raw ? "; for a table, give --column" : ""));
  }
  // Where the width matters to the layout, the first number sets it for all.
  if (!converter_) {
    if (parsed.width == 0 || parsed.width > 64) {
      return refuse(cell, line, "needs 1 to 64 binary digits to go with these options");
    }
    first_width_ = parsed.width;
    start(static_cast<std::uint32_t>(first_width_) +
          (options_.command == Command::encode ? options_.layout.shift : 0));
  }
  if (first_width_ != 0 && parsed.width != first_width_) {
    return refuse(cell, line,
                  "is not " + std::to_string(first_width_) +
                      " bits wide, as the first number is; give --bits");
  }
  note_digits(parsed, line);
  return add_number(parsed, cell, line);
}

Entry ColumnConverter::add_bits(const Cells &cells, std::uint64_t line) {
  Parsed word{.problem = Problem::none, .number = {}, .digits = {}};
  for (const std::string_view cell : cells) {
    std::uint64_t bit = 2;
    if (!parse_plain_decimal(cell, bit)) {
      const Parsed parsed = parse_number(number_in(cell), {.implied_mark = notation_.implied_mark,
                                                           .seen_mark = notation_.seen_mark});
      const std::optional<bool> truth = parse_truth(cell);
      bit = truth                             ? std::uint64_t{*truth}
            : parsed.problem == Problem::none ? parsed.number.bits()
                                              : 2;
    }
    if (bit > 1) {
      return refuse(cell, line, "is neither 0 nor 1");
    }
    word.number.magnitude = word.number.magnitude << 1 | bit;
  }
  word.width = cells.size();
  return add_number(word, cells.front(), line);
}

Entry ColumnConverter::add_number(Parsed parsed, std::string_view cell, std::uint64_t line) {
  RecordConverter &converter = converter_.value();
  // Programs without unsigned types export the upper half of a word's codes so.
  const layout &format = converter.layout();
  const std::uint64_t highest = converter.highest_input();
  if (parsed.number.negative && options_.command == Command::decode &&
      !has_no_width(options_.layout) && format.shift + format.bits == 8 * format.word_size() &&
      parsed.number.magnitude - 1 <= highest / 2) {
    negative_word_.give(place(source_, line),
                        excerpt(cell) +
                            " is negative; such numbers are read as words in two's complement");
    parsed.number = {.magnitude = parsed.number.bits() & highest};
  }
  // Bytes are mirrored. A word that is written without a whole byte's digits is mirrored as it is.
  if ((format.flags & SIMDGRAY_REVERSED_BITS) != 0 && options_.command == Command::decode &&
      parsed.width == format.shift + format.bits && parsed.width % 8 != 0) {
    if (parsed.width > 8) {
      return refuse(cell, line,
                    "is no whole number of bytes, so --reversed-bits could mirror the word or each "
                    "byte; to mirror the word, use read with -e 'record " +
                        std::to_string(parsed.width) +
                        " bits; gray value 0:" + std::to_string(format.bits - 1) + "'");
    }
    parsed.number.magnitude <<= 8 - parsed.width;
  }
  if (!converter.takes(parsed.number)) {
    return refuse(cell, line, converter.misfit(parsed.number));
  }
  if ((parsed.number.magnitude & converter.stray_bits()) != 0 && !stray_bits_.given()) {
    stray_bits_.give(place(source_, line), excerpt(cell) + has_stray_bits);
  }
  NumberItem::put(parsed.number, next_item());
  return {Entry::Kind::item, static_cast<std::uint8_t>(std::min<std::size_t>(
                                 64, keeps_width_ ? parsed.width : converter.output_width()))};
}

void ColumnConverter::note_digits(const Parsed &parsed, std::uint64_t line) {
  if (may_be_binary_) {
    first_line_ = first_line_ != 0 ? first_line_ : line;
    may_be_binary_ = parsed.radix == 10 && !parsed.digits.empty() &&
                     parsed.digits.find_first_not_of("01") == npos;
    binary_digits_ += parsed.digits.size() > 1 ? parsed.digits.size() : 0;
    takes_plain_ = !may_be_binary_;
  }
}

void ColumnConverter::warn_if_binary() const {
  constexpr std::size_t too_many_for_chance = 6;
  if (may_be_binary_ && binary_digits_ >= too_many_for_chance) {
    report(
        place(source_, first_line_) +
        "warning: every digit is 0 or 1, but decimal was assumed; give --from bin or --from dec");
  }
}

std::string_view ColumnConverter::convert() {
  printed_ = 0;
  output_ = count_ != 0 ? converter_->convert(items_.data(), std::exchange(count_, 0)) : "";
  batch_is_plain_ = options_.to == Format::dec && !options_.scale && converter_ &&
                    converter_->first_fault() == SIZE_MAX;
  return output_;
}

unsigned ColumnConverter::print(TextBuffer &out, Entry entry, std::string_view cell,
                                char separator) {
  if (entry.kind != Entry::Kind::item) [[unlikely]] {
    entry.kind == Entry::Kind::wide ? print_wide(out, cell) : out.append(cell);
    return entry.kind == Entry::Kind::wide ? 0 : fault_number;
  }
  const RecordConverter &converter = *converter_;
  const unsigned faults = converter.faults_of(printed_);
  const Number number = output_item_.get(output_.data() + printed_++ * output_size_);
  if (faults != 0 && options_.command == Command::encode) [[unlikely]] {
    out.append(cell);
  } else if (options_.scale) {
    print_scaled(out, number, cell, separator);
  } else {
    out.ends_at(print_number(out.room_for(longest_number), number, options_.to, entry.width));
  }
  return faults;
}

// A decimal comma in a comma-separated table needs quotes, unless the cell had them.
void ColumnConverter::print_scaled(TextBuffer &out, Number number, std::string_view cell,
                                   char separator) const {
  const char mark = notation_.seen_mark != 0      ? notation_.seen_mark
                    : notation_.implied_mark != 0 ? notation_.implied_mark
                                                  : '.';
  const std::string_view before = trim(out.view());
  const std::string_view quote =
      mark == separator && (cell.empty() || !before.ends_with('"')) ? "\"" : "";
  out.append(quote);
  options_.scale->print(out, number, mark);
  out.append(quote);
}

// Binary text of more than 64 digits.
void ColumnConverter::print_wide(TextBuffer &out, std::string_view cell) const {
  const Parsed parsed = parse_number(cell, notation_);
  std::vector<std::uint64_t> limbs = limbs_of(parsed);
  const auto convert =
      options_.command == Command::encode ? simdgray_encode_wide : simdgray_decode_wide;
  convert(limbs.data(), limbs.data(), limbs.size());
  for (std::size_t i = limbs.size(); i-- != 0;) {
    out.ends_at(print_number(out.room_for(longest_number), {.magnitude = limbs[i]}, options_.to,
                             parsed.width - 64 * i));
  }
}

Entry ColumnConverter::refuse(std::string_view cell, std::uint64_t line,
                              const std::string &why) const {
  if (!options_.keep_going) {
    const bool no_digit = cell.find_first_of("0123456789") == npos && why.find("--") == npos;
    throw Failure(place(source_, line) + excerpt(cell) + " " + why +
                  (no_digit && options_.to != Format::raw
                       ? "; --keep-going leaves such cells as they are"
                       : ""));
  }
  return {Entry::Kind::no_number, 0};
}

} // namespace simdgray::cli
