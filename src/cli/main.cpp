#include "commands.hpp"
#include "failure.hpp"
#include "files.hpp"
#include "system.hpp"

#include <cstdlib>

namespace simdgray::cli {
namespace {

// The library would pass over a name that it cannot use; a user should hear of it.
void choose_backend(const Options &options) {
  const char *const from_environment = std::getenv("SIMDGRAY_BACKEND");
  if (!options.backend && (from_environment == nullptr || *from_environment == '\0')) {
    return;
  }
  const std::string name = options.backend ? *options.backend : from_environment;
  if (simdgray_set_backend(name.c_str()) != SIMDGRAY_OK) {
    std::string usable;
    for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
      if (simdgray_backend_supported(simdgray_backend_name(i)) != 0) {
        usable += (usable.empty() ? "" : ", ") + std::string(simdgray_backend_name(i));
      }
    }
    throw BadUsage(std::string(options.backend ? "--backend" : "SIMDGRAY_BACKEND") + " names '" +
                   name + "', but this CPU can run only " + usable);
  }
}

std::string list_backends() {
  std::string text;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    const std::string name = simdgray_backend_name(i);
    text += name + std::string(13 - name.size(), ' ') +
            (name == simdgray_active_backend()               ? "active\n"
             : simdgray_backend_supported(name.c_str()) != 0 ? "supported\n"
                                                             : "unsupported\n");
  }
  return text;
}

bool convert(const Options &options, Output &output, bool show_progress) {
  Input input(options.input);
  if (system::same_regular_file(input.descriptor(), output.descriptor())) {
    throw Failure(input.name() + " is the output too; use -o to convert a file in place");
  }
  if (show_progress) {
    input.show_progress();
  }
  return options.from == Format::raw ? convert_raw(options, input, output)
                                     : convert_text(options, input, output);
}

int run(const Options &options) {
  if (options.command == Command::print) {
    Output("-").write(options.text);
    return exit_done;
  }
  choose_backend(options);
  Output output(options.output);
  if (options.command == Command::backends) {
    output.write(list_backends());
    return exit_done;
  }
  const bool to_terminal = system::is_terminal(output.descriptor());
  if (to_terminal && options.to == Format::raw) {
    throw BadUsage(
        "raw bytes are not written to a terminal; give -o FILE, or --to dec, hex or bin");
  }
  bool flagged = false;
  if (options.command == Command::sequence) {
    write_sequence(options, output, !to_terminal);
  } else {
    flagged = convert(options, output, !to_terminal);
  }
  output.commit();
  return flagged ? exit_flagged : exit_done;
}

} // namespace
} // namespace simdgray::cli

int main(int argc, char **argv) {
  namespace cli = simdgray::cli;
  try {
    return cli::run(cli::parse_arguments(cli::system::start(argc, argv)));
  } catch (const cli::ClosedPipe &) {
    return cli::exit_done;
  } catch (const cli::BadUsage &error) {
    cli::report(error.what());
    return cli::exit_usage;
  } catch (const std::exception &error) {
    cli::report(error.what());
    return cli::exit_failed;
  }
}
