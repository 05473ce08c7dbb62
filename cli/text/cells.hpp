// The text of single cells: blanks, quotes and letter case.
#pragma once

#include <string_view>
#include <vector>

namespace simdgray::cli {

constexpr auto npos = std::string_view::npos;

// As a separator, a space stands for any run of spaces and tabs.
constexpr char blanks = ' ';

using Cells = std::vector<std::string_view>;

constexpr bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_break(char c) { return c == '\n' || c == '\r'; }
constexpr char ascii_lower(char c) { return c >= 'A' && c <= 'Z' ? char(c | 0x20) : c; }

// One look-up, where comparisons would branch on the character.
class CharacterSet {
public:
  constexpr explicit CharacterSet(std::string_view characters) {
    for (const char c : characters) {
      has_[static_cast<unsigned char>(c)] = true;
    }
  }
  constexpr bool operator()(char c) const { return has_[static_cast<unsigned char>(c)]; }

private:
  bool has_[256] = {};
};

bool same_ascii_letters(std::string_view a, std::string_view b);

std::string_view trim(std::string_view text);

// A cell without its blanks and double quotes.
std::string_view content_of(std::string_view cell);

// If a quotation opens at `at`, where it closes on the same line; else npos. Neither 5" nor an
// apostrophe opens one.
std::size_t quote_end(std::string_view text, std::size_t at);

// Whether a row holds nothing but blanks, separators and quotes.
bool is_blank(std::string_view row);

} // namespace simdgray::cli
