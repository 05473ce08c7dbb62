// Chooses the source, the converters and the sink of `decode` and `encode`.
#include "convert.hpp"

#include "io/npy.hpp"
#include "pipeline/reading.hpp"
#include "pipeline/writing.hpp"
#include "sinks/sinks.hpp"
#include "sources/parsers.hpp"
#include "sources/raw.hpp"

namespace simdgray::cli {
namespace {

constexpr std::uint32_t widest_word = 64;

class FieldConversion {
public:
  FieldConversion(const ConvertOptions &options, const Streams &streams)
      : options_(options), streams_(streams), from_(options.input_format()),
        to_(options.output_format()),
        log_(streams.input.name(), streams.faults,
             from_ == FileFormat::raw ? std::vector{FaultLog::record, FaultLog::offset}
                                      : std::vector{FaultLog::line, FaultLog::column},
             options.shape.keep_going) {
    if (options.encodes) {
      log_.explain(SIMDGRAY_FAULT_RANGE, "such a value has no code, and was not encoded");
    }
  }

  Outcome run() {
    const Outcome outcome = from_ == FileFormat::raw ? convert_raw() : convert_text();
    if (streams_.in_place) {
      refuse_losses(outcome);
    }
    return outcome;
  }

private:
  [[nodiscard]] FieldSchema field_for(std::uint32_t text_bits) const {
    const bool words_are_text = is_of_numbers(options_.encodes ? to_ : from_);
    return {options_.layout, words_are_text || !options_.layout.bits ? text_bits : 0,
            options_.encodes};
  }

  [[nodiscard]] static Column values_of(const FieldSchema &field) {
    return {.size = size_of(field.type()), .is_signed = field.type() >= SIMDGRAY_I8};
  }
  [[nodiscard]] Column input_of(const FieldSchema &field) const {
    return options_.encodes ? values_of(field) : Column{.size = field.record_size()};
  }

  // Bits beside the field are ignored. But they show a wrong guess at the word's size, if --bits is
  // all that places the field, and in place they would be lost. Empty if they do no harm.
  [[nodiscard]] std::string why_other_bits_matter(const FieldSchema &field) const {
    if (options_.encodes || field.other_bits().find_first_not_of('\0') == npos) {
      return {};
    }
    if (!options_.layout.places_field()) {
      return fmt::format(
          "has bits set above the field of {} bits; give the right --bits, or the word's "
          "size with --word-bytes to ignore them",
          field.format().bits);
    }
    return streams_.in_place ? "has bits set beside the field, which would be lost; give another "
                               "file for the output"
                             : "";
  }

  // Returns the most rows that a batch may have.
  std::size_t add_converter(const FieldSchema &field, std::size_t column) {
    const std::uint64_t skip = options_.skip.value_or(0);
    if (options_.encodes) {
      const simdgray_type type = field.type();
      auto writing =
          std::make_unique<Writing>(field.text(), std::span(&type, 1),
                                    Writing::Options{is_of_numbers(to_), skip, column}, log_);
      const std::size_t most_rows = writing->most_rows();
      converters_.push_back(std::move(writing));
      return most_rows;
    }
    const auto input = from_ == FileFormat::raw ? Reading::Input::raw : Reading::Input::numbers;
    converters_.push_back(std::make_unique<Reading>(
        field.text(), Reading::Options{input, skip, field.record_size(), column}, log_));
    return batch_bytes / (is_of_numbers(to_) ? sizeof(std::uint64_t) : size_of(field.type()));
  }

  [[nodiscard]] Style style_of(const FieldSchema &field) const {
    return {radix_of(to_), options_.encodes ? field.word_width() : field.format().bits,
            options_.scale ? &*options_.scale : nullptr};
  }

  [[nodiscard]] std::unique_ptr<Sink> binary_sink(const FieldSchema &field) const {
    const Column output = options_.encodes ? Column{.size = field.record_size()} : values_of(field);
    const bool is_big_endian =
        options_.encodes && (field.format().flags & SIMDGRAY_BIG_ENDIAN) != 0;
    return to_ == FileFormat::raw
               ? make_raw_sink(streams_.output)
               : make_npy_sink(*streams_.file,
                               npy_type(output.size, output.is_signed, is_big_endian), output.size);
  }

  Outcome convert_raw() {
    if (streams_.in_place && options_.skip.value_or(0) != 0) {
      throw BadInput(BadInput::no_line,
                     "is left as it was, because the header that --skip gives would be "
                     "lost; give another file for the output");
    }
    const FieldSchema field = field_for(widest_word);
    RawSource::Items items{.size = input_of(field).size,
                           .most_in_batch = add_converter(field, SIZE_MAX),
                           .why_forbidden = why_other_bits_matter(field)};
    if (!options_.encodes) {
      items.shortest_last = field.format().word_offset + field.format().word_size();
      items.forbidden = items.why_forbidden.empty() ? "" : field.other_bits();
    }
    RawSource source(streams_.input, {options_.skip, !options_.from, "give --from dec, hex or bin"},
                     std::move(items));
    const auto sink = is_of_numbers(to_) ? make_csv_sink(streams_.output, {}, style_of(field))
                                         : binary_sink(field);
    return run_pipeline(source, converters_, *sink, log_, streams_.is_live());
  }

  [[nodiscard]] NumberRules rules_for(const FieldSchema &field, std::size_t column) const {
    const layout &format = field.format();
    const std::size_t used_bits = format.shift + format.bits;
    NumberRules rules{.encodes = options_.encodes,
                      .items = input_of(field),
                      .option = column,
                      .is_list = !options_.is_table(),
                      .may_stay = is_of_numbers(to_),
                      .why_forbidden = why_other_bits_matter(field),
                      .field_bits = format.bits};
    if (!options_.encodes) {
      rules.takes_negative_words =
          options_.layout.has_width() && used_bits == 8 * format.word_size();
      rules.mirrored_bits =
          (format.flags & SIMDGRAY_REVERSED_BITS) != 0 && used_bits % 8 != 0 ? used_bits : 0;
    }
    if (!rules.why_forbidden.empty()) {
      rules.forbidden_bits =
          load_word(field.other_bits().append(sizeof(std::uint64_t), '\0').data());
    }
    return rules;
  }

  // Binary numbers have as many bits as they have digits, unless the options say otherwise. Where
  // the result depends on the width, the first number sets it for all.
  std::pair<FieldSchema, NumberRules> settle_width(RowSource &rows, std::size_t column) const {
    const bool is_open = !options_.layout.has_width();
    const bool takes_any =
        is_open && from_ == FileFormat::bin && options_.layout.are_plain() && !options_.scale;
    std::size_t width = 0;
    if (is_open && from_ == FileFormat::bin && !takes_any) {
      width = std::clamp<std::size_t>(parse_number(rows.first_value(column), {Radix::bin}).width, 1,
                                      widest_word);
    }
    const std::uint32_t below = options_.encodes ? options_.layout.shift.value_or(0) : 0;
    FieldSchema field =
        field_for(width != 0 ? static_cast<std::uint32_t>(width) + below : widest_word);
    NumberRules rules = rules_for(field, column);
    rules.only_width = width;
    rules.takes_any_width = takes_any;
    rules.keeps_width = takes_any || (is_open && width == 0 && to_ == FileFormat::hex);
    rules.wide_radix = to_ == FileFormat::bin || to_ == FileFormat::hex
                           ? std::optional(radix_of(to_))
                           : std::nullopt;
    return {std::move(field), std::move(rules)};
  }

  [[nodiscard]] std::unique_ptr<RowSource> open_rows(const TableOptions &table) {
    const std::size_t record_size =
        field_for(widest_word).record_size(); // bad options show before any input
    RowUse use{.most_rows = std::max<std::size_t>(batch_bytes / record_size, 1),
               .keeps_other_text = is_of_numbers(to_),
               .replaces_input = streams_.in_place};
    if (!options_.is_table()) {
      return make_list_rows(streams_.input, table, std::move(use), true, log_);
    }
    use.cells_in_column.assign(options_.columns.size(), 1);
    if (!options_.bit_columns.empty()) {
      use.cells_in_column.push_back(options_.bit_columns.size());
      use.new_headings = {"value"};
    }
    return make_table_rows(streams_.input, table, std::move(use), log_);
  }

  Outcome convert_text() {
    std::vector<std::string> names = options_.columns;
    names.insert(names.end(), options_.bit_columns.begin(), options_.bit_columns.end());
    TableOptions table = options_.shape.for_columns(names, options_.from);
    table.takes_truth = !options_.bit_columns.empty();
    const std::unique_ptr<RowSource> rows = open_rows(table);

    TextSource::Parsers parsers;
    std::vector<Style> styles;
    std::unique_ptr<Sink> sink;
    for (std::size_t column = 0; column < (options_.is_table() ? options_.columns.size() : 1);
         ++column) {
      auto [field, rules] = settle_width(*rows, column);
      parsers.emplace_back().push_back(make_number_parser(table.notation, std::move(rules), log_));
      add_converter(field, column);
      styles.push_back(style_of(field));
      sink =
          is_of_numbers(to_) ? make_list_sink(streams_.output, styles.back()) : binary_sink(field);
    }
    if (const std::size_t bits = options_.bit_columns.size()) {
      const FieldSchema field = field_for(static_cast<std::uint32_t>(bits));
      parsers.emplace_back().push_back(
          make_bit_parser(table.notation, rules_for(field, names.size()), bits, log_));
      add_converter(field, names.size());
      styles.push_back(style_of(field));
    }
    if (options_.is_table()) {
      sink =
          make_table_sink(streams_.output, rows->text(), std::move(styles),
                          std::vector<std::string>(options_.bit_columns.empty() ? 0 : 1, "value"));
    }
    TextSource source(*rows, std::move(parsers));
    return run_pipeline(source, converters_, *sink, log_, streams_.is_live());
  }

  // A flagged record cannot be told from a sound one afterwards, and raw output has no place for a
  // value without a code.
  void refuse_losses(const Outcome &outcome) const {
    constexpr unsigned of_records =
        SIMDGRAY_FAULT_STATUS | SIMDGRAY_FAULT_PARITY | SIMDGRAY_FAULT_RANGE;
    const bool is_kept =
        options_.encodes ? is_of_numbers(from_) && is_of_numbers(to_) : log_.has_list();
    if ((outcome.faults & of_records) != 0 && !is_kept) {
      throw BadInput(
          BadInput::no_line,
          "is left as it was, because {} would be lost; give another file for the output{}",
          options_.encodes ? "the flagged values" : "the records' faults",
          options_.encodes ? "" : ", or --faults FILE");
    }
  }

  const ConvertOptions &options_;
  const Streams &streams_;
  FileFormat from_;
  FileFormat to_;
  FaultLog log_;
  Converters converters_;
};

} // namespace

FileFormat ConvertOptions::input_format() const {
  return from.value_or(is_table() || files.is_input_named_as_text() ? FileFormat::dec
                                                                    : FileFormat::raw);
}

FileFormat ConvertOptions::output_format() const {
  return to.value_or(files.is_output_named(".npy") ? FileFormat::npy
                     : scale                       ? FileFormat::dec
                                                   : input_format());
}

Outcome convert_field(const ConvertOptions &options, const Streams &streams) {
  return FieldConversion(options, streams).run();
}

} // namespace simdgray::cli
