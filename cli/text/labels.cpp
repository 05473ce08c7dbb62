#include "labels.hpp"

#include "column_names.hpp"
#include "looks.hpp"

#include <algorithm>
#include <tuple>

namespace simdgray::cli {
namespace {

bool is_of_word(char c) { return is_letter(c) || is_digit(c) || c == '_' || (c & 0x80) != 0; }

// Neither x_pos nor motor.pos ends with the word pos. A terminal's colour code, ESC[32m, is no
// word.
bool word_begins_after(std::string_view before) {
  if (before.ends_with('m')) {
    const std::string_view code = before.substr(0, before.size() - 1);
    return code.substr(0, code.find_last_not_of("0123456789;") + 1).ends_with("\x1B[");
  }
  before.remove_suffix(before.ends_with('.') || before.ends_with('-') ? 1 : 0);
  return before.empty() || !is_of_word(before.back());
}

// If all commas of a line stand between digits, they are parts of numbers.
bool separates_by_commas(std::string_view line) { return has_separator(line, ","); }

std::string_view value_at(std::string_view line, std::size_t at) {
  const std::string_view rest = line.substr(at);
  if (const std::size_t end = quote_end(line, at); end != npos) {
    return trim(line.substr(at + 1, end - at - 1));
  }
  constexpr std::string_view ends = ", \t;|&()[]{}<>\"\x1B";
  std::size_t end = rest.find_first_of(ends, 1);
  if (end != npos && rest[end] == ',' && !separates_by_commas(line)) {
    end = rest.find_first_of(ends.substr(1), end);
  }
  const std::string_view value = rest.substr(0, end);
  const bool is_next_label = value.find_first_of("=:") != npos && is_letter(value.front());
  return is_next_label || rest.find_first_of(",;|&)]}\x1B") == 0
             ? std::string_view()
             : value.substr(0, value.find_last_not_of(".'") + 1);
}

// The name that ends `before`, as it is spelt there; else empty.
std::string_view name_ending(std::string_view before, std::string_view name, bool exactly) {
  before = before.substr(0, before.find_last_not_of(" \t") + 1);
  before.remove_suffix(before.ends_with('"') || before.ends_with('\'') ? 1 : 0);
  // In another code page, a name has another length.
  const bool same_length = exactly || is_ascii(name);
  const std::size_t longest = std::min(before.size(), same_length ? name.size() : 4 * name.size());
  for (std::size_t size = same_length ? name.size() : 1; size <= longest; ++size) {
    const std::string_view word = before.substr(before.size() - size);
    if (word_begins_after(before.substr(0, before.size() - size)) &&
        (exactly ? word == name : same_but_for_case(word, name))) {
      return word;
    }
  }
  return {};
}

} // namespace

std::vector<Labelled> find_labelled(std::string_view line, std::string_view name,
                                    bool needs_value) {
  constexpr std::size_t most_tried = 64; // keeps the time linear
  std::vector<Labelled> found;
  std::size_t tried = 0;
  for (const bool exactly : {true, false}) {
    for (std::size_t at = 0; tried < most_tried && (at = line.find_first_of("=:", at)) != npos;) {
      const std::size_t start = std::min(line.find_first_not_of("=:> \t", at), line.size());
      const std::string_view mark = line.substr(at, start - at);
      const std::string_view spelt = name_ending(line.substr(0, at), name, exactly);
      if (!spelt.empty() && !mark.starts_with("::")) {
        ++tried;
        if (const std::string_view value = value_at(line, start); !value.empty() || !needs_value) {
          found.push_back({spelt, mark, value});
        }
      }
      at = start;
    }
    if (!found.empty()) {
      break;
    }
  }
  // In `pos: target pos=9, pos=6`, the first is a tag and the second part of a longer name.
  std::ranges::sort(found, {}, [&](const Labelled &one) {
    const std::string_view before(line.data(), one.name.data());
    return std::tuple(look_of(one.value) == Look::word,
                      before.ends_with(' ') && before.size() > 1 && is_letter(before.end()[-2]),
                      before.size());
  });
  return found;
}

} // namespace simdgray::cli
