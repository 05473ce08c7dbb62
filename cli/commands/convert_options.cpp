// The help and the options of `decode` and `encode`, and the rules between those.
#include "commands.hpp"
#include "convert.hpp"
#include "io/messages.hpp"

namespace simdgray::cli {
namespace {

void declare(OptionList &list, ConvertOptions &options) {
  using enum FileFormat;
  options.files.declare_output(list, "Replaced whole or not at all; may be the input");
  options.files.declare_input(list);
  list.integer("--skip", options.skip, "Bytes of file header before raw input");
  options.files.declare_faults(list);
  if (!options.encodes) {
    options.layout.declare_tracking(list);
    list.text("--scale", "X", "Multiply decimal output by a number, or a fraction such as 360/8192",
              [&](const std::string &text) {
                options.scale = Scale::parse(text);
                refuse_if(!options.scale,
                          "--scale needs a number other than 0, or a fraction of two, of "
                          "up to 18 digits each, not {}",
                          excerpt(text));
              });
  }
  list.format("--from", {raw, dec, hex, bin}, options.from,
              "By default dec for .csv, .tsv, .txt and tables, else raw");
  list.format("--to", {raw, dec, hex, bin, npy}, options.to,
              "By default as --from, unless the output is named .npy");
  options.layout.declare_type(list);

  list.group("Text and tables");
  list.repeated("--column", "NAME|N", options.columns,
                "Convert this column, and keep the rest; may be repeated");
  if (!options.encodes) {
    list.text("--bit-columns", "A,B,...",
              "Columns of 0/1 or true/false, the highest bit first; adds the column 'value'",
              [&](const std::string &text) {
                const Cells names = split(text, ',');
                refuse_if(names.size() > 64, "--bit-columns takes at most 64 columns");
                options.bit_columns.assign(names.begin(), names.end());
              });
  }
  options.shape.declare(list, "Flag a doubtful line, or a cell that is no number, and go on");
  options.layout.declare(list);
}

void refuse_clashes(const ConvertOptions &options) {
  const bool is_raw = options.input_format() == FileFormat::raw;
  const FileFormat to = options.output_format();
  const char *const column = options.columns.empty() ? "--bit-columns" : "--column";
  refuse_if(is_raw && options.is_table(), "{} needs text, not --from raw", column);
  refuse_if(!is_of_numbers(to) && options.is_table(),
            "{} writes a table, so --to must be dec, hex or bin", column);
  const std::string input = options.files.input.value_or("-");
  if (const auto advice = echo_advice(options.encodes ? "encode" : "decode", input)) {
    refuse_if(is_raw && !options.layout.bits, "there is no file {}{}", excerpt(input), *advice);
    throw Failure("there is no file {}{}", excerpt(input), *advice);
  }
  refuse_if(is_raw && !options.layout.bits,
            "raw input needs --bits; for text, give --from dec, hex or bin");
  refuse_if(options.scale && to != FileFormat::dec, "--scale is for decimal output; give --to dec");
  refuse_if(options.shape.separator && !options.is_table(),
            "--separator is for tables; give --column");
  refuse_if(is_raw && (options.shape.first_line || options.shape.keep_going),
            "--first-line and --keep-going are for text; give --from dec, hex or bin, or --skip "
            "for raw input");
  refuse_if(!is_raw && options.skip.value_or(0) != 0,
            "--skip is for raw input; for text, give --first-line");
  refuse_if(options.shape.keep_going && !is_of_numbers(to),
            "--keep-going leaves text as it is, so --to must be dec, hex or bin");
  options.files.refuse_foreign_output(!options.is_table());
  if (!options.to && to == FileFormat::raw) {
    options.files.refuse_raw_output_named_as_text();
  }
}

// An option that does nothing shows that the user expects another result than they would get.
void refuse_idle_options(const ConvertOptions &options) {
  const LayoutOptions &layout = options.layout;
  const bool words_are_text =
      is_of_numbers(options.encodes ? options.output_format() : options.input_format());
  const bool values_are_text =
      is_of_numbers(options.encodes ? options.input_format() : options.output_format());
  const auto for_raw_words = [&](bool is_given, const char *name) {
    refuse_if(words_are_text && is_given,
              "{} is for raw records, and a number in text is a whole word; leave it out", name);
  };
  for_raw_words((layout.flags & SIMDGRAY_BIG_ENDIAN) != 0, "--big-endian");
  for_raw_words(layout.stride.value_or(0) != 0, "--stride");
  for_raw_words(layout.word_offset.value_or(0) != 0, "--word-offset");
  refuse_if(layout.type && values_are_text,
            "--type is for raw values, and these are text; leave it out");
  const bool has_words = !options.columns.empty() || options.bit_columns.empty();
  refuse_if(layout.unwrap && has_words && options.input_format() != FileFormat::bin &&
                !layout.has_width() && !layout.steps,
            "--unwrap needs --bits, since a cycle would else be 2^64 steps");
  refuse_if(layout.steps && has_words && options.input_format() != FileFormat::bin &&
                !layout.has_width(),
            "--steps needs --bits, the width of the code");
}

template <bool Encodes>
Action declare_conversion(OptionList &list) {
  const auto options = std::make_shared<ConvertOptions>();
  options->encodes = Encodes;
  declare(list, *options);
  return [options] {
    refuse_clashes(*options);
    refuse_idle_options(*options);
    return convert_files(options->files,
                         is_of_numbers(options->output_format()) ? nullptr : "dec, hex or bin",
                         [&](const Streams &streams) { return convert_field(*options, streams); });
  };
}

} // namespace

const Command decode_command{"decode", "Gray code to binary", R"(Examples:
  echo 0110 | simdgray decode --from bin
  simdgray decode --bits 16 capture.bin -o values.bin
  simdgray decode --bits 24 --shift 1 --big-endian --status-mask 1 --to dec ssi.bin
  simdgray decode --bits 13 --column x --column y --scale 360/8192 log.csv
  simdgray decode --bit-columns A,B --unwrap logic.csv -o counts.csv)",
                             declare_conversion<false>};

const Command encode_command{"encode", "Binary to Gray code", R"(Examples:
  echo 5 | simdgray encode --from dec
  simdgray encode --bits 16 values.bin -o codes.bin
  simdgray encode --bits 9 --steps 360 --column angle plan.csv -o codes.csv)",
                             declare_conversion<true>};

} // namespace simdgray::cli
