// Opens a command's files, and refuses an output that would destroy something.
#include "files.hpp"

#include "io/messages.hpp"
#include "io/system.hpp"

#include <future>
#include <thread>

namespace simdgray::cli {
namespace {

bool has_extension(const std::optional<std::string> &path, std::string_view extension) {
  return path && path->size() >= extension.size() &&
         same_ascii_letters(std::string_view(*path).substr(path->size() - extension.size()),
                            extension);
}

bool is_named_as_table(const std::optional<std::string> &path) {
  return has_extension(path, ".csv") || has_extension(path, ".tsv") || has_extension(path, ".txt");
}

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

auto naming_input(const Input *input, auto work) {
  try {
    return work();
  } catch (const BadInput &error) {
    throw Failure("{}", located(input->name(), error.line, error.what()));
  }
}

} // namespace

void FileOptions::declare_input(OptionList &list, const char *help) {
  list.text("INPUT", "FILE", input, help);
}

void FileOptions::declare_output(OptionList &list, const char *help) {
  list.text("-o,--output", "FILE", output, help);
}

void FileOptions::declare_faults(OptionList &list) {
  list.text("--faults", "FILE", faults, "List every flagged record or line there, as CSV");
}

bool FileOptions::is_input_named_as_text() const { return is_named_as_table(input); }

bool FileOptions::is_output_named(std::string_view extension) const {
  return has_extension(output, extension);
}

void FileOptions::refuse_foreign_output(bool can_write_npy) const {
  for (const std::string_view extension :
       {".parquet", ".pq",     ".arrow", ".feather", ".h5",  ".hdf5",  ".hdf",  ".nc",
        ".npz",     ".mat",    ".root",  ".xlsx",    ".xls", ".ods",   ".json", ".pkl",
        ".gz",      ".bz2",    ".xz",    ".zst",     ".lz4", ".zip",   ".7z",   ".wav",
        ".pcap",    ".pcapng", ".vcd",   ".tdms",    ".db",  ".sqlite"}) {
    refuse_if(is_output_named(extension), "{} is named as {}, which the program does not write; {}",
              output.value_or(""), extension,
              can_write_npy ? "write .npy instead, or save the columns from Python"
                            : "give it another name");
    refuse_if(has_extension(faults, extension), "--faults writes CSV, not {}", extension);
  }
  refuse_if(has_extension(faults, ".npy"), "--faults writes CSV, not .npy");
  refuse_if(!can_write_npy && is_output_named(".npy"),
            "the output is not a .npy file; give it another name");
}

void FileOptions::refuse_raw_output_named_as_text() const {
  refuse_if(
      is_named_as_table(output) || is_output_named(".hex") || is_output_named(".mem"),
      "{} is named as text, but would get raw bytes; give --to dec, hex or bin, or --to raw if "
      "that is meant",
      output.value_or(""));
}

bool may_reach_terminal(const Output &output) {
  return system::is_terminal(output.descriptor()) || system::is_pipe_or_socket(output.descriptor());
}

void refuse_raw_on_terminal(const Output &output, const char *text_format) {
  if (text_format != nullptr && system::is_terminal(output.descriptor())) {
    throw BadUsage("raw bytes are not written to a terminal; give -o FILE, or --to {}",
                   text_format);
  }
}

int convert_files(const FileOptions &files, const char *text_format,
                  const std::function<Outcome(const Streams &)> &convert) {
  auto opening = begin_opening(files.input.value_or("-"));
  Output output(files.output.value_or("-"));
  refuse_raw_on_terminal(output, text_format);
  std::optional<Output> faults;
  if (files.faults) {
    faults.emplace(*files.faults);
  }
  std::unique_ptr<Input> input = opening.get();
  if (system::same_regular_file(input->descriptor(), output.descriptor())) {
    throw Failure("{} is the output too; give -o and a file for the output", input->name());
  }
  refuse_if(faults && (faults->is_same_as(output) || faults->is_same_as(input->descriptor())),
            "--faults needs a file of its own, not the input or the output");
  if (!may_reach_terminal(output) && !(faults && may_reach_terminal(*faults))) {
    input->show_progress();
  }

  const bool in_place = output.is_same_as(input->descriptor());
  const Outcome outcome = naming_input(input.get(), [&] {
    return convert({*input, output, faults ? &*faults : nullptr, &output, in_place});
  });
  input.reset(); // Windows cannot replace a file that is open
  if (faults) {
    faults->commit();
  }
  output.commit();
  return outcome.faults != 0 ? exit_flagged : exit_done;
}

int examine_file(const FileOptions &files, bool needs_input,
                 const std::function<void(Input *, Output &)> &examine) {
  files.refuse_foreign_output(false);
  Output output(files.output.value_or("-"));
  std::optional<Input> input;
  if (needs_input || files.input) {
    input.emplace(files.input.value_or("-"));
    if (system::same_regular_file(input->descriptor(), output.descriptor()) ||
        system::same_regular_file(input->descriptor(), system::standard_output)) {
      throw Failure("{} is the output too; give another file for the output", input->name());
    }
    refuse_if(output.is_same_as(input->descriptor()),
              "{} is the capture, which would be lost; give another file for the output",
              input->name());
  }
  Input *const opened = input ? &*input : nullptr;
  naming_input(opened, [&] { examine(opened, output); });
  output.commit();
  return exit_done;
}

} // namespace simdgray::cli
