// Writes messages so that they never land on the progress line, nor control the terminal.
#include "messages.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <cstdio>

namespace simdgray::cli {
namespace {

std::size_t status_length = 0;

// Control characters could garble a terminal, and those that turn the text's direction deceive one.
bool is_safe_to_show(std::uint32_t point) {
  const auto within = [point](unsigned first, unsigned last) {
    return point - first <= last - first;
  };
  return !(point < ' ' || within(0x7F, 0x9F) || point == 0x61C || within(0x200E, 0x200F) ||
           within(0x2028, 0x202E) || within(0x2066, 0x2069));
}

} // namespace

void report(std::string_view message) {
  std::string line = "simdgray: ";
  const auto escape = [&](char byte) { line += fmt::format("\\x{:02X}", std::uint8_t(byte)); };
  for (auto at = message.begin(); at != message.end();) {
    for (const auto valid_end = utf8::find_invalid(at, message.end()); at != valid_end;) {
      const auto first = at;
      if (is_safe_to_show(utf8::unchecked::next(at))) {
        line.append(first, at);
      } else {
        std::for_each(first, at, escape);
      }
    }
    if (at != message.end()) {
      escape(*at++);
    }
  }
  show_status("");
  std::fputs((line + "\n").c_str(), stderr);
}

void warn(std::string_view message) { report(fmt::format("warning: {}", message)); }

void show_status(const std::string &line) {
  if (status_length != 0 || !line.empty()) {
    std::fputs(fmt::format("\r{:{}}\r{}", "", status_length, line).c_str(), stderr);
  }
  status_length = line.size();
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  while (length < text.size() && length != 0 && (text[length] & 0xC0) == 0x80) {
    --length;
  }
  std::string shown = "'";
  for (const char c : text.substr(0, length)) {
    shown += c != '\0' ? std::string_view(&c, 1) : "\\x00"; // which would end an exception's text
  }
  return shown + (length < text.size() ? "...'" : "'");
}

std::string counted(std::uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string located(std::string_view name, std::uint64_t line, std::string_view why) {
  return line != 0 ? fmt::format("{}, line {}: {}", name, line, why)
                   : fmt::format("{}: {}", name, why);
}

} // namespace simdgray::cli
