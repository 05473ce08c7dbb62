#include "failure.hpp"
#include "number.hpp"
#include "options.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <limits>

namespace simdgray::cli {
namespace {

constexpr const char *format_names[] = {"raw", "dec", "hex", "bin"};

constexpr const char *examples = R"(Examples:
  simdgray decode --bits 16 capture.bin -o values.bin
  simdgray decode --bits 24 --shift 1 --big-endian --status-mask 1 --to dec ssi.bin
  simdgray decode --bits 2 --unwrap --to dec quadrature.bin
  simdgray decode --bits 9 --steps 360 --column angle log.csv -o log.csv
  echo 0110 | simdgray encode --from bin
  simdgray sequence --bits 3

Exit status: 0 done; 1 bad input or an I/O error; 2 bad usage; 3 all converted,
and some records were flagged.)";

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
                   std::to_string(highest) + ", not '" + text + "'");
  }
  return static_cast<T>(parsed.number.bits());
}

CLI::Option *add_text(CLI::App &app, const std::string &name, const std::string &placeholder,
                      const std::string &help,
                      const std::function<void(const std::string &)> &take) {
  return app.add_option_function<std::string>(name, take, help)->type_name(placeholder);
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
      throw BadUsage(name + " needs one of " + choices + ", not '" + text + "'");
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
  flag("--signed", SIMDGRAY_SIGNED, "The reading is two's complement");
  add_integer(app, "--status-mask", format.status_mask, "The word's status bits");
  add_integer(app, "--status-ok", format.status_ok, "Their value in a sound record");
  auto *const parity = add_integer(app, "--parity-mask", format.parity_mask,
                                   "The word's bits of even parity, parity bit included");
  flag("--odd-parity", SIMDGRAY_ODD_PARITY, "Their parity is odd")->needs(parity);
}

bool named_like_text(const std::string &path) {
  const std::string name = CLI::detail::to_lower(path);
  return name.ends_with(".csv") || name.ends_with(".tsv") || name.ends_with(".txt");
}

void check_conversion(const Options &options) {
  const bool raw = options.from == Format::raw;
  if (raw && options.column) {
    throw BadUsage("--column needs text, not --from raw");
  }
  if (options.to == Format::raw && options.column) {
    throw BadUsage("--column writes a table, so --to must be dec, hex or bin");
  }
  if (raw && options.layout.bits == 0) {
    throw BadUsage("raw input needs --bits; for text, give --from dec, hex or bin");
  }
  if (!raw && options.skip != 0) {
    throw BadUsage("--skip is for raw input");
  }
  if (options.unwrap && options.type && options.type != SIMDGRAY_I64) {
    throw BadUsage("with --unwrap, --type is always i64");
  }
}

} // namespace

Options parse_arguments(std::vector<std::string> arguments) {
  Options options;
  std::optional<Format> from;
  std::optional<Format> to;
  std::uint64_t count = 0;

  CLI::App app("Converts captures, logs and numbers to and from Gray code.", "simdgray");
  app.footer(examples);
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", std::string("simdgray ") + simdgray_version());
  CLI::App *const decode = app.add_subcommand("decode", "Gray code to binary");
  CLI::App *const encode = app.add_subcommand("encode", "Binary to Gray code");
  CLI::App *const sequence = app.add_subcommand("sequence", "Print consecutive Gray codes");
  CLI::App *const backends =
      app.add_subcommand("backends", "List the kernels that this CPU can run");

  for (CLI::App *const command : {&app, decode, encode, sequence, backends}) {
    add_text(*command, "--backend", "NAME", "Use these kernels, as SIMDGRAY_BACKEND does",
             [&](const std::string &name) { options.backend = name; });
  }
  for (CLI::App *const command : {decode, encode, sequence}) {
    add_text(*command, "-o,--output", "FILE", "Replaced whole or not at all; may be the input",
             [&](const std::string &path) { options.output = path; });
    add_choice(*command, "--to", format_names, to,
               command == sequence ? "By default bin" : "By default as --from");
  }
  auto *const unwrap =
      decode->add_flag("--unwrap", options.unwrap, "Follow the position across turns, as i64");
  add_integer(*decode, "--max-step", options.max_step, "Flag longer moves")->needs(unwrap);
  for (CLI::App *const command : {decode, encode}) {
    add_text(*command, "INPUT", "FILE", "By default standard input",
             [&](const std::string &path) { options.input = path; });
    add_choice(*command, "--from", format_names, from,
               "By default dec for .csv, .tsv, .txt and --column, else raw");
    add_text(*command, "--column", "NAME|N", "Convert this column of a table, and keep the rest",
             [&](const std::string &column) { options.column = column; });
    add_choice(*command, "--type", type_names, options.type,
               "Of raw values, little-endian; by default the narrowest");
    add_integer(*command, "--skip", options.skip, "Bytes of file header before raw input");
    add_layout(*command, options.layout);
  }
  add_bits(*sequence, options.layout.bits, "Width of the codes")->required();
  add_integer(*sequence, "--first", options.first, "Index of the first code; by default 0");
  add_integer(*sequence, "--count", count, "How many; by default up to the cycle's end");

  try {
    std::ranges::reverse(arguments); // as CLI11 wants them
    app.parse(arguments);
  } catch (const CLI::CallForVersion &version) {
    options.text = std::string(version.what()) + "\n";
    return options;
  } catch (const CLI::Success &) {
    options.text = app.help();
    return options;
  } catch (const CLI::ParseError &error) {
    throw BadUsage(std::string(error.what()) + "; see --help");
  }

  if (backends->parsed()) {
    options.command = Command::backends;
  } else if (sequence->parsed()) {
    options.command = Command::sequence;
    options.to = to.value_or(Format::bin);
    options.count = sequence->count("--count") != 0 ? std::optional(count) : std::nullopt;
  } else if (decode->parsed() || encode->parsed()) {
    options.command = decode->parsed() ? Command::decode : Command::encode;
    options.from_assumed = !from;
    options.from =
        from.value_or(options.column || named_like_text(options.input) ? Format::dec : Format::raw);
    options.to = to.value_or(options.from);
    check_conversion(options);
  } else {
    throw BadUsage("give a command: decode, encode, sequence or backends; see --help");
  }
  return options;
}

} // namespace simdgray::cli
