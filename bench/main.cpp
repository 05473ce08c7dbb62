// Takes Google Benchmark's options. reports/report.py turns its JSON into tables and a chart.
#include "built_peers.hpp"
#include "contest.hpp"

#include <ranges>
#include <simdgray/simdgray.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace {

// Every path of every loop: the vector body, and each kind of tail.
void exercise(const Peer &peer) {
  std::vector<std::uint64_t> in(32 * kib, UINT64_MAX);
  std::vector<std::uint64_t> out(in.size());
  for (const std::size_t n : {1U, 3U, 64U, 2047U}) {
    const auto run =
        [&]<class In, class Out, class Result>(Result (*loop)(const In *, Out *, std::size_t)) {
          if (loop != nullptr) {
            loop(reinterpret_cast<const In *>(in.data()), reinterpret_cast<Out *>(out.data()), n);
          }
        };
    const auto generate = [&]<class First, class Out>(void (*loop)(First, Out *, std::size_t)) {
      if (loop != nullptr) {
        loop(1, reinterpret_cast<Out *>(out.data()), n);
      }
    };
    const auto run_width = [&](const auto &loops) {
      for (const auto loop :
           {loops.encode, loops.decode, loops.encode_in_place, loops.decode_in_place}) {
        run(loop);
      }
      generate(loops.sequence);
    };
    run_width(peer.u8);
    run_width(peer.u16);
    run_width(peer.u32);
    run_width(peer.u64);
    generate(peer.transitions);
    run(peer.encode_wide);
    run(peer.decode_wide);
    using AllRecordLoops = std::array<RecordLoop, sizeof peer.records / sizeof(RecordLoop)>;
    for (const RecordLoop loop : std::bit_cast<AllRecordLoops>(peer.records)) {
      run(loop);
    }
    const auto run_ways = [&](const auto &loops) {
      for (const SchemaLoop loop :
           std::bit_cast<std::array<SchemaLoop, sizeof loops / sizeof(SchemaLoop)>>(loops)) {
        if (loop != nullptr) {
          loop(in.data(), out.data(), 17 * kib, n);
        }
      }
    };
    run_ways(peer.schemas);
    run_ways(peer.captures);
    std::ranges::for_each(peer.made_up, run_ways);
  }
  const std::vector<const void *> images(plane_pairs, in.data());
  for (const PlaneLoop loop : std::views::join(peer.planes)) {
    if (loop != nullptr) {
      loop(images.data(), images.data(), 4 * kib, reinterpret_cast<std::uint16_t *>(out.data()),
           reinterpret_cast<std::uint8_t *>(&out[4 * kib]));
    }
  }
}

// -march=native may have used any instruction of the build machine, so a child tries the code.
bool runs_here(const Peer &peer) {
  const pid_t child = fork();
  if (child == 0) {
    const rlimit no_core_file{};
    setrlimit(RLIMIT_CORE, &no_core_file);
    exercise(peer);
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  return status == 0;
}

std::string cpu_name() {
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.starts_with("model name")) {
      return line.substr(line.find(':') + 2);
    }
  }
  return "an unnamed CPU";
}

} // namespace

int main(int argc, char **argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  const char *const wanted = std::getenv("SIMDGRAY_BACKEND");
  if (wanted != nullptr && *wanted != '\0' && simdgray_backend_supported(wanted) == 0) {
    std::fprintf(stderr,
                 "SIMDGRAY_BACKEND names '%s', which is unknown or which this CPU cannot run\n",
                 wanted);
    return 2;
  }

  Peers peers;
  std::string left_out = missing_peers;
  for (const Peer *const peer : built_peers) {
    if (runs_here(*peer)) {
      peers.push_back(peer);
    } else {
      left_out.append(peer->name).append(" (this CPU cannot run it); ");
    }
  }
  benchmark::AddCustomContext("cpu", cpu_name());
  benchmark::AddCustomContext("backend", simdgray_active_backend());
  benchmark::AddCustomContext("compilers", compilers);
  benchmark::AddCustomContext("peers_left_out", left_out.empty() ? "none" : left_out);

  enter_cases(peers);
  register_contests();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
