// Works out the defaults that depend on other options, and finds those that clash or do nothing.
#pragma once

#include "options.hpp"

namespace simdgray::cli {

// As they were given.
struct Choices {
  std::optional<Format> from;
  std::optional<Format> to;
  std::optional<bool> npy;
  std::optional<bool> csv;
  std::optional<std::string> schema_file;
  std::optional<std::string> schema_text;
};

// Warns, or throws as parse_arguments does.
void settle(Options &options, const Choices &choices);

// The end of a message, if the input is no file but a number to convert.
std::optional<std::string> echo_advice(const std::string &command, const std::string &input);

} // namespace simdgray::cli
