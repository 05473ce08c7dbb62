// The Towers of Hanoi: where the Gray sequence flips bit i, move disc i.  Usage: hanoi [DISCS]
#include <simdgray/simdgray.hpp>

#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int argc, char **argv) {
  const long discs = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 3;
  if (discs < 1 || discs > 24) {
    std::fputs("give 1 to 24 discs\n", stderr);
    return 2;
  }
  std::vector<std::uint8_t> moves((std::size_t{1} << discs) - 1);
  if (simdgray::transitions(0, moves) != SIMDGRAY_OK) {
    return 1;
  }

  const char *const names[] = {"from", "to", "spare"};
  std::vector<int> peg_of(static_cast<std::size_t>(discs), 0);
  const int turn = discs % 2 != 0 ? 1 : 2; // the way that the smallest disc goes round
  for (const std::uint8_t disc : moves) {
    const int peg = peg_of[disc];
    // Any other disc can only go where the smallest is not.
    peg_of[disc] = disc == 0 ? (peg + turn) % 3 : 3 - peg - peg_of[0];
    std::printf("disc %d: %s -> %s\n", disc, names[peg], names[peg_of[disc]]);
  }
}
