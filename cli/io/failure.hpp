// How the program ends early.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <stdexcept>
#include <utility>

namespace simdgray::cli {

constexpr int exit_done = 0;
constexpr int exit_failed = 1;
constexpr int exit_usage = 2;
constexpr int exit_flagged = 3;

struct Error : std::runtime_error {
  template <class... Arguments>
  explicit Error(fmt::format_string<Arguments...> message, Arguments &&...arguments)
      : runtime_error(fmt::format(message, std::forward<Arguments>(arguments)...)) {}
};

// An I/O error, or anything else that ends with exit_failed.
struct Failure : Error {
  using Error::Error;
};

struct BadUsage : Error {
  using Error::Error;
};

// Something is wrong with the input. Whoever opened it puts its name before the message.
struct BadInput : Error {
  static constexpr std::uint64_t no_line = 0;

  template <class... Arguments>
  BadInput(std::uint64_t at, fmt::format_string<Arguments...> message, Arguments &&...arguments)
      : Error(message, std::forward<Arguments>(arguments)...), line(at) {}

  std::uint64_t line;
};

// Whoever reads the output has all that they want, as with `head`.
struct ClosedPipe : std::exception {};

} // namespace simdgray::cli
