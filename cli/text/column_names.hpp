// Finds a column by its name in a header, and lists the names when that fails.
#pragma once

#include "row_scanner.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace simdgray::cli {

bool is_ascii(std::string_view text);
bool same_ascii_letters(std::string_view a, std::string_view b);
// The name is UTF-8, and the cell may be in any common code page.
bool same_but_for_case(std::string_view cell, std::string_view name);

// An exact match goes before one in another case. Throws Failure, which begins with `where` and
// ends with `advice`, if two cells have the name.
std::optional<std::size_t> find_name(const Cells &cells, std::string_view name,
                                     const std::string &where, const char *advice);

// 1 't', 2 'pos'
std::string list_names(const Cells &cells);

} // namespace simdgray::cli
