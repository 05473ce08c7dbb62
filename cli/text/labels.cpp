// Where a label begins, and where its value ends.
#include "labels.hpp"

#include "digits.hpp"
#include "io/system.hpp"
#include "looks.hpp"

#include <utf8.h>

#include <tuple>

namespace simdgray::cli {
namespace {

constexpr bool is_of_word(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || (c & 0x80) != 0;
}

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

// Removes the last letter, and returns it in lower case. A byte that is no UTF-8 stands for itself.
[[gnu::noinline]] char32_t take_last_wide_letter(std::string_view &text) {
  for (std::size_t size = 2; size <= std::min<std::size_t>(4, text.size()); ++size) {
    if (const auto first = text.end() - static_cast<std::ptrdiff_t>(size);
        utf8::is_valid(first, text.end())) {
      text.remove_suffix(size);
      return system::lower_case(utf8::unchecked::peek_next(first));
    }
  }
  const auto byte = static_cast<char32_t>(text.back());
  text.remove_suffix(1);
  return byte;
}

inline char32_t take_last_letter(std::string_view &text) {
  const char last = text.back();
  if ((last & 0x80) != 0) [[unlikely]] {
    std::string_view rest = text; // a copy, so that the text itself can stay in registers
    const char32_t letter = take_last_wide_letter(rest);
    text = rest;
    return letter;
  }
  text.remove_suffix(1);
  return static_cast<char32_t>(ascii_lower(last));
}

constexpr CharacterSet is_of_mark("=:> \t");
constexpr CharacterSet ends_value(", \t;|&()[]{}<>\"\x1B");
constexpr CharacterSet follows_no_value(",;|&)]}\x1B");

} // namespace

Labels::Labels(const std::vector<std::string> &names) {
  for (std::uint32_t column = 0; column < names.size(); ++column) {
    std::uint32_t node = 0;
    for (std::string_view rest = names[column]; !rest.empty();) {
      const char32_t letter = take_last_letter(rest);
      if (child_of(node, letter) == 0) {
        nodes_.push_back({.letter = letter, .sibling = nodes_[node].child});
        nodes_[node].child = static_cast<std::uint32_t>(nodes_.size() - 1);
      }
      node = child_of(node, letter);
    }
    nodes_[node].columns.push_back(column);
  }
}

// A name's nodes mostly follow each other. Trying that first lets the CPU run ahead of the loads.
inline std::uint32_t Labels::child_of(std::uint32_t node, char32_t letter) const {
  if (nodes_[node].child == node + 1 && nodes_[node + 1].letter == letter) [[likely]] {
    return node + 1;
  }
  for (node = nodes_[node].child; node != 0 && nodes_[node].letter != letter;) {
    node = nodes_[node].sibling;
  }
  return node;
}

std::span<Labelled> Labels::find(const Block &block, const Row &row) {
  found_.clear();
  separates_by_commas_ = -1;
  for (const std::uint32_t mark : std::span(block.cell_ends).subspan(row.first, row.cells - 1)) {
    match(block.at(row), mark - row.begin);
  }
  return found_;
}

// Adds the names that end before this mark.
inline void Labels::match(std::string_view line, std::size_t mark) {
  std::string_view before(line.data(), mark);
  while (!before.empty() && is_blank(before.back())) {
    before.remove_suffix(1);
  }
  before.remove_suffix(before.ends_with('"') || before.ends_with('\'') ? 1 : 0);
  const char *const name_end = before.data() + before.size();
  for (std::uint32_t node = 0;
       !before.empty() && (node = child_of(node, take_last_letter(before))) != 0;) {
    if (nodes_[node].columns.empty() || !word_begins_after(before)) {
      continue;
    }
    std::size_t start = mark + 1;
    while (start < line.size() && is_of_mark(line[start])) {
      ++start;
    }
    const std::string_view name(before.data() + before.size(), name_end);
    if (start > mark + 1 && line[mark] == ':' && line[mark + 1] == ':') { // a scope, as in C++
      return;
    }
    for (const std::uint32_t column : nodes_[node].columns) {
      Labelled &one = found_.emplace_back();
      one.column = column;
      one.mark = line[mark];
      one.name = name;
      one.value = value_at(line, start);
    }
  }
}

inline std::string_view Labels::value_at(std::string_view line, std::size_t at) {
  if (at == line.size() || follows_no_value(line[at])) {
    return {line.data() + at, 0};
  }
  if (!is_digit(line[at])) {
    if (const std::size_t end = quote_end(line, at); end != npos) {
      return trim(line.substr(at + 1, end - at - 1));
    }
  }
  // If all commas of a line stand between digits, they are parts of numbers.
  const auto is_within_number = [&](std::size_t comma) {
    if (line[comma] != ',' || comma + 1 == line.size() || !is_digit(line[comma + 1])) {
      return false;
    }
    separates_by_commas_ =
        separates_by_commas_ < 0 ? has_separator(line, ",") : separates_by_commas_;
    return separates_by_commas_ == 0;
  };
  std::size_t end = std::min(at + 1 + count_leading_digits(&line[at] + 1), line.size());
  while (end < line.size() && (!ends_value(line[end]) || is_within_number(end))) {
    ++end;
  }
  std::string_view value(line.data() + at, end - at);
  if (is_letter(value.front()) && value.find_first_of("=:") != npos) { // it is the next label
    return value.substr(0, 0);
  }
  while (value.ends_with('.') || value.ends_with('\'')) {
    value.remove_suffix(1);
  }
  return value;
}

// In `pos: target pos=9, pos=6`, the first is a tag and the second is part of a longer name.
std::span<Labelled> likeliest_first(std::span<Labelled> places, std::string_view name,
                                    std::string_view line) {
  const auto rank = [&](const Labelled &one) {
    const std::string_view before(line.data(), one.name.data());
    return std::tuple(one.value.empty(), one.name != name, look_of(one.value) == Look::word,
                      before.ends_with(' ') && before.size() > 1 && is_letter(before.end()[-2]),
                      before.size());
  };
  std::ranges::sort(places, {}, rank);
  const auto is_of_other_case = [&](const Labelled &one) {
    return (one.name == name) != (places.front().name == name);
  };
  return {places.begin(), std::ranges::find_if(places, is_of_other_case)};
}

} // namespace simdgray::cli
