// Schedules the rounds of each contest, and checks that all contestants give the same output.
#include "contest.hpp"

#include <simdgray/simdgray.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <random>

namespace {

constexpr std::size_t page = 4096;

std::uint8_t *allocate() {
  auto *const buffer = static_cast<std::uint8_t *>(std::aligned_alloc(page, largest_buffer + page));
  if (buffer == nullptr) {
    throw std::bad_alloc();
  }
  return buffer;
}

const char *initial_backend() {
  static const char *const name = simdgray_active_backend();
  return name;
}

std::uint64_t checksum(std::span<const std::uint8_t> bytes) {
  std::uint64_t sum = 0;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + 8 <= bytes.size(); at += 8) {
    std::memcpy(&word, &bytes[at], 8);
    sum += word * (at + 1);
  }
  for (; at < bytes.size(); ++at) {
    sum = sum * 257 + bytes[at];
  }
  return sum;
}

// Each case's rounds are spread over the whole run, so that no case falls in one slow spell.
std::multimap<double, std::function<void()>> &schedule() {
  static std::multimap<double, std::function<void()>> rounds;
  return rounds;
}

} // namespace

std::uint8_t *input_buffer() {
  static std::uint8_t *const buffer = [] {
    std::uint8_t *const bytes = allocate();
    std::mt19937_64 random(1);
    for (std::size_t at = 0; at < largest_buffer + page; at += 8) {
      const std::uint64_t word = random();
      std::memcpy(bytes + at, &word, 8);
    }
    return bytes;
  }();
  return buffer;
}

std::uint8_t *output_buffer() {
  static std::uint8_t *const buffer = allocate();
  return buffer;
}

Contest::Contest(std::string name, std::size_t bytes, std::span<std::uint8_t> output)
    : name_(std::move(name)), bytes_(bytes), output_(output) {}

std::vector<const char *> Contest::other_backends() {
  std::vector<const char *> names;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    const char *const name = simdgray_backend_name(i);
    if (simdgray_backend_supported(name) != 0 && std::strcmp(name, initial_backend()) != 0) {
      names.push_back(name);
    }
  }
  return names;
}

void Contest::enter(int rounds) const {
  struct Shared {
    Contest contest;
    std::vector<bool> checked;
    std::optional<std::uint64_t> expected;
  };
  const auto shared =
      std::make_shared<Shared>(Shared{*this, std::vector<bool>(contestants_.size()), {}});
  const auto run = [shared, initial = initial_backend()](benchmark::State &state,
                                                         std::size_t index) {
    const Contest &contest = shared->contest;
    const Contestant &contestant = contest.contestants_[index];
    simdgray_set_backend(contestant.settings.backend != nullptr ? contestant.settings.backend
                                                                : initial);
    simdgray_set_threads(contestant.settings.threads);
    contest.prepare();
    if (!shared->checked[index] && contestant.settings.converts) {
      shared->checked[index] = true;
      std::memcpy(contest.output_.data(), input_buffer(), contest.output_.size());
      contestant.once();
      contest.tidy();
      const std::uint64_t sum = checksum(contest.output_);
      if (sum != shared->expected.value_or(sum)) {
        std::fprintf(stderr, "%s: the output of %s differs\n", contest.name_.c_str(),
                     contestant.name.c_str());
        std::exit(1);
      }
      shared->expected = sum;
    } else if (contest.bytes_ <= 32 * mib) {
      contestant.once(); // the caches must not hold what the one before left there
    }
    contestant.timed(state);
    state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(contest.bytes_));
  };
  for (int round = 0; round < rounds; ++round) {
    schedule().emplace((round + 0.5) / rounds, [=] {
      const Contest &contest = shared->contest;
      const std::size_t count = contest.contestants_.size();
      for (std::size_t turn = 0; turn < count; ++turn) {
        const std::size_t index = round % 2 == 0 ? turn : count - 1 - turn;
        const std::string name = contest.name_ + "/" + contest.contestants_[index].name +
                                 "/round:" + std::to_string(round);
        benchmark::RegisterBenchmark(name.c_str(), run, index)
            ->MinTime(contest.bytes_ < kib ? 0.0005 : 0.002)
            ->UseRealTime();
      }
    });
  }
}

void register_contests() {
  for (const auto &[when, register_round] : schedule()) {
    register_round();
  }
}
