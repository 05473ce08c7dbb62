// `bench`: times each backend on this CPU, once its output is shown to be the scalar one's.
#include "bench/jobs.hpp"
#include "bench/machine.hpp"
#include "commands.hpp"
#include "convert/raw_input.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>

namespace simdgray::cli {
namespace {

using bench::Job;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t cached_bytes = std::size_t{256} << 10;

std::string formatted(const char *format, auto... arguments) {
  char text[200];
  std::snprintf(text, sizeof text, format, arguments...);
  return text;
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

void compare_with_scalar(const Job &job, const bench::Buffers &buffers,
                         const std::vector<const char *> &backends) {
  const auto digest_of = [&](const char *backend) {
    simdgray_set_backend(backend);
    std::ranges::fill(buffers.out, 0x55);
    std::size_t digest = 0;
    for (const std::string_view output : job.run(buffers)) {
      digest = 31 * digest + std::hash<std::string_view>()(output);
    }
    return digest;
  };
  const std::size_t expected = digest_of("scalar");
  for (const char *const backend : backends) {
    if (backend != std::string_view("scalar") && digest_of(backend) != expected) {
      throw Failure("the " + std::string(backend) + " backend's output for '" + job.name +
                    "' differs from the scalar one's; do not use it on this machine");
    }
  }
}

// The contestants take turns, so that a disturbance meets all alike.
void time_in_turn(const Job &job, const bench::Buffers &buffers,
                  const std::vector<const char *> &backends, Clock::time_point end, auto show) {
  std::vector<std::vector<double>> rates(backends.size());
  std::vector<std::vector<double>> ratios(backends.size());
  void *(*volatile const copy)(void *, const void *, std::size_t) =
      std::memcpy; // not to be optimised away
  do {
    const double copying =
        seconds_for([&] { copy(buffers.out.data(), buffers.in.data(), buffers.in.size()); });
    for (std::size_t i = 0; i < backends.size(); ++i) {
      simdgray_set_backend(backends[i]);
      const double taken = seconds_for([&] { job.run(buffers); });
      rates[i].push_back(static_cast<double>(buffers.in.size()) / taken / 1e9);
      ratios[i].push_back(copying / taken);
    }
  } while (Clock::now() < end);
  for (std::size_t i = 0; i < backends.size(); ++i) {
    show(backends[i], median(rates[i]), median(ratios[i]));
  }
}

std::string read_capture(const Options &options, Input &input, std::size_t most) {
  std::string bytes = read_up_to(input, most);
  refuse_unless_raw(options, input, bytes);
  if (bytes.empty()) {
    throw Failure(input.name() + " is empty, so there is nothing to time");
  }
  return bytes;
}

} // namespace

void run_bench(const Options &options, Input *capture, Sink &sink) {
  std::vector<const char *> backends;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    const char *const name = simdgray_backend_name(i);
    if (simdgray_backend_supported(name) != 0 && options.backend.value_or(name) == name) {
      backends.push_back(name);
    }
  }
  const std::size_t most = bench::largest_buffer();
  bench::Memory memory(most, capture != nullptr ? read_capture(options, *capture, most) : "");
  const std::vector<Job> jobs = options.schema.empty()
                                    ? bench::own_jobs()
                                    : std::vector{bench::schema_job("schema", options.schema)};
  std::string about = "CPU: " + bench::cpu_name() + "\nsimdgray " + simdgray_version() + " uses " +
                      simdgray_active_backend() +
                      " here. Speeds are of the input, on one thread.\n";
  if (!options.schema.empty()) {
    about += bench::count_kept(options.schema, memory.sample(), capture != nullptr) + "\n";
  }
  if (options.csv) {
    std::fputs(about.c_str(), stderr);
  }
  sink.write(options.csv ? "job,backend,bytes,gb_per_s,to_memcpy,place\n" : about);
  const auto share = Seconds(options.schema.empty() ? 4.0 : 2.0) / jobs.size();
  for (const Job &job : jobs) {
    for (const bool in_cache : {true, false}) {
      const auto end = Clock::now() +
                       std::chrono::duration_cast<Clock::duration>(share * (in_cache ? 0.5 : 1.5));
      const bench::Buffers buffers = memory.buffers(job, in_cache ? cached_bytes : most);
      const char *const place = in_cache ? "cache" : "memory";
      const std::size_t bytes = buffers.in.size();
      compare_with_scalar(job, buffers, backends);
      if (!options.csv) {
        const std::string title =
            job.name + formatted(in_cache ? ", %zu KiB in the cache" : ", %zu MiB in memory",
                                 bytes >> (in_cache ? 10 : 20));
        sink.write(formatted("\n%-44s%8s%12s\n", title.c_str(), "GB/s", "to memcpy"));
      }
      time_in_turn(
          job, buffers, backends, end, [&](const char *backend, double rate, double ratio) {
            sink.write(options.csv ? formatted("%s,%s,%zu,%.4g,%.4g,%s\n", job.name.c_str(),
                                               backend, bytes, rate, ratio, place)
                                   : formatted("  %-42s%8.2f%12.2f\n", backend, rate, ratio));
          });
    }
  }
  sink.write(options.csv ? "" : "\nEach backend's output was the same as the scalar one's.\n");
}

} // namespace simdgray::cli
