// What a conversion works on, and how it went.
#pragma once

#include "io/npy.hpp"

namespace simdgray::cli {

struct Streams {
  Source &source;
  Sink &sink;
  Sink *faults = nullptr;
  NpyFile *npy = nullptr; // the sink, if it is such a file
  bool in_place = false;  // the output will replace the input
};

struct Outcome {
  bool has_values;
  bool flagged;
};

} // namespace simdgray::cli
