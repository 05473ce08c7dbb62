// Finds a column by its name in a header, and lists the names when that fails.
#pragma once

#include "row_scanner.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace simdgray::cli {

bool is_ascii(std::string_view text);
bool same_ascii_letters(std::string_view a, std::string_view b);
// The name is UTF-8, and the cell may be in any common code page.
bool same_but_for_case(std::string_view cell, std::string_view name);

// The cells of a header, which must outlive it. There may be one for each of 65,536 channels.
class Names {
public:
  explicit Names(const Cells &cells);

  // An exact match goes before one in another case. Throws Failure, which begins with `where` and
  // ends with `advice`, if two cells have the name.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name, const std::string &where,
                                                const char *advice) const;

private:
  const Cells &cells_;
  std::map<std::string, std::vector<std::size_t>, std::less<>> places_; // of each exact name
};

// 1 't', 2 'pos'
std::string list_names(const Cells &cells);

} // namespace simdgray::cli
