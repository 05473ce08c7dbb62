// What the contests of layouts and of schemas share: their sizes, inputs and peers.
#pragma once

#include "cases.hpp"

#include <cstring>
#include <random>

// A packet, a burst, a buffer in the second-level cache, and a capture in memory.
constexpr std::size_t usual_records = 32768;
constexpr std::size_t most_records = std::size_t{1} << 24;
constexpr std::size_t record_counts[] = {64, 1024, usual_records, most_records};
// The same for formats of many columns.
constexpr std::size_t format_counts[] = {16384, std::size_t{1} << 23};

// Records that are made only as far as a case needs them.
struct Input {
  const void *records = input_buffer();
  std::function<void(std::size_t count)> prepare = [](std::size_t) {};
};

// Word i is make(random), for a generator with a fixed seed.
template <class T>
Input generated(auto make) {
  auto *const words = static_cast<T *>(std::aligned_alloc(4096, most_records * sizeof(T)));
  auto state = std::make_shared<std::tuple<decltype(make), std::mt19937_64, std::size_t>>(
      make, std::mt19937_64(2), 0);
  return {words, [words, state](std::size_t count) {
            auto &[next, random, done] = *state;
            for (std::size_t i = done; i < count; ++i) {
              words[i] = static_cast<T>(next(random));
            }
            done = std::max(done, count);
          }};
}

// Every backend and every peer meet at the usual size; elsewhere, those of this CPU and of AVX2.
inline void add_ours(Contest &contest, std::size_t n, const auto &work) {
  contest.add_backends(work, n == usual_records ? nullptr : "avx2");
}

inline bool takes_part(const Peer *peer, std::size_t n) {
  return n == usual_records || is_native(peer) || is_for_avx2(peer);
}

inline int rounds_for(std::size_t n) { return n >= format_counts[1] ? 5 : 11; }
