// Writes messages so that they never land on the progress line, nor control the terminal.
#include "messages.hpp"

#include <algorithm>
#include <bit>
#include <cstdio>

namespace simdgray::cli {
namespace {

std::size_t status_length = 0;

// The length of the UTF-8 character that `text` begins with, or 0 if that is not one to show.
std::size_t printable_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) {
    return lead >= ' ' && lead != 0x7F ? 1 : 0;
  }
  if (length == 1 || length > std::min<std::size_t>(4, text.size())) {
    return 0;
  }
  unsigned point = lead & 0x7FU >> length;
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) {
      return 0;
    }
    point = point << 6 | (static_cast<unsigned char>(next) & 0x3FU);
  }
  const auto within = [point](unsigned first, unsigned last) {
    return point - first <= last - first;
  };
  const unsigned least = length == 2 ? 0xA0 : length == 3 ? 0x800 : 0x10000; // above C1
  const bool bidirectional =
      point == 0x61C || within(0x200E, 0x200F) || within(0x2028, 0x202E) || within(0x2066, 0x2069);
  return within(least, 0x10FFFF) && !within(0xD800, 0xDFFF) && !bidirectional ? length : 0;
}

} // namespace

void report(std::string_view message) {
  std::string line = "simdgray: ";
  while (!message.empty()) {
    const std::size_t length = printable_length(message);
    const auto byte = static_cast<unsigned char>(message.front());
    if (length != 0) {
      line += message.substr(0, length);
    } else {
      line += {'\\', 'x', "0123456789ABCDEF"[byte / 16], "0123456789ABCDEF"[byte % 16]};
    }
    message.remove_prefix(std::max<std::size_t>(length, 1));
  }
  show_status("");
  std::fputs((line + "\n").c_str(), stderr);
}

void show_status(const std::string &line) {
  if (status_length != 0 || !line.empty()) {
    std::fputs(("\r" + std::string(status_length, ' ') + "\r" + line).c_str(), stderr);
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

std::string place(const std::string &source, std::uint64_t line) {
  return source + ", line " + std::to_string(line) + ": ";
}

} // namespace simdgray::cli
