// The tokenizer for a schema's text. The first problem sticks and ends the text, so no rule of the
// parser has to check for one.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string_view>

namespace simdgray::schema {

class Tokens {
public:
  Tokens(std::string_view text, std::span<char> problem) : rest_(text), problem_(problem) {
    skip("\xEF\xBB\xBF");
  }

  unsigned line = 1; // the line that a problem is reported on

  [[nodiscard]] bool is_done() const { return rest_.empty(); }

  bool skip(std::string_view text) {
    const bool found =
        rest_.size() >= text.size() && std::equal(text.begin(), text.end(), rest_.begin());
    rest_.remove_prefix(found ? text.size() : 0);
    return found;
  }

  bool at_end() {
    while (skip(" ") || skip("\t") || skip("\xC2\xA0")) { // data sheets have no-break spaces
    }
    return rest_.empty() ||
           std::string_view(";#\r\n").find(rest_.front()) != std::string_view::npos;
  }

  void next_statement() {
    if (!at_end()) {
      expected("the end of the statement");
    } else if (!skip(";")) {
      rest_.remove_prefix(std::min(rest_.find_first_of("\r\n"), rest_.size()));
      line += skip("\r\n") || skip("\r") || skip("\n") ? 1U : 0U;
    }
  }

  // The next word or number, which is left in place.
  std::string_view peek() {
    const auto ends = [](char c) { return !is_in_name(c) && c != '-'; };
    return at_end() ? "" : std::string_view(rest_.begin(), std::ranges::find_if(rest_, ends));
  }

  bool keyword(std::string_view wanted) {
    const std::string_view word = peek();
    return std::ranges::equal(word, wanted, {}, lower) && skip(word);
  }

  static char lower(char c) { return c >= 'A' && c <= 'Z' ? char(c | 32) : c; }

  bool symbol(std::string_view wanted) { return !at_end() && skip(wanted); }

  std::uint64_t number(const char *what) {
    const std::string_view word = peek();
    const int prefix = word.size() > 2 && word[0] == '0' ? word[1] | 32 : 0;
    const int radix = prefix == 'x' ? 16 : prefix == 'b' ? 2 : 10;
    const char *const end = word.data() + word.size();
    std::uint64_t value = 0;
    const auto [stop, error] =
        std::from_chars(word.data() + (radix != 10 ? 2 : 0), end, value, radix);
    if (error == std::errc::result_out_of_range) {
      fail("%.*s is too large for 64 bits", shown(word), word.data());
    } else if (error != std::errc() || stop != end) {
      expected(what);
    }
    skip(word);
    return value;
  }

  std::int64_t signed_number(const char *what, const char *name) {
    const bool negative = symbol("-");
    const std::uint64_t magnitude = number(what);
    if (magnitude > std::uint64_t{INT64_MAX} + (negative ? 1 : 0)) {
      fail("%s must fit in a signed 64-bit number", name);
    }
    return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
  }

  // Whether a name is next, rather than a number.
  bool at_name() { return !at_end() && is_in_name(rest_.front()) && !is_digit(rest_.front()); }

  std::string_view name() {
    const std::string_view word = peek();
    if (!at_name() || !std::ranges::all_of(word, is_in_name)) {
      expected("a name of letters, digits and _ that begins with no digit");
    }
    skip(word);
    return word;
  }

  // ---- Problems ----

  [[nodiscard]] bool failed() const { return failed_; }

  static int shown(std::string_view word) {
    return static_cast<int>(std::min<std::size_t>(word.size(), 40));
  }

  void fail(const char *format, auto... arguments) {
    if (!failed_ && !problem_.empty()) {
      char cause[200];
      if constexpr (sizeof...(arguments) == 0) {
        std::snprintf(cause, sizeof cause, "%s", format);
      } else {
        std::snprintf(cause, sizeof cause, format, arguments...);
      }
      std::snprintf(problem_.data(), problem_.size(), "line %u: %s", line, cause);
    }
    failed_ = true;
    rest_ = {};
  }

  void expected(const char *what) {
    const std::string_view word = peek();
    if (at_end()) {
      fail("expected %s, but the statement ends", what);
    } else if (!word.empty() || (rest_.front() > ' ' && rest_.front() < 0x7F)) {
      fail("expected %s, not '%.*s'", what, std::max(1, shown(word)), rest_.data());
    } else {
      fail("expected %s, not the byte 0x%02X", what, static_cast<unsigned char>(rest_.front()));
    }
  }

  void once(bool &seen, const char *what) {
    if (seen) {
      fail("%s is given twice", what);
    }
    seen = true;
  }

private:
  static bool is_digit(char c) { return c >= '0' && c <= '9'; }
  static bool is_in_name(char c) {
    return is_digit(c) || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
  }

  std::string_view rest_;
  std::span<char> problem_;
  bool failed_ = false;
};

} // namespace simdgray::schema
