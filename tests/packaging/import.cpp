// Instantiates the header's templates through a module.
#include <cstdio>

import gray;

int main() {
  std::printf("%u %u %u\n", round_trip_and_decode(4U), round_trip_and_decode(6U),
              round_trip_and_decode(2048U));
}
