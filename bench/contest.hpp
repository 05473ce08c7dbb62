// A case that several contestants run in turn, round after round, so that the machine's changes
// of pace fall on all of them alike. Runs are named operation/type/size/variant/contestant/round.
#pragma once

#include "peers/peers.hpp"

#include <benchmark/benchmark.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

constexpr std::size_t kib = 1024;
constexpr std::size_t mib = kib * kib;
constexpr std::size_t largest_buffer = 512 * mib;

// Two page-aligned buffers, each a page longer than the largest case. The input is random.
std::uint8_t *input_buffer();
std::uint8_t *output_buffer();

struct Settings {
  const char *backend = nullptr; // null: the one that the benchmark started with
  unsigned threads = 1;
  bool converts = true; // false for memcpy, whose output is not compared
};

class Contest {
public:
  // Each run counts `bytes`. All contestants must leave the same bytes in `output`, having begun
  // with those of the random input.
  Contest(std::string name, std::size_t bytes, std::span<std::uint8_t> output);

  template <class Work>
  void add(const std::string &contestant, const Work &work, Settings settings = {}) {
    contestants_.push_back({contestant, settings, work, [work](benchmark::State &state) {
                              // A copy, which can stay in registers across the clobber.
                              const auto local = Work(work);
                              for ([[maybe_unused]] auto _ : state) {
                                local();
                                benchmark::ClobberMemory();
                              }
                            }});
  }

  // Adds the active backend as "simdgray", and by their names each supported one, or `only` that.
  void add_backends(const auto &work, const char *only = nullptr) {
    add("simdgray", work);
    for (const char *const backend : other_backends()) {
      if (only == nullptr || std::string(backend) == only) {
        add(std::string("simdgray:") + backend, work, {.backend = backend});
      }
    }
  }

  // `prepare` makes the input, if the case is run at all. `tidy` clears what may differ in the
  // output.
  std::function<void()> prepare = [] {};
  std::function<void()> tidy = [] {};

  // Schedules the rounds.
  void enter(int rounds) const;

private:
  struct Contestant {
    std::string name;
    Settings settings;
    std::function<void()> once;
    std::function<void(benchmark::State &)> timed;
  };

  static std::vector<const char *> other_backends();

  std::string name_;
  std::size_t bytes_;
  std::span<std::uint8_t> output_;
  std::vector<Contestant> contestants_;
};

using Peers = std::vector<const Peer *>;

// Built with the best flags for this whole CPU, rather than for one instruction set.
inline bool is_native(const Peer *peer) {
  return std::string(peer->name).find("native") != std::string::npos;
}

inline bool is_for_avx2(const Peer *peer) { return std::string(peer->name).ends_with("-avx2"); }

// Each program has its own.
void enter_cases(const Peers &peers);

// Hands all that was entered to Google Benchmark.
void register_contests();
