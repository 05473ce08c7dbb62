// Finds a column by its name in a header, and lists the names when that fails.
#pragma once

#include "cells.hpp"

#include <span>
#include <string>
#include <unordered_map>

namespace simdgray::cli {

// Of UTF-8. In text of another encoding, only ASCII changes.
std::string lower_case(std::string_view text);

// The headings of a table. There may be one for each of 65,536 channels.
class Headings {
public:
  explicit Headings(const Cells &cells);

  // The cells that have the name as it is spelt or, if there are none, in any letter case.
  [[nodiscard]] std::span<const std::size_t> find(std::string_view name) const;

private:
  using Places = std::unordered_map<std::string, std::vector<std::size_t>>;
  Places as_spelt_;
  Places in_lower_case_;
};

// "1 't', 2 'pos'"
std::string list_headings(const Cells &cells);

} // namespace simdgray::cli
