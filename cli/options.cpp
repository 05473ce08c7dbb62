// Declares the commands and their options, and reads them from the command line.
#include "options.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "option_checks.hpp"
#include "text/row_scanner.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <cctype>
#include <limits>

namespace simdgray::cli {
namespace {

// In the order of Format; npy is raw, with a header, and cells cannot be raw.
constexpr const char *format_names[] = {"raw", "dec", "hex", "bin"};
constexpr const char *output_format_names[] = {"raw", "dec", "hex", "bin", "npy"};

constexpr const char *cell_format_names[] = {"dec", "hex", "bin"};
constexpr const char *record_format_names[] = {"raw", "dec", "hex", "bin", "dump"};
constexpr const char *capture_format_names[] = {"raw", "dump"};
constexpr const char *report_format_names[] = {"table", "csv"};
constexpr const char *table_format_names[] = {"csv", "npy"};

constexpr const char *examples = R"(Examples:
  simdgray inspect capture.bin
  simdgray decode --bits 16 capture.bin -o values.bin
  simdgray decode --bits 9 --steps 360 --column angle log.csv -o log.csv
  echo 0110 | simdgray encode --from bin
  simdgray read --schema vmm3.schema capture.bin -o hits.npy
  simdgray write -e 'record 2 bytes; gray angle 12:0' plan.csv -o codes.bin
  simdgray sequence --bits 3
  simdgray bench

Each command's --help has its options, and more examples.

Exit status: 0 done; 1 bad input or an I/O error; 2 bad usage; 3 all converted,
and some records were flagged.)";

constexpr const char *decode_examples = R"(Examples:
  echo 0110 | simdgray decode --from bin
  simdgray decode --bits 16 capture.bin -o values.bin
  simdgray decode --bits 24 --shift 1 --big-endian --status-mask 1 --to dec ssi.bin
  simdgray decode --bits 13 --column x --column y --scale 360/8192 log.csv
  simdgray decode --bit-columns A,B --unwrap logic.csv -o counts.csv)";

constexpr const char *encode_examples = R"(Examples:
  echo 5 | simdgray encode --from dec
  simdgray encode --bits 16 values.bin -o codes.bin
  simdgray encode --bits 9 --steps 360 --column angle plan.csv -o codes.csv)";

constexpr const char *read_examples = R"(Examples:
  simdgray read -e 'record 10 bits big-endian; gray v 9:0' samples.bin
  simdgray read --schema vmm3.schema capture.bin -o hits.npy
  echo 8607F8BD | simdgray read --from hex -e 'record 4 bytes; keep 31 = 1; gray a 15:6'
  tshark -r run.pcapng -Y 'udp.dstport == 6006 && !icmp' -T fields -E occurrence=l -e udp.payload | simdgray read --from dump --schema vmm3-datagrams.schema)";

constexpr const char *write_examples =
    R"(The input is a table with a header, such as the CSV that read prints. The schema's
columns are found by their names, and each row becomes one record. Type bits and
parity are filled in. A value out of range is flagged, and written as zeros.

Examples:
  simdgray write -e 'record 2 bytes; gray angle 12:0' plan.csv -o codes.bin
  simdgray write -e 'record 13 bits; parity even 12:0; gray p 11:0' --to hex plan.csv -o vectors.mem
  simdgray read --schema encoder.schema capture.bin | simdgray write --schema encoder.schema -o copy.bin)";

constexpr const char *sequence_examples = R"(Examples:
  simdgray sequence --bits 3
  simdgray sequence --bits 12 --first 2040 --count 16 --to hex)";

constexpr const char *inspect_examples =
    R"(Capture a shaft that turns, or a clock that runs. The output says which bits hold
the number, whether it is Gray code, and whether a line is swapped or inverted.
It is also a schema for the read command. If no field is found, the status is 1.

Examples:
  simdgray inspect capture.bin
  simdgray inspect capture.bin -o encoder.schema
  simdgray inspect --skip 16 --record-bytes 6 capture.bin)";

constexpr const char *bench_examples =
    R"(Times each backend in the cache and in memory, beside memcpy, in about ten seconds.
If one gives another output than the scalar backend, the status is 1.

Examples:
  simdgray bench
  simdgray bench --to csv -o speeds.csv
  simdgray bench --schema timepix3.schema run.tpx3)";

constexpr const char *backends_examples = R"(Examples:
  simdgray backends
  simdgray backends --backend sse2)";

// CLI11 would read 010 as octal, and -1 as the largest unsigned number.
template <class T>
T integer_from(const std::string &option, const std::string &text) {
  const Parsed parsed = parse_number(text, {});
  const auto highest = static_cast<std::uint64_t>(std::numeric_limits<T>::max());
  const std::uint64_t lowest = std::is_signed_v<T> ? highest + 1 : 0;
  if (parsed.problem != Problem::none ||
      parsed.number.magnitude > (parsed.number.negative ? lowest : highest)) {
    throw BadUsage(option + " needs a whole number from " +
                   std::to_string(std::numeric_limits<T>::min()) + " to " +
                   std::to_string(highest) + ", not " + excerpt(text));
  }
  return static_cast<T>(parsed.number.bits());
}

CLI::Option *add_text(CLI::App &app, const std::string &name, const std::string &placeholder,
                      const std::string &help,
                      const std::function<void(const std::string &)> &take) {
  return app.add_option_function<std::string>(name, take, help)->type_name(placeholder);
}

template <class T>
CLI::Option *add_integer(CLI::App &app, const std::string &name, std::optional<T> &target,
                         const std::string &help) {
  return add_text(app, name, "N", help, [name, &target](const std::string &text) {
    target = integer_from<T>(name, text);
  });
}

template <class T>
CLI::Option *add_integer(CLI::App &app, const std::string &name, T &target,
                         const std::string &help) {
  return add_text(app, name, "N", help, [name, &target](const std::string &text) {
    target = integer_from<T>(name, text);
  });
}

template <class Enum>
CLI::Option *add_choice(CLI::App &app, const std::string &name, std::span<const char *const> names,
                        std::optional<Enum> &target, const std::string &help) {
  const std::string choices = CLI::detail::join(names, "|");
  return add_text(app, name, choices, help, [=, &target](const std::string &text) {
    const auto found = std::ranges::find(names, text);
    if (found == names.end()) {
      throw BadUsage(name + " needs one of " + choices + ", not " + excerpt(text));
    }
    target = static_cast<Enum>(found - names.begin());
  });
}

CLI::Option *add_bits(CLI::App &app, std::uint32_t &bits, const std::string &help) {
  return add_text(app, "--bits", "N", help, [&bits](const std::string &text) {
    bits = integer_from<std::uint32_t>("--bits", text);
    if (bits < 1 || bits > 64) {
      throw BadUsage("--bits must be from 1 to 64");
    }
  });
}

void add_layout(CLI::App &app, layout &format) {
  const auto flag = [&](const std::string &name, unsigned bit, const std::string &help) {
    return app.add_flag_callback(name, [&format, bit] { format.flags |= bit; }, help);
  };
  app.option_defaults()->group("Layout (numbers in decimal, 0x or 0b)");
  add_bits(app, format.bits, "Width of the Gray field; raw input needs it");
  add_integer(app, "--shift", format.shift, "Bits below the field in its word");
  add_integer(app, "--word-bytes", format.word_bytes, "1 to 8; by default 1, 2, 4 or 8, to fit");
  add_integer(app, "--word-offset", format.word_offset, "Bytes before the word in a raw record");
  add_integer(app, "--stride", format.stride, "Bytes from one raw record to the next");
  flag("--big-endian", SIMDGRAY_BIG_ENDIAN, "Raw words have their highest byte first");
  flag("--reversed-bits", SIMDGRAY_REVERSED_BITS, "Each byte has its bits in reverse order");
  add_integer(app, "--invert", format.invert, "XORed into the field, as for active-low lines");
  add_integer(app, "--steps", format.steps, "Steps of a Gray-excess code, such as 360");
  add_integer(app, "--zero", format.zero, "Subtracted from the reading");
  flag("--wrap", SIMDGRAY_WRAP, "Values are modulo the steps, as an angle is after homing");
  flag("--signed", SIMDGRAY_SIGNED,
       "The reading is two's complement; with --wrap, values lie around 0");
  add_integer(app, "--status-mask", format.status_mask, "The word's status bits");
  add_integer(app, "--status-ok", format.status_ok, "Their value in a valid record");
  auto *const parity = add_integer(app, "--parity-mask", format.parity_mask,
                                   "The word's bits of even parity, parity bit included");
  flag("--odd-parity", SIMDGRAY_ODD_PARITY, "Their parity is odd")->needs(parity);
}

char separator_from(const std::string &text) {
  if (text == "space" || text == "tab" || text == "\\t") {
    return text == "space" ? blanks : '\t';
  }
  if (text.size() != 1 ||
      !(text == "\t" || text == " " || std::ispunct(text.front() & 0x7F) != 0) || text == "\"") {
    throw BadUsage("--separator needs one punctuation mark, tab or space, not " + excerpt(text));
  }
  return text.front();
}

void add_table_shape(CLI::App &app, Options &options, const char *first_line_help) {
  add_text(app, "--separator", "CHAR|tab|space", "By default found from the text",
           [&](const std::string &text) { options.separator = separator_from(text); });
  add_text(app, "--first-line", "N", first_line_help, [&](const std::string &text) {
    options.first_line = integer_from<std::uint64_t>("--first-line", text);
    if (options.first_line == 0) {
      throw BadUsage("--first-line counts from 1");
    }
  });
}

void add_table(CLI::App &app, Options &options, bool decodes) {
  app.option_defaults()->group("Text and tables");
  app.add_option("--column", options.columns,
                 "Convert this column, and keep the rest; may be repeated")
      ->type_name("NAME|N")
      ->expected(1)
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (decodes) {
    add_text(app, "--bit-columns", "A,B,...",
             "Columns of 0/1 or true/false, the highest bit first; adds the column 'value'",
             [&](const std::string &list) {
               const Cells names = RowScanner(',').split(list);
               if (names.size() > 64) {
                 throw BadUsage("--bit-columns takes at most 64 columns");
               }
               options.bit_columns.assign(names.begin(), names.end());
             });
  }
  add_table_shape(app, options, "The data begins on this line, from 1; those above pass through");
  app.add_flag("--keep-going", options.keep_going,
               "Flag a cell that is no number, and leave it as written");
}

void add_decoding(CLI::App &app, Options &options) {
  auto *const unwrap =
      app.add_flag("--unwrap", options.unwrap, "Follow the position across turns, as i64");
  add_integer(app, "--max-step", options.max_step, "Flag longer moves")->needs(unwrap);
  app.add_flag_callback(
      "--forward", [&] { options.layout.flags |= SIMDGRAY_FORWARD; },
      "Every move is forward, as a counter's is");
  add_text(app, "--scale", "X",
           "Multiply decimal output by a number, or a fraction such as 360/8192",
           [&](const std::string &text) {
             options.scale = Scale::parse(text);
             if (!options.scale) {
               throw BadUsage("--scale needs a number other than 0, or a fraction of two, of up to "
                              "18 digits each, not " +
                              excerpt(text));
             }
           });
}

Options printing(std::string text) {
  Options options;
  options.text = std::move(text);
  return options;
}

// CLI11 would list an unknown option together with whatever followed it.
void refuse_leftovers(const CLI::App &app, const Options &options) {
  const std::vector<std::string> left = app.remaining(true);
  const std::vector<CLI::App *> commands = app.get_subcommands();
  const std::string command = commands.empty() ? "" : commands.front()->get_name();
  const std::string help = "; see simdgray " + command + (command.empty() ? "" : " ") + "--help";
  for (const std::string &argument : left) {
    if (argument.size() > 1 && argument != "--" && argument.starts_with('-') &&
        std::isdigit(argument[1] & 0x7F) == 0) {
      throw BadUsage("unknown option " + excerpt(argument.substr(0, argument.find('='))) + help);
    }
  }
  for (const std::string &argument : left) {
    if (argument != "--") {
      throw BadUsage(command.empty() ? "unknown command " + excerpt(argument) + help
                                     : "one argument too many: " + excerpt(argument) +
                                           echo_advice(command, options.input).value_or(help));
    }
  }
}

} // namespace

Options parse_arguments(std::vector<std::string> arguments) {
  Options options;
  Choices choices;
  std::optional<std::size_t> read_from;
  std::optional<std::size_t> write_from;
  std::optional<std::size_t> write_to;
  std::optional<bool> is_dump;
  std::optional<std::size_t> to;

  CLI::App app("Converts captures, logs and numbers to and from Gray code.", "simdgray");
  app.footer(examples);
  app.require_subcommand(0, 1);
  app.allow_extras();
  app.set_version_flag("--version", std::string("simdgray ") + simdgray_version());
  const auto add_command = [&](Command command, const char *name, const char *help,
                               const char *own_examples) {
    CLI::App *const added = app.add_subcommand(name, help);
    added->footer(own_examples);
    return added->preparse_callback(
        [&options, command](std::size_t) { options.command = command; });
  };
  CLI::App *const decode =
      add_command(Command::decode, "decode", "Gray code to binary", decode_examples);
  CLI::App *const encode =
      add_command(Command::encode, "encode", "Binary to Gray code", encode_examples);
  CLI::App *const read = add_command(
      Command::read, "read", "Take columns from a stream of packets, by a schema", read_examples);
  CLI::App *const write =
      add_command(Command::write, "write", "Make records from the rows of a table, by a schema",
                  write_examples);
  CLI::App *const sequence =
      add_command(Command::sequence, "sequence", "Print consecutive Gray codes", sequence_examples);
  CLI::App *const inspect =
      add_command(Command::inspect, "inspect",
                  "Find the field in an unknown capture, and print a schema", inspect_examples);
  CLI::App *const bench =
      add_command(Command::bench, "bench", "Time the library on this CPU", bench_examples);
  CLI::App *const backends = add_command(
      Command::backends, "backends", "List the kernels that this CPU can run", backends_examples);

  for (CLI::App *const command : {&app, decode, encode, read, write, sequence, bench, backends}) {
    add_text(*command, "--backend", "NAME", "Use these kernels, as SIMDGRAY_BACKEND does",
             [&](const std::string &name) { options.backend = name; });
  }
  for (CLI::App *const command : {decode, encode, read, write, sequence}) {
    add_text(*command, "-o,--output", "FILE", "Replaced whole or not at all; may be the input",
             [&](const std::string &path) { options.output = path; });
  }
  for (CLI::App *const command : {inspect, bench}) {
    add_text(*command, "-o,--output", "FILE", "By default standard output",
             [&](const std::string &path) { options.output = path; });
  }
  for (CLI::App *const command : {decode, encode, read, write, inspect, bench}) {
    add_text(*command, "INPUT", "FILE",
             command == bench ? "A capture for the schema; by default random records"
                              : "By default standard input",
             [&](const std::string &path) {
               options.input = path;
               options.has_input = true;
             });
  }
  for (CLI::App *const command : {decode, encode, read, inspect}) {
    add_integer(*command, "--skip", options.skip, "Bytes of file header before raw input");
  }
  for (CLI::App *const command : {decode, encode, read, write}) {
    add_text(*command, "--faults", "FILE", "List every flagged record there, as CSV",
             [&](const std::string &path) { options.faults = path; });
  }
  add_decoding(*decode, options);
  for (CLI::App *const command : {decode, encode}) {
    add_choice(*command, "--from", format_names, choices.from,
               "By default dec for .csv, .tsv, .txt and tables, else raw");
    add_choice(*command, "--to", output_format_names, to,
               "By default as --from, unless the output is named .npy");
    add_choice(*command, "--type", type_names, options.type,
               "Of raw values, little-endian; by default the narrowest");
    add_table(*command, options, command == decode);
    add_layout(*command, options.layout);
  }
  for (CLI::App *const command : {read, write, bench}) {
    auto *const file = add_text(*command, "--schema", "FILE", "The schema",
                                [&](const std::string &path) { choices.schema_file = path; });
    add_text(*command, "-e", "TEXT", "Or the schema itself", [&](const std::string &text) {
      choices.schema_text = text;
    })->excludes(file);
  }
  add_choice(*inspect, "--from", capture_format_names, is_dump,
             "By default raw. A dump is the bytes in hexadecimal");
  add_integer(*inspect, "--record-bytes", options.record_bytes,
              "1 to 32; by default found from the capture");
  add_choice(*bench, "--to", report_format_names, choices.csv,
             "By default a table, unless the output is named .csv");
  add_choice(*read, "--from", record_format_names, read_from,
             "By default raw. With dec, hex or bin, each line is a record as a number. A dump "
             "is the stream's bytes in hexadecimal, and for open frames a line is a frame");
  read->add_flag("--keep-going", options.keep_going,
                 "If the input is cut short, keep the rows before that, and exit with 3");
  add_choice(*read, "--to", table_format_names, choices.npy,
             "By default csv, unless the output is named .npy");
  add_choice(*write, "--from", cell_format_names, write_from,
             "How numbers without a prefix are written; by default dec");
  add_choice(*write, "--to", record_format_names, write_to,
             "By default raw. With dec, hex or bin, each line is a record as a number. A dump is "
             "the bytes in hexadecimal");
  add_table_shape(*write, options, "The data begins on this line, from 1");
  add_choice(*sequence, "--to", output_format_names, to,
             "By default bin, unless the output is named .npy");
  add_bits(*sequence, options.layout.bits, "Width of the codes")->required();
  add_integer(*sequence, "--first", options.first, "Index of the first code; by default 0");
  add_integer(*sequence, "--count", options.count, "How many; by default up to the cycle's end");

  try {
    std::ranges::reverse(arguments); // as CLI11 wants them
    app.parse(arguments);
  } catch (const CLI::CallForVersion &version) {
    return printing(std::string(version.what()) + "\n");
  } catch (const CLI::Success &) {
    return printing(app.help());
  } catch (const CLI::ParseError &error) {
    refuse_leftovers(app, options);
    throw BadUsage(std::string(error.what()) + "; see --help");
  }
  refuse_leftovers(app, options);
  if (to) {
    choices.npy = *to == std::size(format_names);
    choices.to = *choices.npy ? Format::raw : static_cast<Format>(*to);
  }
  if (const std::optional<std::size_t> records = read_from ? read_from : write_to) {
    options.dump = *records == std::size(format_names);
    (read_from ? choices.from : choices.to) =
        options.dump ? Format::hex : static_cast<Format>(*records);
  }
  if (write_from) {
    choices.from = static_cast<Format>(*write_from + 1);
  }
  if (is_dump) {
    options.dump = *is_dump;
    choices.from = options.dump ? Format::hex : Format::raw;
  }
  settle(options, choices);
  return options;
}

} // namespace simdgray::cli
