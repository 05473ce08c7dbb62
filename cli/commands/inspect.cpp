// `inspect`: from an unknown capture to a schema.
#include "commands.hpp"
#include "files.hpp"
#include "inspect/report.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/system.hpp"
#include "sources/dump.hpp"
#include "sources/raw.hpp"

namespace simdgray::cli {
namespace {

using inspect::fewest_steps;

constexpr std::size_t most_sampled = std::size_t{16} << 20;

struct InspectOptions {
  FileOptions files;
  std::optional<FileFormat> from;
  std::optional<std::uint64_t> skip;
  std::optional<std::size_t> record_bytes;
};

// From several places of a large file, or else from the start.
std::vector<inspect::Excerpt> sample_raw(const InspectOptions &options, Input &input) {
  constexpr std::size_t places = 8;
  const std::uint64_t skip = options.skip.value_or(0);
  const std::int64_t start = system::write_offset(input.descriptor());
  const std::uint64_t size =
      input.file_size() - std::min(input.file_size(), skip + static_cast<std::uint64_t>(start));
  const RawStart raw{options.skip, !options.from, "give --from dump for bytes in hexadecimal",
                     " | simdgray inspect --from dump"};
  std::vector<inspect::Excerpt> excerpts;
  if (size <= most_sampled) {
    skip_header(raw, input);
    excerpts.push_back({0, read_up_to(input, most_sampled)});
  }
  for (std::size_t i = 0; size > most_sampled && i < places; ++i) {
    const std::uint64_t offset = size / places * i;
    system::seek(input.descriptor(), start + static_cast<std::int64_t>(skip + offset));
    excerpts.push_back({offset, read_up_to(input, most_sampled / places)});
  }
  refuse_unless_raw(raw, excerpts.front().bytes);
  return excerpts;
}

std::vector<inspect::Excerpt> sample_dump(Input &input) {
  std::vector<inspect::Excerpt> excerpts(1);
  std::string &bytes = excerpts.front().bytes;
  DumpSource source(input, batch_bytes);
  for (Batch batch; !batch.is_last && bytes.size() <= most_sampled / 8;) {
    source.fill(batch);
    if (batch.error) {
      std::rethrow_exception(batch.error);
    }
    bytes.append(batch.series.front().columns.front().data, batch.series.front().rows);
  }
  return excerpts;
}

struct Guess {
  inspect::Sample sample;
  inspect::Findings found = find_fields(sample);
};

// A tone, a short cycle or a clock line makes several records look like one. So a shorter size is
// the simpler explanation, unless the longer shows more.
Guess shortest_guess(const std::vector<inspect::Excerpt> &excerpts) {
  Guess longest{{excerpts, likeliest_record_size(excerpts)}};
  const std::vector<inspect::Finding> &shown = longest.found.shown;
  std::vector<inspect::Sample> samples;
  for (std::size_t size = 1; size < longest.sample.size && size <= 8; ++size) {
    if (size <= 4 || longest.sample.size % size == 0) {
      const inspect::Sample &sample = samples.emplace_back(excerpts, size);
      // A tone would show in most places of the longer record, or in none.
      if (shown.size() != 1 && sample.steps.size() >= fewest_steps && is_tone(sample)) {
        return {sample};
      }
    }
  }
  for (const inspect::Sample &sample : samples) {
    if (longest.sample.size % sample.size != 0 ||
        (!shown.empty() && shown.front().field.bits.size() > 8 * sample.size)) {
      continue;
    }
    Guess shorter{sample};
    const auto is_matched = [&](const inspect::Finding &one) {
      return std::ranges::any_of(shorter.found.shown, [&](const inspect::Finding &other) {
        return other.field.bits.size() >= one.field.bits.size() &&
               other.largest_small_step <= one.largest_small_step;
      });
    };
    if (!shorter.found.shown.empty() && std::ranges::all_of(shown, is_matched)) {
      return shorter;
    }
  }
  return longest;
}

std::string what_is_lacking(const Guess &guess) {
  const inspect::Sample &sample = guess.sample;
  const std::string records = "records of " + counted(sample.size, "byte");
  if (sample.steps.size() < fewest_steps) {
    return fmt::format(
        "{}; it takes more than {} changes to find a field, so capture while the shaft turns",
        sample.seen < fewest_steps + 2
            ? fmt::format("it is too short, with {} of {}", counted(sample.seen, "record"),
                          counted(sample.size, "byte"))
        : sample.steps.empty() ? fmt::format("its {} are constant, or nearly so", records)
                               : fmt::format("its {} change only {}", records,
                                             counted(sample.steps.size() + 1, "time")),
        fewest_steps);
  }
  if (is_tone(sample)) {
    return fmt::format("its {} are a sine wave with too few samples to a period, or too few "
                       "different ones, to show a field",
                       records);
  }
  if (const std::optional<inspect::Finding> &doubted = guess.found.doubted) {
    return std::string("some bits move in small steps, but that shows no field: ") + doubted->doubt;
  }
  return "no field moves in small steps, so there is no schema. That needs a shaft that turns or a "
         "clock that runs, in records that are in order and have no headers between them";
}

void inspect_capture(const InspectOptions &options, Input &input, ByteSink &sink) {
  const std::vector<inspect::Excerpt> excerpts =
      options.from == FileFormat::dump ? sample_dump(input) : sample_raw(options, input);
  if (excerpts.front().bytes.empty()) {
    throw BadInput(BadInput::no_line, "it is empty");
  }
  const Guess guess =
      options.record_bytes ? Guess{{excerpts, *options.record_bytes}} : shortest_guess(excerpts);
  if (guess.found.shown.empty()) {
    Output("-").write(
        guess.sample.steps.size() >= fewest_steps ? report_on(guess.sample, guess.found) : "");
    throw BadInput(
        BadInput::no_line, "{}{}", what_is_lacking(guess),
        options.record_bytes ? "" : "; if the size of a record is known, give --record-bytes");
  }
  sink.write(report_on(guess.sample, guess.found));
  sink.write(options.skip.value_or(0) != 0 ? "# Give read the same --skip.\n" : "");
}

Action declare_inspect(OptionList &list) {
  const auto options = std::make_shared<InspectOptions>();
  options->files.declare_output(list, "By default standard output");
  options->files.declare_input(list);
  list.integer("--skip", options->skip, "Bytes of file header before raw input");
  list.format("--from", {FileFormat::raw, FileFormat::dump}, options->from,
              "By default raw. A dump is the bytes in hexadecimal");
  list.integer("--record-bytes", options->record_bytes,
               "1 to 32; by default found from the capture", 1, inspect::longest_inspected);
  return [options] {
    refuse_if(options->from == FileFormat::dump && options->skip.value_or(0) != 0,
              "--skip is for raw input; of text, tail -n +N drops the lines above line N");
    return examine_file(options->files, true, [&](Input *input, Output &output) {
      inspect_capture(*options, *input, output);
    });
  };
}

} // namespace

const Command inspect_command{
    "inspect", "Find the field in an unknown capture, and print a schema",
    R"(Capture a shaft that turns, or a clock that runs. The output says which bits hold
the number, whether it is Gray code, and whether a wire is swapped or inverted.
It is also a schema for the read command. If no field is found, the status is 1.

Examples:
  simdgray inspect capture.bin
  simdgray inspect capture.bin -o encoder.schema
  simdgray inspect --skip 16 --record-bytes 6 capture.bin)",
    declare_inspect};

} // namespace simdgray::cli
