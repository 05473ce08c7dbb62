// Every case but those of the race, which has a program of its own.
#include "cases.hpp"

void enter_cases(const Peers &peers) {
  enter_arrays(peers);
  enter_records(peers);
  enter_schemas(peers);
  enter_captures(peers);
#ifdef HAS_LIBDEFLATE
  enter_crcs();
#endif
  enter_threads();
  enter_planes(peers);
  enter_sequences(peers);
}
