// `sequence`: consecutive Gray codes.
#include "sources/sequence.hpp"
#include "commands.hpp"
#include "files.hpp"
#include "io/npy.hpp"
#include "sinks/sinks.hpp"

namespace simdgray::cli {
namespace {

struct SequenceOptions {
  FileOptions files;
  std::optional<FileFormat> to;
  std::optional<unsigned> bits;
  std::optional<std::uint64_t> first;
  std::optional<std::uint64_t> count;
};

int print_sequence(const SequenceOptions &options) {
  refuse_if(!options.bits, "sequence needs --bits");
  refuse_if(options.first > low_bits(*options.bits), "--first must be below 2^{}", *options.bits);
  options.files.refuse_foreign_output(true);
  const FileFormat to = options.to.value_or(
      options.files.is_output_named(".npy") ? FileFormat::npy : FileFormat::bin);
  Output output(options.files.output.value_or("-"));
  refuse_raw_on_terminal(output, is_of_numbers(to) ? nullptr : "dec, hex or bin");

  SequenceSource source(*options.bits, options.first.value_or(0), options.count,
                        !may_reach_terminal(output));
  const std::size_t size = source.column().size;
  const auto sink = to == FileFormat::raw ? make_raw_sink(output)
                    : to == FileFormat::npy
                        ? make_npy_sink(output, npy_type(size, false, false), size)
                        : make_csv_sink(output, {}, {radix_of(to), *options.bits});
  FaultLog log("", nullptr, {}, false);
  run_pipeline(source, {}, *sink, log, false);
  output.commit();
  return exit_done;
}

Action declare_sequence(OptionList &list) {
  using enum FileFormat;
  const auto options = std::make_shared<SequenceOptions>();
  options->files.declare_output(list);
  list.format("--to", {raw, dec, hex, bin, npy}, options->to,
              "By default bin, unless the output is named .npy");
  list.integer("--bits", options->bits, "Width of the codes; required", 1, 64);
  list.integer("--first", options->first, "Index of the first code; by default 0");
  list.integer("--count", options->count, "How many; by default up to the cycle's end");
  return [options] { return print_sequence(*options); };
}

} // namespace

const Command sequence_command{"sequence", "Print consecutive Gray codes", R"(Examples:
  simdgray sequence --bits 3
  simdgray sequence --bits 12 --first 2040 --count 16 --to hex)",
                               declare_sequence};

} // namespace simdgray::cli
