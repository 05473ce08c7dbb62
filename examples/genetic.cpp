// A genetic algorithm with Gray-coded genes. Neighbouring values are always one mutation apart,
// where plain binary needs sixteen at once to get from 32767 to 32768.
#include <simdgray/simdgray.hpp>

#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

constexpr std::size_t genes = 3;
constexpr std::size_t population = 200;

// The search knows nothing of this function but its results.
int cost(const std::uint16_t *x) {
  return std::abs(x[0] - 32768) + std::abs(x[1] - 1000) + std::abs(x[2] - 54321);
}

} // namespace

int main() {
  std::mt19937 random(1);
  std::vector<std::uint16_t> codes(population * genes);
  std::vector<std::uint16_t> values(codes.size());
  for (std::uint16_t &code : codes) {
    code = static_cast<std::uint16_t>(random());
  }

  for (int generation = 0; generation < 1000; ++generation) {
    if (simdgray::decode(codes, values) != SIMDGRAY_OK) {
      return 1;
    }
    for (std::size_t at = 0; at < values.size(); at += genes) {
      if (cost(&values[at]) == 0) {
        std::printf("generation %d: %d %d %d\n", generation, values[at], values[at + 1],
                    values[at + 2]);
        return 0;
      }
    }
    // Each gene comes from the fitter of two individuals, and now and then has a bit flipped.
    const std::vector<std::uint16_t> parents = codes;
    for (std::size_t at = 0; at < codes.size(); ++at) {
      const std::size_t a = random() % population * genes;
      const std::size_t b = random() % population * genes;
      codes[at] = parents[(cost(&values[a]) < cost(&values[b]) ? a : b) + at % genes];
      if (random() % 10 == 0) {
        codes[at] ^= static_cast<std::uint16_t>(1 << random() % 16);
      }
    }
  }
  std::puts("no optimum found");
  return 1;
}
