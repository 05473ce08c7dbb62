// Opens the files, runs the command, and turns how it ended into an exit status.
#include "commands/commands.hpp"
#include "io/failure.hpp"
#include "io/files.hpp"
#include "io/messages.hpp"
#include "io/system.hpp"

#include <cstdio>
#include <future>
#include <thread>

namespace simdgray::cli {
namespace {

// Opening a FIFO waits for its other end, and whoever holds the other ends of the input and the
// output may open them in either order. So such an input is opened on a thread of its own.
std::future<std::unique_ptr<Input>> begin_opening(const std::string &path) {
  const auto open = [path] { return std::make_unique<Input>(path); };
  if (!Input::is_fifo(path)) {
    return std::async(std::launch::deferred, open);
  }
  std::packaged_task<std::unique_ptr<Input>()> task(open);
  auto opened = task.get_future();
  std::thread(std::move(task)).detach(); // an error must not wait for it
  return opened;
}

// What goes into a pipe may come out on the terminal that the progress is shown on.
bool may_reach_terminal(const Output &output) {
  return system::is_terminal(output.descriptor()) || system::is_pipe_or_socket(output.descriptor());
}

void refuse_raw_on_terminal(const Options &options, const Output &output) {
  if (system::is_terminal(output.descriptor()) && (options.to == Format::raw || options.npy)) {
    throw BadUsage(std::string("raw bytes are not written to a terminal; give -o FILE, or --to ") +
                   (options.command == Command::read ? "csv" : "dec, hex or bin"));
  }
}

Outcome run_command(const Options &options, const Streams &streams, Output &output) {
  const auto command = options.command == Command::read    ? read_packets
                       : options.command == Command::write ? write_records
                       : options.from == Format::raw       ? convert_raw
                                                           : convert_text;
  if (!options.npy) {
    return command(options, streams);
  }
  NpyFile npy(output);
  Outcome outcome{};
  try {
    outcome = command(options, {streams.source, npy, streams.faults, &npy, streams.in_place});
  } catch (const Failure &) {
    npy.finish_after_error();
    throw;
  }
  npy.finish();
  return outcome;
}

int convert(const Options &options) {
  auto opening = begin_opening(options.input);
  Output output(options.output);
  refuse_raw_on_terminal(options, output);
  std::optional<Output> faults;
  if (options.faults) {
    faults.emplace(*options.faults);
  }
  std::unique_ptr<Input> input = opening.get();
  if (system::same_regular_file(input->descriptor(), output.descriptor())) {
    throw Failure(input->name() + " is the output too; " +
                  (options.command == Command::decode || options.command == Command::encode
                       ? "use -o to convert a file in place"
                       : "give another file for the output"));
  }
  if (faults && (faults->is_same_as(output) || faults->is_same_as(input->descriptor()))) {
    throw BadUsage("--faults needs a file of its own, not the input or the output");
  }
  if (!may_reach_terminal(output) && !(faults && may_reach_terminal(*faults))) {
    input->show_progress();
  }
  const bool in_place = output.is_same_as(input->descriptor());
  const Outcome outcome = run_command(
      options, {*input, output, faults ? &*faults : nullptr, nullptr, in_place}, output);
  // A table keeps all its text, so only that and an empty file are their own result.
  if (in_place && !outcome.has_values && !options.is_table() && input->file_size() != 0) {
    throw Failure(input->name() + " is left as it was, because the result holds no value");
  }
  input.reset(); // Windows cannot replace a file that is open
  if (faults) {
    faults->commit();
  }
  if (outcome.has_values || !in_place) {
    output.commit();
  }
  return outcome.flagged ? exit_flagged : exit_done;
}

// The output is no conversion of the input, and must not replace it.
int examine(const Options &options) {
  Output output(options.output);
  std::optional<Input> input;
  if (options.command == Command::inspect || options.has_input) {
    input.emplace(options.input);
    if (system::same_regular_file(input->descriptor(), output.descriptor()) ||
        system::same_regular_file(input->descriptor(), system::standard_output)) {
      throw Failure(input->name() + " is the output too; give another file for the output");
    }
    if (output.is_same_as(input->descriptor())) {
      throw BadUsage(options.output +
                     " is the capture, which would be lost; give another file for the output");
    }
  }
  if (options.command == Command::bench) {
    run_bench(options, input ? &*input : nullptr, output);
  } else {
    inspect_capture(options, *input, output);
  }
  output.commit();
  return exit_done;
}

int run(const Options &options) {
  if (options.command == Command::print) {
    Output("-").write(options.text);
    return exit_done;
  }
  choose_backend(options);
  if (options.command == Command::backends) {
    Output("-").write(list_backends());
    return exit_done;
  }
  if (options.command == Command::inspect || options.command == Command::bench) {
    return examine(options);
  }
  if (options.command != Command::sequence) {
    return convert(options);
  }
  Output output(options.output);
  refuse_raw_on_terminal(options, output);
  if (options.npy) {
    NpyFile npy(output);
    const std::size_t size = options.layout.word_size();
    npy.begin(npy_type(size, false, false), size);
    write_sequence(options, npy, !may_reach_terminal(output));
    npy.finish();
  } else {
    write_sequence(options, output, !may_reach_terminal(output));
  }
  output.commit();
  return exit_done;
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
  } catch (const std::bad_alloc &) {
    std::fputs("simdgray: there is not enough memory\n", stderr); // a report would need some
    return cli::exit_failed;
  } catch (const std::exception &error) {
    cli::report(error.what());
    return cli::exit_failed;
  }
}
