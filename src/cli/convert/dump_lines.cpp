#include "dump_lines.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/looks.hpp"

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

// Dumps put an offset before the bytes, and loggers a time or a frame's number. It stands out by a
// colon, by its length, or by the gap after it.
bool begins_with_offset(std::string_view text) {
  const Cells groups = RowScanner(blanks, false).split(text);
  if (groups.size() < 2) {
    return false;
  }
  const auto gap_after = [&](std::size_t i) {
    return std::string_view(groups[i].data() + groups[i].size(), groups[i + 1].data());
  };
  const auto has_colon = [](std::string_view group) { return group.find(':') != npos; };
  const auto digits = [](std::string_view group) {
    group.remove_prefix(group.starts_with("0x") || group.starts_with("0X") ? 2 : 0);
    return next_word(group).size();
  };
  const bool is_set_apart =
      gap_after(0) != " " && (groups.size() == 2 || gap_after(0) != gap_after(1));
  const std::size_t first = digits(groups[0]);
  const std::size_t second = digits(groups[1]);
  if (has_colon(groups[0])) {
    return groups[0].ends_with(':') || !has_colon(groups[1]);
  }
  if (first >= 4 && first > second) {
    return groups.size() > 2 || is_set_apart; // else the second may be what is left at the end
  }
  return is_set_apart && (first >= 4 ? groups.size() > 2 : second > 2);
}

} // namespace

void read_dump(Source &source, PassedOver &passed_over,
               const std::function<void(std::string_view, std::uint64_t)> &take,
               const std::function<void()> &pause) {
  RowReader reader(source);
  const RowScanner scanner("", false);
  std::string bytes;
  for (; reader.fill(); pause()) {
    for (Row row; reader.peek(scanner, row); reader.consume(row)) {
      if (!matters(row.text)) {
        passed_over.add_row(row.text, reader.line(), false);
        continue;
      }
      passed_over.add_remark_in(row.text, reader.line());
      std::string_view text = number_in(content_of(row.text));
      if (begins_with_offset(text)) {
        throw Failure(
            place(source.name(), reader.line()) +
            "this begins with an offset or a time stamp; dump the bytes alone, as xxd -p or "
            "od -An -v -tx1 does, or take the first field off with cut");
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
