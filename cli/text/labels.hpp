// Finds name=value and name: value in a line of a log, whatever else the line holds.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace simdgray::cli {

struct Label {
  std::string name;
  std::size_t occurrence = 0; // among those of one line
};

struct Labelled {
  std::string_view name; // as it is spelt there
  std::string_view mark; // = or :, with any blanks after it
  std::string_view value;
};

// Each place where the name stands as a whole word and has a value, the likeliest first. Another
// letter case counts only if the name's own is not there.
std::vector<Labelled> find_labelled(std::string_view line, std::string_view name,
                                    bool needs_value = true);

// To ask this once is quicker than to seek each of many names.
inline bool may_have_label(std::string_view line) {
  return line.find_first_of("=:") != std::string_view::npos;
}

} // namespace simdgray::cli
