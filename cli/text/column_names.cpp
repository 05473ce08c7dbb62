// Matches names in any case and code page.
#include "column_names.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/system.hpp"
#include "looks.hpp"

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

} // namespace

bool same_ascii_letters(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; };
  return std::ranges::equal(a, b, {}, lower, lower);
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

// A file does not say which code page it is in, so any common one may give the match.
bool same_but_for_case(std::string_view cell, std::string_view name) {
  if (is_ascii(cell) || is_ascii(name)) {
    return same_ascii_letters(cell, name);
  }
  const std::wstring wanted = system::lower_case(name, system::utf8);
  constexpr unsigned code_pages[] = {system::utf8, 1252, 1250, 1251, 1253, 1254, 1257,
                                     850,          437,  866,  932,  936,  949,  950};
  return !wanted.empty() && cell.size() <= 4 * name.size() &&
         std::ranges::any_of(
             code_pages, [&](unsigned page) { return system::lower_case(cell, page) == wanted; });
}

Names::Names(const Cells &cells) : cells_(cells) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string own = name_in(cells[i], i == 0);
    places_[own].push_back(i);
    if (own != cells[i]) {
      places_[std::string(cells[i])].push_back(i);
    }
  }
}

std::optional<std::size_t> Names::find(std::string_view name, const std::string &where,
                                       const char *advice) const {
  name = trim(name);
  const auto exact = places_.find(name);
  std::vector<std::size_t> found =
      exact != places_.end() ? exact->second : std::vector<std::size_t>();
  for (std::size_t i = 0; exact == places_.end() && i < cells_.size(); ++i) {
    if (same_but_for_case(name_in(cells_[i], i == 0), name)) {
      found.push_back(i);
    }
  }
  if (found.size() > 1) {
    throw Failure(where + "columns " + std::to_string(found[0] + 1) + " and " +
                  std::to_string(found[1] + 1) + " are both named " + excerpt(name) + "; " +
                  advice);
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::string list_names(const Cells &cells) {
  constexpr std::size_t most_shown = 100;
  std::string names;
  for (std::size_t i = 0; i < std::min(cells.size(), most_shown); ++i) {
    names += (i == 0 ? "" : ", ") + std::to_string(i + 1) + " " + excerpt(cells[i]);
  }
  return names + (cells.size() > most_shown ? " and more" : "");
}

} // namespace simdgray::cli
