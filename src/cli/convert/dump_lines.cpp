#include "dump_lines.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/looks.hpp"

#include <utility>

namespace simdgray::cli {
namespace {

constexpr std::string_view between_bytes = " \t:,";

std::string_view next_word(std::string_view &text) {
  text.remove_prefix(std::min(text.find_first_not_of(between_bytes), text.size()));
  const auto ends = [](char c) { return c == ' ' || c == '\t' || c == ':' || c == ','; };
  const std::string_view word(text.begin(), std::ranges::find_if(text, ends));
  text.remove_prefix(word.size());
  return word;
}

// A word is one byte, which may have 0x or a single digit, or else pairs of digits.
bool append_bytes(std::string_view word, std::string &bytes) {
  const bool prefixed = word.size() > 2 && (word.starts_with("0x") || word.starts_with("0X"));
  word.remove_prefix(prefixed ? 2 : 0);
  if (word.size() > 2 && (prefixed || word.size() % 2 != 0)) {
    return false;
  }
  for (std::size_t at = 0; at < word.size(); at += 2) {
    const std::string_view digits = word.substr(at, 2);
    const char *const end = digits.data() + digits.size();
    std::uint8_t byte = 0;
    if (std::from_chars(digits.data(), end, byte, 16).ptr != end) {
      return false;
    }
    bytes += static_cast<char>(byte);
  }
  return true;
}

// As the first line of xxd, od or hexdump does.
bool begins_with_offset(std::string_view text) {
  const std::string_view first = next_word(text);
  const std::string_view second = next_word(text);
  return first.size() >= 4 && first.find_first_not_of('0') == npos && !second.empty() &&
         second.size() < first.size() && !next_word(text).empty();
}

} // namespace

void read_dump(Source &source, PassedOver &passed_over,
               const std::function<void(std::string_view, std::uint64_t)> &take,
               const std::function<void()> &pause) {
  RowReader reader(source);
  const RowScanner scanner("", false);
  std::string bytes;
  for (bool is_first = true; reader.fill(); pause()) {
    for (Row row; reader.peek(scanner, row); reader.consume(row)) {
      if (!matters(row.text)) {
        passed_over.add_row(row.text, reader.line(), false);
        continue;
      }
      passed_over.add_remark_in(row.text, reader.line());
      std::string_view text = number_in(content_of(row.text));
      if (std::exchange(is_first, false) && begins_with_offset(text)) {
        throw Failure(
            place(source.name(), reader.line()) +
            "this begins with an offset; dump the bytes alone, as xxd -p or od -An -v -tx1 does");
      }
      bytes.clear();
      for (std::string_view word; !(word = next_word(text)).empty();) {
        if (!append_bytes(word, bytes)) {
          throw Failure(place(source.name(), reader.line()) + excerpt(word) +
                        " is neither a hexadecimal byte nor pairs of such digits");
        }
      }
      take(bytes, reader.line());
    }
  }
}

} // namespace simdgray::cli
