// Guesses the size of a record by autocorrelation, and picks the records that the search looks at.
#include "sample.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <set>

namespace simdgray::cli::inspect {

std::size_t likeliest_record_size(const std::vector<Excerpt> &excerpts) {
  constexpr std::size_t enough = std::size_t{2} << 20;
  const std::size_t longest = excerpts.front().bytes.size() / (fewest_steps + 2);
  std::vector<double> unlike(std::clamp<std::size_t>(longest, 1, longest_inspected));
  for (const Excerpt &excerpt : excerpts) {
    const std::size_t words = std::min(excerpt.bytes.size(), enough / excerpts.size()) / 8;
    for (std::size_t at = 0; at + longest_inspected + 8 <= 8 * words; at += 8) {
      for (std::size_t i = 0; i < unlike.size(); ++i) {
        std::uint64_t pair[2];
        std::memcpy(&pair[0], &excerpt.bytes[at], 8);
        std::memcpy(&pair[1], &excerpt.bytes[at + i + 1], 8);
        unlike[i] += pair[0] != pair[1] ? std::popcount(pair[0] ^ pair[1]) : 0;
      }
    }
  }
  const auto best = static_cast<std::size_t>(std::ranges::min_element(unlike) - unlike.begin()) + 1;
  auto sorted = unlike;
  std::ranges::sort(sorted);
  const double limit = sorted.front() + (sorted[sorted.size() * 2 / 3] - sorted.front()) / 3;
  std::size_t size = 1;
  while (best % size != 0 || unlike[size - 1] > limit) {
    ++size;
  }
  return size;
}

// The sample has stretches at even distances, and the first few changes of each bit. Without those
// changes, a field's top bits would seem never to move.
Sample::Sample(const std::vector<Excerpt> &excerpts, std::size_t record_size) : size(record_size) {
  constexpr std::size_t stretches = 8;
  const std::size_t stretch_length = std::min<std::size_t>(400, 4000 / size); // bounds the time
  const std::size_t few = std::max<std::size_t>(12, 200 / size);
  std::vector<std::size_t> changes(8 * size);
  std::vector<unsigned char> rare(size, 0xFF);
  const auto changes_rare_bit = [&](const char *before, const char *record) {
    bool any = false;
    for (std::size_t i = 0; i < size; ++i) {
      for (unsigned bits = rare[i] & static_cast<unsigned char>(before[i] ^ record[i]); bits != 0;
           bits &= bits - 1) {
        const int bit = std::countr_zero(bits);
        rare[i] ^= static_cast<unsigned char>(
            ++changes[8 * i + static_cast<unsigned>(bit)] == few ? 1 << bit : 0);
        any = true;
      }
    }
    return any;
  };
  std::set<std::pair<std::string, std::ptrdiff_t>> kinds;
  for (const Excerpt &excerpt : excerpts) {
    const std::size_t distance = excerpt.bytes.size() * excerpts.size() / stretches;
    std::size_t next_stretch = 0;
    std::size_t wanted = 0;
    std::array<const char *, 2> earlier{};
    for (auto at = static_cast<std::size_t>((size - excerpt.offset % size) % size);
         at + size <= excerpt.bytes.size(); at += size, ++seen) {
      const char *const record = &excerpt.bytes[at];
      if (earlier[1] != nullptr && std::memcmp(record, earlier[1], size) == 0) {
        continue;
      }
      if (at >= next_stretch) {
        next_stretch += distance;
        wanted += stretch_length;
      }
      if (earlier[0] != nullptr && (changes_rare_bit(earlier[1], record) || wanted != 0)) {
        if (records.empty() || records.back() != earlier[1]) {
          records.insert(records.end(), earlier.begin(), earlier.end());
        }
        steps.push_back(static_cast<std::uint32_t>(records.size()));
        records.push_back(record);
        times.resize(records.size(), seen);
        kinds.emplace(std::string(earlier[1], size).append(record, size), record - earlier[1]);
        wanted -= wanted != 0 ? 1 : 0;
      }
      earlier = {earlier[1], record};
    }
  }
  variety = kinds.size();
}

} // namespace simdgray::cli::inspect
