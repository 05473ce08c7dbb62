// `inspect`: from an unknown capture to a schema.
#include "commands.hpp"
#include "convert/dump_lines.hpp"
#include "convert/raw_input.hpp"
#include "inspect/report.hpp"
#include "io/failure.hpp"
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

// A clock line makes several samples look like one record, but each of them has the field.
std::string report_on_shortest(const std::vector<Block> &blocks, const inspect::Sample &sample,
                               const std::vector<inspect::Finding> &found) {
  for (std::size_t size = 1; size < sample.size; ++size) {
    if (sample.size % size == 0 && found.front().field.bits.size() <= 8 * size) {
      const inspect::Sample shorter(blocks, size);
      const auto again = find_fields(shorter);
      if (!again.empty() && again.front().field.bits.size() >= found.front().field.bits.size() &&
          again.front().largest_small_step <= found.front().largest_small_step) {
        return report_on(shorter, again);
      }
    }
  }
  return report_on(sample, found);
}

} // namespace

void inspect_capture(const Options &options, Input &input, Sink &sink) {
  const std::vector<Block> blocks = options.dump ? sample_dump(input) : sample_raw(options, input);
  const inspect::Sample sample(blocks, options.record_bytes ? *options.record_bytes
                                                            : likeliest_record_size(blocks));
  if (sample.steps.size() < fewest_steps) {
    const std::size_t size = blocks.front().bytes.size();
    throw Failure(input.name() + ": " +
                  (size == 0 ? "it is empty"
                   : sample.seen < fewest_steps + 2
                       ? "it is too short, with " + counted(size, "byte")
                   : sample.steps.empty()
                       ? "its records are constant, or nearly so"
                       : "its records change only " + counted(sample.steps.size() + 1, "time")) +
                  "; it takes more than " + std::to_string(fewest_steps) +
                  " changes to find a field, so capture while the shaft turns");
  }
  const std::vector<inspect::Finding> found = find_fields(sample);
  if (found.empty()) {
    Output("-").write(report_on(sample, found));
    throw Failure(
        input.name() +
        ": no field moves in small steps, so there is no schema. That needs a shaft that turns or "
        "a clock that runs, in records that are in order and have no headers between them" +
        (options.record_bytes ? "" : "; if the size of a record is known, give --record-bytes"));
  }
  sink.write(options.record_bytes ? report_on(sample, found)
                                  : report_on_shortest(blocks, sample, found));
  sink.write(options.skip.value_or(0) != 0 ? "# Give read the same --skip.\n" : "");
}

} // namespace simdgray::cli
