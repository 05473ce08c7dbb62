// Matches names in any letter case.
#include "column_names.hpp"

#include "io/messages.hpp"
#include "io/system.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>

namespace simdgray::cli {
namespace {

// NumPy and gnuplot write the header as a comment, and sigrok as "; Channels (2/8): D0, D1".
std::string name_in(std::string_view cell, bool first) {
  if (first && (cell.starts_with("# ") || cell.starts_with("% ") || cell.starts_with("; "))) {
    const std::size_t colon = cell.starts_with(';') ? cell.rfind(": ") : npos;
    cell = trim(cell.substr(colon != npos ? colon + 1 : 1));
  }
  std::string name;
  for (std::size_t at = 0; at < cell.size(); at += cell.substr(at, 2) == "\"\"" ? 2U : 1U) {
    name += cell[at];
  }
  return name;
}

bool is_utf8(std::string_view text) { return utf8::is_valid(text.begin(), text.end()); }

} // namespace

std::string lower_case(std::string_view text) {
  std::string lower;
  const bool is_unicode = is_utf8(text);
  for (auto at = text.begin(); at != text.end();) {
    if (is_unicode && (*at & 0x80) != 0) {
      utf8::append(system::lower_case(utf8::next(at, text.end())), std::back_inserter(lower));
    } else {
      lower += ascii_lower(*at++);
    }
  }
  return lower;
}

Headings::Headings(const Cells &cells) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string name = name_in(cells[i], i == 0);
    as_spelt_[name].push_back(i);
    in_lower_case_[lower_case(name)].push_back(i);
    if (name != cells[i]) {
      as_spelt_[std::string(cells[i])].push_back(i);
    }
  }
}

std::span<const std::size_t> Headings::find(std::string_view name) const {
  if (const auto found = as_spelt_.find(std::string(name)); found != as_spelt_.end()) {
    return found->second;
  }
  const auto found = in_lower_case_.find(lower_case(name));
  return found != in_lower_case_.end() ? found->second : std::span<const std::size_t>();
}

std::string list_headings(const Cells &cells) {
  constexpr std::size_t most_shown = 100;
  std::string list;
  for (std::size_t i = 0; i < std::min(cells.size(), most_shown); ++i) {
    list += fmt::format("{}{} {}", i == 0 ? "" : ", ", i + 1, excerpt(cells[i]));
  }
  return list + (cells.size() > most_shown ? " and more" : "") +
         (std::ranges::all_of(cells, is_utf8) ? ""
                                              : "; a heading that is not UTF-8 goes by its number");
}

} // namespace simdgray::cli
