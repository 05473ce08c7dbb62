// The loops that only move bytes. They are compiled for the host, so that each uses its widest
// loads and stores.
#include "limit.hpp"

#include <vector>

#ifdef __SSE2__
#include <immintrin.h>
#endif

namespace {

#if defined(__AVX512F__)
using Vector = __m512i;
void stream(Vector *to, Vector x) { _mm512_stream_si512(to, x); }
#elif defined(__AVX__)
using Vector = __m256i;
void stream(Vector *to, Vector x) { _mm256_stream_si256(to, x); }
#elif defined(__SSE2__)
using Vector = __m128i;
void stream(Vector *to, Vector x) { _mm_stream_si128(to, x); }
#else
using Vector [[gnu::vector_size(16)]] = std::uint64_t;
void stream(Vector *to, Vector x) { *to = x; }
#endif

constexpr std::size_t line = 64;
constexpr std::size_t block = 8 * line; // of the input, between one turn of stores and the next

template <bool Streams, std::size_t PrefetchDistance>
void move_bytes(std::span<const std::uint8_t> input,
                std::span<const std::span<std::uint8_t>> columns) {
  struct Column {
    std::uint8_t *next;
    std::uint64_t share; // the lines that it gets for a block, with 32 bits of fraction
    std::uint64_t owed;
  };
  std::vector<Column> all;
  for (const std::span<std::uint8_t> column : columns) {
    all.push_back({column.data(), (column.size() / line << 32) / (input.size() / block), 0});
  }
  Vector sum{};
  for (std::size_t start = 0; start + block <= input.size(); start += block) {
    for (std::size_t at = start; at < start + block; at += sizeof(Vector)) {
      if (PrefetchDistance != 0 && at % line == 0) {
        __builtin_prefetch(input.data() + at + PrefetchDistance);
      }
      sum ^= *reinterpret_cast<const Vector *>(&input[at]);
    }
    for (Column &column : all) {
      const std::uint64_t owed = column.owed + column.share;
      std::uint8_t *const first = column.next;
      column = {first + (owed >> 32) * line, column.share, owed & UINT32_MAX};
      for (std::uint8_t *to = first, *const end = column.next; to != end; to += sizeof(Vector)) {
        if constexpr (Streams) {
          stream(reinterpret_cast<Vector *>(to), sum);
        } else {
          __builtin_prefetch(to + PrefetchDistance);
          *reinterpret_cast<Vector *>(to) = sum;
        }
      }
    }
  }
}

} // namespace

const std::array<MovingLoop, 3> moving_loops = {move_bytes<true, 0>, move_bytes<true, 4096>,
                                                move_bytes<false, 4096>};
