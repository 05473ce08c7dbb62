// The rules between options.
#include "option_checks.hpp"

#include "common/parsed_schema.hpp"
#include "convert/packet_table.hpp"
#include "inspect/sample.hpp"
#include "io/failure.hpp"
#include "io/files.hpp"
#include "io/messages.hpp"
#include "text/column_names.hpp"
#include "text/encoding.hpp"

namespace simdgray::cli {
namespace {

bool has_extension(std::string_view path, std::string_view extension) {
  return path.size() >= extension.size() &&
         same_ascii_letters(path.substr(path.size() - extension.size()), extension);
}

bool named_like_text(const std::string &path) {
  return has_extension(path, ".csv") || has_extension(path, ".tsv") || has_extension(path, ".txt");
}

void refuse_if(bool wrong, const std::string &message) {
  if (wrong) {
    throw BadUsage(message);
  }
}

void warn_if(bool idle, const std::string &message) {
  if (idle) {
    report("warning: " + message);
  }
}

void check_conversion(const Options &options) {
  const bool raw = options.from == Format::raw;
  const std::string column = options.columns.empty() ? "--bit-columns" : "--column";
  const auto advice =
      echo_advice(options.command == Command::decode ? "decode" : "encode", options.input);
  refuse_if(raw && options.is_table(), column + " needs text, not --from raw");
  refuse_if(options.to == Format::raw && options.is_table(),
            column + " writes a table, so --to must be dec, hex or bin");
  if (advice) {
    const std::string message = "there is no file " + excerpt(options.input) + *advice;
    refuse_if(raw && options.layout.bits == 0, message);
    throw Failure(message);
  }
  refuse_if(raw && options.layout.bits == 0,
            "raw input needs --bits; for text, give --from dec, hex or bin");
  refuse_if(options.unwrap && options.type && options.type != SIMDGRAY_I64,
            "with --unwrap, --type is always i64");
  refuse_if(options.scale && options.to != Format::dec,
            "--scale is for decimal output; give --to dec");
  refuse_if(options.separator && !options.is_table(),
            "--separator is for tables; give --column or --bit-columns");
  refuse_if(raw && (options.first_line != 0 || options.keep_going),
            "--first-line and --keep-going are for text; give --from dec, hex or bin, or --skip "
            "for raw input");
  refuse_if(options.keep_going && options.to == Format::raw,
            "--keep-going leaves text as it is, so --to must be dec, hex or bin");
}

void warn_of_idle_options(const Options &options) {
  const layout &format = options.layout;
  const bool words_are_text =
      (options.command == Command::encode ? options.to : options.from) != Format::raw;
  const auto raw_only = [&](bool given, const std::string &name) {
    warn_if(words_are_text && given,
            name +
                " does nothing here: it is for raw records, and a number in text is a whole word");
  };
  raw_only((format.flags & SIMDGRAY_BIG_ENDIAN) != 0, "--big-endian");
  raw_only(format.stride != 0, "--stride");
  raw_only(format.word_offset != 0, "--word-offset");
  const bool any_numbers = !options.columns.empty() || options.bit_columns.empty();
  warn_if(options.unwrap && any_numbers && options.from != Format::bin && format.bits == 0 &&
              format.word_bytes == 0,
          "--unwrap does nothing without --bits, since a cycle is then 2^64 steps");
  warn_if((format.flags & SIMDGRAY_FORWARD) != 0 && !options.unwrap,
          "--forward does nothing without --unwrap");
}

void warn_of_output_name(const Options &options) {
  const bool has_npy = options.command != Command::write && options.command != Command::inspect &&
                       options.command != Command::bench && !options.is_table();
  for (const std::string_view extension :
       {".parquet", ".pq",  ".arrow", ".feather", ".h5",   ".hdf5", ".hdf",
        ".nc",      ".npz", ".mat",   ".root",    ".xlsx", ".xls",  ".json",
        ".pkl",     ".gz",  ".bz2",   ".xz",      ".zst",  ".zip"}) {
    warn_if(has_extension(options.output, extension),
            options.output + " is not written as " + std::string(extension) +
                ", which the program does not know" +
                (has_npy ? "; write .npy instead, or save the columns from Python" : ""));
  }
}

// The output would replace it.
void refuse_schema_as_output(const Options &options, const std::string &schema_file) {
  std::error_code ignored;
  for (const std::string &path : {options.output, options.faults.value_or("-")}) {
    const std::filesystem::path file = path_of(path == "-" ? "/dev/stdout" : path);
    refuse_if(std::filesystem::is_regular_file(file, ignored) &&
                  std::filesystem::equivalent(
                      file, path_of(schema_file == "-" ? "/dev/stdin" : schema_file), ignored),
              (path == "-" ? "standard output" : path) +
                  " is the schema, which would be lost; give another file for the output");
  }
}

// No more of it than shows that it is too long.
std::string read_schema(const std::string &path) {
  constexpr std::size_t enough = std::size_t{80} << 10;
  Input file(path);
  Transcoder transcoder;
  std::string text;
  std::vector<char> bytes(4096);
  for (std::size_t count = 1; count != 0 && text.size() < enough;) {
    count = file.read(bytes);
    transcoder.decode({bytes.data(), count}, text);
  }
  transcoder.finish(text);
  refuse_if(text.find('\0') != npos, file.name() + " is not the text of a schema");
  return text;
}

void load_schema(Options &options, const Choices &choices) {
  refuse_if(!choices.schema_file && !choices.schema_text,
            options.command == Command::bench   ? "a capture needs --schema FILE or -e TEXT"
            : options.command == Command::write ? "write needs --schema FILE or -e TEXT"
                                                : "read needs --schema FILE or -e TEXT");
  refuse_if(choices.schema_file == "-" && options.input == "-" &&
                (options.has_input || options.command != Command::bench),
            "the schema and the input cannot both be standard input");
  if (choices.schema_file) {
    refuse_schema_as_output(options, *choices.schema_file);
  }
  options.schema = choices.schema_file ? read_schema(*choices.schema_file) : *choices.schema_text;
}

[[noreturn]] void refuse_schema(const Choices &choices, std::string_view problem,
                                const char *advice = "") {
  if (problem == simdgray_status_message(SIMDGRAY_ERROR_MEMORY)) {
    throw std::bad_alloc();
  }
  throw BadUsage(choices.schema_file.value_or("the schema").append(", ").append(problem) + advice);
}

void settle_writing(Options &options, const Choices &choices) {
  load_schema(options, choices);
  const writer trial(options.schema);
  if (!trial) {
    refuse_schema(choices, trial.problem());
  }
  refuse_if(trial.columns() == 0, "the schema has no gray or plain column to write");
  refuse_if(options.npy, "write makes records, not a .npy file; give the output another name");
  options.from = choices.from.value_or(Format::dec);
  options.to = choices.to.value_or(Format::raw);
  if (options.to != Format::raw && !options.dump) {
    const schema::Schema stream = common::parsed(options.schema);
    refuse_if(stream.frame.size != 0,
              "a record as a number has no frame; give --to raw or dump, or leave the frame out");
    refuse_if(options.to == Format::dec && stream.record_bits > 64,
              "a record of more than 64 bits cannot be a decimal number; give --to hex");
    refuse_if(stream.reversed_bits && stream.is_packed(),
              "reversed-bits mirrors whole bytes, which a number of " +
                  std::to_string(stream.record_bits) + " bits does not have");
  }
  const bool sounds_like_text = named_like_text(options.output) ||
                                has_extension(options.output, ".hex") ||
                                has_extension(options.output, ".mem");
  warn_if(!choices.to && sounds_like_text,
          options.output + " gets raw bytes; for text, give --to hex, bin, dec or dump");
}

void settle_reading(Options &options, const Choices &choices) {
  load_schema(options, choices);
  options.from = choices.from.value_or(Format::raw);
  if (const reader trial = reader_for(options, options.schema); !trial) {
    refuse_schema(choices, trial.problem(),
                  reader(options.schema) ? "; for the bytes of a stream, give --from dump" : "");
  }
  options.to = Format::dec;
}

} // namespace

std::optional<std::string> echo_advice(const std::string &command, const std::string &input) {
  std::error_code ignored;
  const Parsed parsed = parse_number(input, {.assumed = true});
  if (parsed.problem == Problem::not_a_number || std::filesystem::exists(path_of(input), ignored) ||
      input.find_first_of("'# ") != npos || (command != "decode" && command != "encode")) {
    return std::nullopt;
  }
  const bool binary = parsed.problem == Problem::maybe_binary || parsed.radix == 2;
  return "; to convert a number, run: echo " + input + " | simdgray " + command + " --from " +
         (binary               ? "bin"
          : parsed.radix == 16 ? "hex"
                               : "dec") +
         (parsed.number.negative ? " --signed" : "");
}

void settle(Options &options, const Choices &choices) {
  options.from_assumed = !choices.from;
  options.npy = choices.npy.value_or(has_extension(options.output, ".npy"));
  warn_of_output_name(options);
  switch (options.command) {
  case Command::print:
    throw BadUsage("give a command: decode, encode, read, write, sequence, inspect, bench or "
                   "backends; see --help");
  case Command::backends:
    return;
  case Command::sequence:
    options.to = options.npy ? Format::raw : choices.to.value_or(Format::bin);
    return;
  case Command::inspect:
    refuse_if(options.record_bytes.value_or(1) - 1 >= inspect::longest_inspected,
              "--record-bytes must be from 1 to 32");
    options.from = choices.from.value_or(Format::raw);
    break;
  case Command::bench:
    options.csv = choices.csv.value_or(has_extension(options.output, ".csv"));
    if (choices.schema_file || choices.schema_text || options.has_input) {
      settle_reading(options, choices);
    }
    return;
  case Command::read:
    settle_reading(options, choices);
    break;
  case Command::write:
    settle_writing(options, choices);
    break;
  default:
    options.from = choices.from.value_or(
        options.is_table() || named_like_text(options.input) ? Format::dec : Format::raw);
    options.to =
        options.npy ? Format::raw : choices.to.value_or(options.scale ? Format::dec : options.from);
    check_conversion(options);
    warn_of_idle_options(options);
    warn_if(!choices.to && options.to == Format::raw && named_like_text(options.output),
            options.output +
                " gets raw bytes, as the input is; for text, give --to dec, hex or bin");
  }
  refuse_if(options.from != Format::raw && options.skip.value_or(0) != 0,
            options.command == Command::read || options.command == Command::inspect
                ? "--skip is for raw input; of text, tail -n +N drops the lines above line N"
                : "--skip is for raw input; for text, give --first-line");
}

} // namespace simdgray::cli
