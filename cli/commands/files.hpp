// The files of a command: their options, opening them, and the rules that keep data from being
// lost.
#pragma once

#include "io/files.hpp"
#include "options.hpp"
#include "pipeline/pipeline.hpp"

namespace simdgray::cli {

struct FileOptions {
  std::optional<std::string> input = {};
  std::optional<std::string> output = {};
  std::optional<std::string> faults = {};

  void declare_input(OptionList &list, const char *help = "By default standard input");
  void declare_output(OptionList &list, const char *help = "Replaced whole or not at all");
  void declare_faults(OptionList &list);

  [[nodiscard]] bool is_input_named_as_text() const;
  [[nodiscard]] bool is_output_named(std::string_view extension) const;

  // These throw BadUsage, since a real file of the format that the name promises would be replaced.
  void refuse_foreign_output(bool can_write_npy) const;
  void refuse_raw_output_named_as_text() const;
};

// What a conversion works on.
struct Streams {
  ByteSource &input;
  ByteSink &output;
  ByteSink *faults = nullptr;
  Output *file = nullptr; // the output again, for a format that has to go back to its header
  bool in_place = false;  // the output will replace the input

  [[nodiscard]] bool is_live() const { return input.file_size() == 0; }
};

// Opens the files, converts, and returns the exit status. Only then is an old output replaced.
// `text_format` is null, unless the output is raw and so not for a terminal.
int convert_files(const FileOptions &files, const char *text_format,
                  const std::function<Outcome(const Streams &)> &convert);

// For a command whose output is a report, which must not replace its input. That is null if there
// is none.
int examine_file(const FileOptions &files, bool needs_input,
                 const std::function<void(Input *, Output &)> &examine);

void refuse_raw_on_terminal(const Output &output, const char *text_format);

// What goes into a pipe may come out on the terminal that the progress is shown on.
bool may_reach_terminal(const Output &output);

} // namespace simdgray::cli
