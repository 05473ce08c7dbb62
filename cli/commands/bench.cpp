// `bench`: times each backend on this CPU, once its output is shown to be the scalar one's.
#include "bench/jobs.hpp"
#include "bench/machine.hpp"
#include "commands.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "shared_options.hpp"
#include "sources/raw.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>

namespace simdgray::cli {
namespace {

using bench::TimedJob;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t cached_bytes = std::size_t{256} << 10;

struct BenchOptions {
  FileOptions files;
  SchemaOptions schema;
  std::optional<FileFormat> to;
};

struct Contestant {
  const char *backend;
  unsigned threads;

  void enter() const {
    simdgray_set_backend(backend);
    simdgray_set_threads(threads);
  }
  [[nodiscard]] std::string name() const {
    return threads == 1 ? backend : fmt::format("{} on {} threads", backend, threads);
  }
};

// Each backend on one thread and, in memory, the last on all the CPUs that the process may use.
std::vector<Contestant> contestants_among(const std::vector<const char *> &backends,
                                          bool in_cache) {
  std::vector<Contestant> all(backends.size());
  std::ranges::transform(backends, all.begin(),
                         [](const char *backend) { return Contestant{backend, 1}; });
  simdgray_set_threads(0);
  if (!in_cache && simdgray_threads() > 1) {
    all.push_back({backends.back(), simdgray_threads()});
  }
  return all;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// Calls it for at least two milliseconds.
double seconds_for(auto work) {
  for (std::size_t calls = 1;; calls *= 4) {
    const auto start = Clock::now();
    for (std::size_t i = 0; i < calls; ++i) {
      work();
    }
    if (const double taken = Seconds(Clock::now() - start).count(); taken > 0.002) {
      return taken / static_cast<double>(calls);
    }
  }
}

void compare_with_scalar(const TimedJob &job, const bench::Buffers &buffers,
                         const std::vector<Contestant> &contestants) {
  const auto digest_of = [&](const Contestant &contestant) {
    contestant.enter();
    std::ranges::fill(buffers.out, 0x55);
    std::size_t digest = 0;
    for (const std::string_view output : job.run(buffers)) {
      digest = 31 * digest + std::hash<std::string_view>()(output);
    }
    return digest;
  };
  const std::size_t expected = digest_of({"scalar", 1});
  for (const Contestant &each : contestants) {
    if (each.name() != "scalar" && digest_of(each) != expected) {
      throw Failure("the output of {} for '{}' differs from the scalar backend's; do not use it "
                    "on this machine",
                    each.name(), job.name);
    }
  }
}

// The contestants take turns, so that a disturbance meets all alike.
void time_in_turn(const TimedJob &job, const bench::Buffers &buffers,
                  const std::vector<Contestant> &contestants, Clock::time_point end, auto show) {
  std::vector<std::vector<double>> rates(contestants.size());
  std::vector<std::vector<double>> ratios(contestants.size());
  void *(*volatile const copy)(void *, const void *, std::size_t) =
      std::memcpy; // not to be optimised away
  do {
    const double copying =
        seconds_for([&] { copy(buffers.out.data(), buffers.in.data(), buffers.in.size()); });
    for (std::size_t i = 0; i < contestants.size(); ++i) {
      contestants[i].enter();
      const double taken = seconds_for([&] { job.run(buffers); });
      rates[i].push_back(static_cast<double>(buffers.in.size()) / taken / 1e9);
      ratios[i].push_back(copying / taken);
    }
  } while (Clock::now() < end);
  for (std::size_t i = 0; i < contestants.size(); ++i) {
    show(contestants[i], median(rates[i]), median(ratios[i]));
  }
}

std::string read_capture(Input &input, std::size_t most) {
  std::string bytes = read_up_to(input, most);
  refuse_unless_raw({.for_text = "xxd -r -p makes bytes of hexadecimal", .has_options = false},
                    bytes);
  if (bytes.empty()) {
    throw Failure("{} is empty, so there is nothing to time", input.name());
  }
  return bytes;
}

// Without a capture, a schema is timed on random records.
void run_bench(const std::string &schema, const std::vector<const char *> &backends, bool is_csv,
               Input *capture, ByteSink &output) {
  const std::size_t most = bench::largest_buffer();
  bench::Memory memory(most, capture != nullptr ? read_capture(*capture, most) : "");
  const std::vector<TimedJob> jobs =
      schema.empty() ? bench::own_jobs() : std::vector{bench::schema_job("schema", schema)};

  std::string about = fmt::format(
      "CPU: {}\nsimdgray {} uses {} here. Speeds are of the input, and memcpy has one thread.\n",
      bench::cpu_name(), simdgray_version(), simdgray_active_backend());
  if (!schema.empty()) {
    about += bench::count_kept(schema, memory.sample(), capture != nullptr) + "\n";
  }
  if (is_csv) {
    std::fputs(about.c_str(), stderr);
  }
  output.write(is_csv ? "job,backend,bytes,gb_per_s,to_memcpy,place,threads\n" : about);

  const auto share = Seconds(schema.empty() ? 4.0 : 2.0) / jobs.size();
  for (const TimedJob &job : jobs) {
    for (const bool in_cache : {true, false}) {
      const auto end = Clock::now() +
                       std::chrono::duration_cast<Clock::duration>(share * (in_cache ? 0.5 : 1.5));
      const bench::Buffers buffers = memory.buffers(job, in_cache ? cached_bytes : most);
      const std::size_t bytes = buffers.in.size();
      const std::vector<Contestant> contestants = contestants_among(backends, in_cache);
      compare_with_scalar(job, buffers, contestants);
      if (!is_csv) {
        const std::string title =
            in_cache ? fmt::format("{}, {} KiB in the cache", job.name, bytes >> 10)
                     : fmt::format("{}, {} MiB in memory", job.name, bytes >> 20);
        output.write(fmt::format("\n{:44}{:>8}{:>12}\n", title, "GB/s", "to memcpy"));
      }
      time_in_turn(
          job, buffers, contestants, end, [&](const Contestant &each, double rate, double ratio) {
            output.write(is_csv
                             ? fmt::format("{},{},{},{:.4g},{:.4g},{},{}\n", job.name, each.backend,
                                           bytes, rate, ratio, in_cache ? "cache" : "memory",
                                           each.threads)
                             : fmt::format("  {:42}{:8.2f}{:12.2f}\n", each.name(), rate, ratio));
          });
    }
  }
  output.write(is_csv ? "" : "\nEach backend's output was the same as the scalar one's.\n");
}

Action declare_bench(OptionList &list) {
  const auto options = std::make_shared<BenchOptions>();
  options->files.declare_output(list, "By default standard output");
  options->files.declare_input(list, "A capture for the schema; by default random records");
  options->schema.declare(list);
  list.format("--to", {FileFormat::table, FileFormat::csv}, options->to,
              "By default a table, unless the output is named .csv");
  return [options, &backend = list.backend] {
    std::string schema;
    if (options->schema.file || options->schema.text || options->files.input) {
      schema = options->schema.load("a capture", options->files);
      if (const reader trial(schema); !trial) {
        options->schema.refuse(trial.problem());
      }
    }
    const bool is_csv =
        options->to ? options->to == FileFormat::csv : options->files.is_output_named(".csv");
    const std::vector<const char *> backends =
        backend ? std::vector{backend->c_str()} : supported_backends();
    return examine_file(options->files, false, [&](Input *capture, Output &output) {
      run_bench(schema, backends, is_csv, capture, output);
    });
  };
}

} // namespace

const Command bench_command{
    "bench", "Time the library on this CPU",
    R"(Times each backend in the cache and in memory, beside memcpy, in about ten seconds.
In memory it also times the best one on all the CPUs that it may use.
If one gives another output than the scalar backend, the status is 1.

Examples:
  simdgray bench
  simdgray bench --to csv -o speeds.csv
  simdgray bench --schema timepix3.schema run.tpx3)",
    declare_bench};

} // namespace simdgray::cli
