// The headings that `read` prints for a schema's column, and that `write` looks for.
#pragma once

#include <string>
#include <vector>

namespace simdgray::cli {

// Of a reader's or a writer's column: v[0], v[1] and so on if it has a cell for each channel.
std::vector<std::string> cell_names(const auto &made, std::size_t column, bool has_channels) {
  const std::string name = made.name(column);
  if (!has_channels || made.per_scan(column)) {
    return {name};
  }
  std::vector<std::string> names(made.channels());
  for (std::size_t channel = 0; channel < names.size(); ++channel) {
    names[channel] = name + '[' + std::to_string(channel) + ']';
  }
  return names;
}

} // namespace simdgray::cli
