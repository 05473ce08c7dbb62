// The Gray sequence is a Hamiltonian cycle of the hypercube. Walking it visits every subset of
// some weights, at the price of one addition or subtraction each.
#include <simdgray/simdgray.hpp>

#include <bit>
#include <cstdio>
#include <iterator>

int main() {
  constexpr int weights[] = {3, 7, 12, 20, 41};
  constexpr unsigned dimensions = std::size(weights);

  unsigned subset = 0;
  int sum = 0;
  do {
    std::printf("subset %2u: sum %d\n", subset, sum);
    const unsigned neighbour = simdgray::next(subset, dimensions);
    const int weight = weights[std::bit_width((subset ^ neighbour) >> 1)];
    sum += neighbour > subset ? weight : -weight;
    subset = neighbour;
  } while (subset != 0);
  std::printf("back at the start: sum %d\n", sum);
}
