// How the program ends early.
#pragma once

#include <stdexcept>

namespace simdgray::cli {

constexpr int exit_done = 0;
constexpr int exit_failed = 1;
constexpr int exit_usage = 2;
constexpr int exit_flagged = 3;

// Bad input or an I/O error.
struct Failure : std::runtime_error {
  using runtime_error::runtime_error;
};

struct BadUsage : std::runtime_error {
  using runtime_error::runtime_error;
};

// The reader has all that it wants, as with `head`.
struct ClosedPipe : std::exception {};

} // namespace simdgray::cli
