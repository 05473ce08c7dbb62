// Reads the command line with CLI11, and runs the command that it names.
#include "options.hpp"

#include "commands.hpp"
#include "io/files.hpp"
#include "io/messages.hpp"

#include <CLI/CLI.hpp>
#include <fmt/ranges.h>
#include <simdgray/simdgray.h>

namespace simdgray::cli {
namespace {

const char *name_of(FileFormat format) {
  constexpr const char *others[] = {"raw", "dump", "npy", "csv", "table"};
  return format == FileFormat::bin   ? "bin"
         : format == FileFormat::dec ? "dec"
         : format == FileFormat::hex
             ? "hex"
             : others[static_cast<int>(format) - static_cast<int>(FileFormat::raw)];
}

// CLI11 would list an unknown option together with whatever followed it.
void refuse_leftovers(const CLI::App &app) {
  const std::vector<std::string> left = app.remaining(true);
  const std::vector<CLI::App *> chosen = app.get_subcommands();
  const std::string command = chosen.empty() ? "" : chosen.front()->get_name();
  const std::string help =
      fmt::format("; see simdgray {}{}--help", command, command.empty() ? "" : " ");
  for (const std::string &argument : left) {
    refuse_if(argument.size() > 1 && argument != "--" && argument.starts_with('-') &&
                  std::isdigit(argument[1] & 0x7F) == 0,
              "unknown option {}{}", excerpt(argument.substr(0, argument.find('='))), help);
  }
  for (const std::string &argument : left) {
    if (argument != "--") {
      refuse_if(command.empty(), "unknown command {}{}", excerpt(argument), help);
      const CLI::Option *const input = chosen.front()->get_option_no_throw("INPUT");
      const bool has_input = input != nullptr && !input->results().empty();
      throw BadUsage(
          "one argument too many: {}{}", excerpt(argument),
          echo_advice(command, has_input ? input->results().front() : "-").value_or(help));
    }
  }
}

} // namespace

// CLI11 would read 010 as octal, and -1 as the largest unsigned number.
std::uint64_t integer_from(std::string_view option, const std::string &text, std::int64_t lowest,
                           std::uint64_t highest) {
  const Parsed parsed = parse_number(text, {});
  const auto [magnitude, negative] = parsed.number;
  const auto least = static_cast<std::uint64_t>(lowest);
  const bool is_within = negative ? lowest < 0 && magnitude <= 0 - least
                                  : magnitude <= highest && (lowest < 0 || magnitude >= least);
  refuse_if(parsed.problem != Problem::none || !is_within,
            "{} needs a whole number from {} to {}, not {}", option, lowest, highest,
            excerpt(text));
  return parsed.number.bits();
}

void OptionList::group(const char *heading) { command_.option_defaults()->group(heading); }

void OptionList::text(const char *name, const std::string &placeholder, const char *help,
                      const Take &take) {
  command_.add_option_function<std::string>(name, take, help)->type_name(placeholder);
}

void OptionList::repeated(const char *name, const char *placeholder,
                          std::vector<std::string> &target, const char *help) {
  command_.add_option(name, target, help)
      ->type_name(placeholder)
      ->expected(1)
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void OptionList::flag(const char *name, const char *help, const std::function<void()> &take) {
  command_.add_flag_callback(name, take, help);
}

void OptionList::choice(const char *name, std::vector<std::string> names, const char *help,
                        const std::function<void(std::size_t)> &take) {
  const std::string all = fmt::format("{}", fmt::join(names, "|"));
  text(name, all, help, [=, names = std::move(names)](const std::string &given) {
    const auto found = std::ranges::find(names, given);
    refuse_if(found == names.end(), "{} needs one of {}, not {}", name, all, excerpt(given));
    take(static_cast<std::size_t>(found - names.begin()));
  });
}

void OptionList::format(const char *name, std::vector<FileFormat> formats,
                        std::optional<FileFormat> &target, const char *help) {
  std::vector<std::string> names;
  std::ranges::transform(formats, std::back_inserter(names), name_of);
  choice(name, std::move(names), help,
         [formats = std::move(formats), &target](std::size_t i) { target = formats[i]; });
}

std::optional<std::string> echo_advice(std::string_view command, const std::string &input) {
  std::error_code ignored;
  const Parsed parsed = parse_number(input, {.assumed = true});
  if (parsed.problem == Problem::not_a_number || std::filesystem::exists(path_of(input), ignored) ||
      input.find_first_of("'# ") != std::string::npos ||
      (command != "decode" && command != "encode")) {
    return std::nullopt;
  }
  const bool is_binary = parsed.problem == Problem::maybe_binary || parsed.radix == 2;
  return fmt::format("; to convert a number, run: echo {} | simdgray {} --from {}{}", input,
                     command,
                     is_binary            ? "bin"
                     : parsed.radix == 16 ? "hex"
                                          : "dec",
                     parsed.number.negative ? " --signed" : "");
}

int run_command_line(std::span<const Command *const> commands, const char *examples,
                     std::vector<std::string> arguments) {
  CLI::App app("Converts captures, logs and numbers to and from Gray code.", "simdgray");
  app.footer(examples);
  app.require_subcommand(0, 1);
  app.allow_extras();
  app.set_version_flag("--version", fmt::format("simdgray {}", simdgray_version()));
  std::optional<std::string> backend;
  const auto options_of = [&](CLI::App &command) {
    OptionList list(command, backend);
    list.text("--backend", "NAME", backend, "Use these kernels, as SIMDGRAY_BACKEND does");
    return list;
  };
  options_of(app);
  Action action;
  for (const Command *const command : commands) {
    CLI::App *const added = app.add_subcommand(command->name, command->summary);
    added->footer(command->examples);
    added->preparse_callback([&, command, added](std::size_t /*arguments*/) {
      OptionList list = options_of(*added);
      action = command->declare(list);
    });
  }

  try {
    std::ranges::reverse(arguments); // as CLI11 wants them
    app.parse(arguments);
  } catch (const CLI::CallForVersion &version) {
    Output("-").write(fmt::format("{}\n", version.what()));
    return exit_done;
  } catch (const CLI::Success &) {
    Output("-").write(app.help());
    return exit_done;
  } catch (const CLI::ParseError &error) {
    refuse_leftovers(app);
    throw BadUsage("{}; see --help", error.what());
  }
  refuse_leftovers(app);
  refuse_if(!action, "give a command: decode, encode, read, write, sequence, inspect, bench or "
                     "backends; see --help");
  choose_backend(backend);
  return action();
}

} // namespace simdgray::cli
