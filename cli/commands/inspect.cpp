// `inspect`: from an unknown capture to a schema.
#include "commands.hpp"
#include "convert/dump_lines.hpp"
#include "convert/raw_input.hpp"
#include "inspect/report.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/system.hpp"

namespace simdgray::cli {
namespace {

using inspect::Block;
using inspect::fewest_steps;

constexpr std::size_t most_sampled = std::size_t{16} << 20;

// From several places of a large file, or else from the start.
std::vector<Block> sample_raw(const Options &options, Input &input) {
  constexpr std::size_t places = 8;
  const std::uint64_t skip = options.skip.value_or(0);
  const std::int64_t start = system::write_offset(input.descriptor());
  const std::uint64_t size =
      input.file_size() - std::min(input.file_size(), skip + static_cast<std::uint64_t>(start));
  std::vector<Block> blocks;
  if (size <= most_sampled) {
    skip_header(options, input);
    blocks.push_back({0, read_up_to(input, most_sampled)});
  }
  for (std::size_t i = 0; size > most_sampled && i < places; ++i) {
    const std::uint64_t offset = size / places * i;
    system::seek(input.descriptor(), start + static_cast<std::int64_t>(skip + offset));
    blocks.push_back({offset, read_up_to(input, most_sampled / places)});
  }
  refuse_unless_raw(options, input, blocks.front().bytes);
  return blocks;
}

std::vector<Block> sample_dump(Input &input) {
  struct Enough : std::exception {};
  std::vector<Block> blocks(1);
  PassedOver passed_over;
  const auto take = [&](std::string_view bytes, std::uint64_t /*line*/) {
    blocks.front().bytes += bytes;
    if (blocks.front().bytes.size() > most_sampled / 8) {
      throw Enough();
    }
  };
  try {
    read_dump(input, passed_over, take, [] {});
  } catch (const Enough &) {
    return blocks;
  }
  return blocks;
}

struct Reading {
  inspect::Sample sample;
  inspect::Findings found = find_fields(sample);
};

// A tone, a short cycle or a clock line makes several records look like one. So a shorter size is
// the simpler explanation, unless the longer shows more.
Reading shortest_reading(const std::vector<Block> &blocks) {
  Reading longest{{blocks, likeliest_record_size(blocks)}};
  const std::vector<inspect::Finding> &shown = longest.found.shown;
  std::vector<inspect::Sample> samples;
  for (std::size_t size = 1; size < longest.sample.size && size <= 8; ++size) {
    if (size <= 4 || longest.sample.size % size == 0) {
      const inspect::Sample &sample = samples.emplace_back(blocks, size);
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
    Reading shorter{sample};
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

std::string what_is_lacking(const Reading &reading) {
  const inspect::Sample &sample = reading.sample;
  const std::string records = "records of " + counted(sample.size, "byte");
  if (sample.steps.size() < fewest_steps) {
    return (sample.seen < fewest_steps + 2
                ? "it is too short, with " + counted(sample.seen, "record") + " of " +
                      counted(sample.size, "byte")
            : sample.steps.empty()
                ? "its " + records + " are constant, or nearly so"
                : "its " + records + " change only " + counted(sample.steps.size() + 1, "time")) +
           "; it takes more than " + std::to_string(fewest_steps) +
           " changes to find a field, so capture while the shaft turns";
  }
  if (is_tone(sample)) {
    return "its " + records +
           " are a sine wave with too few samples to a period, or too few different ones, to show "
           "a field";
  }
  if (const std::optional<inspect::Finding> &doubted = reading.found.doubted) {
    return std::string("some bits move in small steps, but that shows no field: ") + doubted->doubt;
  }
  return "no field moves in small steps, so there is no schema. That needs a shaft that turns or a "
         "clock that runs, in records that are in order and have no headers between them";
}

} // namespace

void inspect_capture(const Options &options, Input &input, Sink &sink) {
  const std::vector<Block> blocks = options.dump ? sample_dump(input) : sample_raw(options, input);
  if (blocks.front().bytes.empty()) {
    throw Failure(input.name() + ": it is empty");
  }
  const Reading reading =
      options.record_bytes ? Reading{{blocks, *options.record_bytes}} : shortest_reading(blocks);
  if (reading.found.shown.empty()) {
    Output("-").write(reading.sample.steps.size() >= fewest_steps
                          ? report_on(reading.sample, reading.found)
                          : "");
    throw Failure(
        input.name() + ": " + what_is_lacking(reading) +
        (options.record_bytes ? "" : "; if the size of a record is known, give --record-bytes"));
  }
  sink.write(report_on(reading.sample, reading.found));
  sink.write(options.skip.value_or(0) != 0 ? "# Give read the same --skip.\n" : "");
}

} // namespace simdgray::cli
