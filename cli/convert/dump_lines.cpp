#include "dump_lines.hpp"

#include "each_line.hpp"
#include "io/messages.hpp"

namespace simdgray::cli {
namespace {

constexpr std::string_view between_bytes = " \t:,";
constexpr std::size_t od_offset_digits = 6; // in hexadecimal; its other offsets have an odd number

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
  if (first == od_offset_digits + 1 ||
      (first == od_offset_digits && second > first && text.starts_with("00"))) {
    return true;
  }
  return is_set_apart && (first >= 4 ? groups.size() > 2 : second > 2);
}

// An offset that looks like the bytes after it still counts those before it.
class OffsetWatch {
public:
  // For each line in turn.
  bool shows_offsets(std::string_view text, std::size_t bytes) {
    constexpr std::size_t fewest_digits = 4;
    const std::string_view word = next_word(text);
    std::uint64_t value = 0;
    const bool is_number = word.size() >= fewest_digits &&
                           std::from_chars(word.data(), word.data() + word.size(), value, 16).ptr ==
                               word.data() + word.size();
    const bool follows = is_number && value == next_;
    const bool may_begin = !std::exchange(has_begun_, true) && is_number && !text.empty() &&
                           (value == 0 || word.size() == od_offset_digits);
    next_ = may_begin ? std::optional(value + bytes - word.size() / 2) : std::nullopt;
    return follows;
  }

private:
  bool has_begun_ = false;
  std::optional<std::uint64_t> next_; // the second line's offset, if the first began with one
};

} // namespace

void read_dump(Source &source, PassedOver &passed_over,
               const std::function<void(std::string_view, std::uint64_t)> &take,
               const std::function<void()> &pause) {
  std::string bytes;
  OffsetWatch watch;
  const auto refuse_offsets = [&](std::uint64_t line) {
    throw Failure(place(source.name(), line) +
                  "this begins with an offset or a time stamp; dump the bytes alone, as xxd -p or "
                  "od -An -v -tx1 does");
  };
  const auto add = [&](std::string_view row, std::uint64_t line) {
    const std::string_view text = number_in(content_of(row));
    if (begins_with_offset(text)) {
      refuse_offsets(line);
    }
    bytes.clear();
    for (std::string_view rest = text, word; !(word = next_word(rest)).empty();) {
      if (!append_bytes(word, bytes)) {
        throw Failure(place(source.name(), line) + excerpt(word) +
                      " is neither a hexadecimal byte nor pairs of such digits");
      }
    }
    if (watch.shows_offsets(text, bytes.size())) {
      refuse_offsets(line);
    }
    take(bytes, line);
  };
  for_each_line(source, RowScanner("", false), passed_over, add, pause);
}

} // namespace simdgray::cli
